"""What the name and the unit of a channel tell about it."""

import math
import re

COUNTS = "counts"
"""The unit of raw converter output, which has no known size in mV."""

_MILLIVOLTS = {"v": 1e3, "mv": 1.0, "uv": 1e-3, "nv": 1e-6}
_RAW = {"counts", "count", "raw", "adc", "adu", "lsb", "au", "a.u.", "digital", "uncalibrated"}
_STANDARD = {
    name.lower(): name
    for name in ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")
}
_PREFERRED = ("II", "I", "aVF", "III", "V5", "V4", "V6", "V1")

_ECG_WORD = re.compile(r"ecg|ekg|экг|ηκγ|心电|心電|심전도|ele[ck]tro[ck]ardio")
_LEAD_WORD = (
    r"(?:lead|ableitung|abl|d[ée]rivation|derivaci[oó]n|derivazione|deriva[cç][aã]o|afleiding"
    r"|avledning|отведение)"
)
_LEAD_NAME = re.compile(
    r"(?:ml|d)?i{1,3}|-?av[rlf]|m?v[1-9]?r?|mcl[1-6]?|ml[1-6]|c[bchmrs][1-6]{1,2}|mod\.?v[1-6]"
    r"|v[xyz]|[ae]-?[si]|v[1-6]-v[1-6]|d[1-3]"
)
_OTHER = re.compile(
    r"(?<![a-z])(?:"
    r"eeg|eog|emg|egg|eda|gsr|ppg|bvp|pleth|resp|breath|thor|abd|flow|airflow|nasal|snore|sound"
    r"|spo2|sao2|so2|osat|co2|etco2|temp|press|pulse?|heart.?rate|acc|gyr|mag|light|marker|event"
    r"|status|trigger|annot|label|quality|battery|position|chin|leg|pcg|scg|imp|activity|peak"
    r"|lead.?off|contact|hrv|rate"
    r")"
    r"|(?<![a-z])(?:[an]?bp|art|pap|cvp|icp|lap|rap|uap|hr|bpm|rri?|ibi|sv|loc|roc|edr)(?![a-z])"
)
# EEG systems put the type of the amplifier's input before every name, as in "EEG EKG1-REF".
_INPUT_TYPE = re.compile(r"^(?:eeg|emg|eog)[ _:-]+(?=e[ck]g)")
_ELECTRODE_PAIRS = {"la-ra": "I", "ll-ra": "II", "ll-la": "III"}
_SCALP = re.compile(r"(?:fp|af|fc|ft|cp|tp|po|[fcpto])(?:z|\d{1,2})(?:[-:.].*)?")
_GENERIC = re.compile(
    r"(?:(?:ch|chan|channel|kanal|canal|col|column|row|sig|signal|val|value|values|data|var|x|y|sample|samples|amplitude|voltage)\W?_?)?\d*"
)


def millivolts_per(unit: str) -> float | None:
    """Return the size of `unit` in mV, or None if it is no voltage."""
    text = (
        unit.strip()
        .casefold()
        .replace("âμ", "u")
        .replace("μ", "u")
        .replace("мкв", "uv")
        .replace("мв", "mv")
    )
    if text in _MILLIVOLTS:
        return _MILLIVOLTS[text]
    if match := re.fullmatch(r"(m|u|n|milli|mi[ck]ro|nano|)[- ]?volts?", text):
        prefix = match[1]
        return _MILLIVOLTS[("u" if prefix in ("micro", "mikro") else prefix[:1]) + "v"]
    return None


def conversion_factor(unit: str, target: str) -> float:
    """Return what turns samples in `unit` into `target`; NaN if nothing does."""
    have, want = millivolts_per(unit), millivolts_per(target)
    return have / want if have and want else 1.0 if unit == target else math.nan


def is_raw(unit: str) -> bool:
    """Whether `unit` names the output of a converter, like "counts" or "a.u."."""
    return unit.strip().casefold() in _RAW


def _bare(name: str) -> str:
    """Drop the words around a lead's name: "ECG Lead II" and "MDC_ECG_LEAD_II" become "ii"."""
    text = re.sub(rf"mdc|e[ck]g|{_LEAD_WORD}|\(.*?\)", "", name.casefold())
    return re.sub(r"[\s_:]", "", text).strip(".").removesuffix("-ref")


def standard_name(name: str) -> str | None:
    """Return which of the twelve standard leads `name` is, or is the like of."""
    if pair := re.search(r"(?<![a-z])l[al]-[rl]a(?![a-z])", name.casefold()):
        return _ELECTRODE_PAIRS.get(pair[0])
    bare = _bare(_INPUT_TYPE.sub("", name.casefold()))
    if bare != "-avr":
        bare = re.sub(r"^-?(?:ml|d)?(?=i)|^-", "", bare)
    return _STANDARD.get(bare)


def named_as_ecg(name: str) -> bool | None:
    """Tell an ECG lead (True) from another kind of signal (False); None if the name does not."""
    text = _INPUT_TYPE.sub("", name.casefold())
    if _OTHER.search(text):
        return False
    if _ECG_WORD.search(text) or re.match(rf"{_LEAD_WORD}(?![a-z]{{4}})", text):
        return True
    if _LEAD_NAME.fullmatch(_bare(name)) or text in _ELECTRODE_PAIRS:
        return True
    return False if _SCALP.fullmatch(text) else None


def is_generic(name: str) -> bool:
    """Whether `name` only numbers a channel, like "ch2" or "Column 3"."""
    return bool(_GENERIC.fullmatch(name.casefold()))


def preference(name: str) -> int:
    """Rank a lead for rhythm analysis; the lowest is the default."""
    standard = standard_name(name)
    if standard in _PREFERRED:
        return _PREFERRED.index(standard)
    return len(_PREFERRED) + (not named_as_ecg(name))
