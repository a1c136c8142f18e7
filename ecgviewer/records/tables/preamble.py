"""The lines above a table: rate, unit and lead, in any language where the values show it."""

import json
import re
from dataclasses import dataclass, field
from datetime import datetime

from ecgviewer.errors import EcgError
from ecgviewer.records.leads import COUNTS, millivolts_per, named_as_ecg, standard_name
from ecgviewer.records.start_times import from_text, moment
from ecgviewer.records.tables import labchart
from ecgviewer.records.tables.cells import number, trimmed
from ecgviewer.records.tables.column_names import seconds_per

WATCHES = ("Apple Watch", "Samsung Health Monitor")

_NUMBER = r"(?<![\w.,])(\d{1,6}(?:[ \xa0\u202f]\d{3})?(?:[.,]\d+)*(?:e[-+]?\d\d?)?)"
_HERTZ = r"hz|hertz|herc|гц|герц|赫兹|赫茲|ヘルツ|헤르츠|هرتز|הרץ|sps|samples\W?(?:per|/)\W?s"
_RATE_KEY = re.compile(
    r"sampl\w*[ _-]?(?:rate|freq\w*)|(?<![a-z])(?:fs|sr|srate|sfreq)(?![a-z])|abtast\w*|messrate"
    r"|échantillonnage|muestreo|campionamento|amostragem|дискретизации|采样[率频]|サンプル"
    r"|^\W*(?:rate|freq(?:uency)?)(?![a-z])"
)
_NO_RATE = re.compile(r"filt|notch|pass|mains|band|cut|power|netz|heart|puls|[hl]pf?\b")
_NO_START = re.compile(r"(?i)birth|geb|naiss|naci|dob|export|saved|print|modif|end|stop")
_PERSON_KEY = re.compile(r"(?i)\W*(?:(?:first |last |patient )?name|patient|subject|nom|nombre)\b")


@dataclass
class Preamble:
    """What the lines above a table say.

    `rates` (Hz) are all that were found. `rest` is every other line, and may name the person.
    `counts_from_start` says that the time column is 0 at `start_time`, and not at its first row.
    """

    format: str = ""
    rates: list[float] = field(default_factory=list)
    unit: str = ""
    lead: str = ""
    headings: list[str] = field(default_factory=list)
    ecg_columns: list[str] = field(default_factory=list)
    rest: dict[str, str] = field(default_factory=dict)
    start_time: datetime | None = None
    counts_from_start: bool = False


def key_and_value(line: str) -> tuple[str, str]:
    parts = re.split(r"\s*(?::=|[:=,;\t|：，])\s*", line.strip("#% \t,;"), maxsplit=1)
    return trimmed(parts[0]), trimmed(parts[1].strip(",;\t")) if parts[1:] else ""


def is_field(line: str) -> bool:
    """Whether `line` is a "key, value" line, which must not be taken for the column headings."""
    key, value = key_and_value(line)
    if re.match(r"\w+=\t", line) or (key.casefold() == "lead" and value.startswith("Lead")):
        return True
    is_unit_line = bool(millivolts_per(value)) and not (millivolts_per(key) or seconds_per(key))
    if is_unit_line and not re.search(r"(?i)time|zeit|sample|index|^t$|[(\[]|^I+$", key):
        return True
    numeric = number(value.split(" ")[0] or "x", ".") is not None
    return bool(_PERSON_KEY.match(key) and not re.search(r"[,;\t]", value)) or (
        numeric and bool(_RATE_KEY.search(key.casefold()))
    )


def read_preamble(lines: list[str], headings: list[str]) -> Preamble:
    if any("opensignals" in line.casefold() for line in lines[:3]):
        for line in lines:
            if line.lstrip('#" ').startswith("{"):
                return _opensignals(line)
    found = Preamble()
    fields = [key_and_value(line) for line in lines]
    for position, (key, value) in enumerate(fields):
        if millivolts_per(value) and is_field(lines[position]):
            found.unit = value
            # Watches name the lead on the line before; its numeral is the same in all languages.
            above = re.search(r"(?<![A-Za-z])I{1,3}(?![A-Za-z])", fields[position - 1][1])
            found.lead = found.lead or (above[0] if above and position else "")
        elif key.casefold() in ("lead", "ableitung") and named_as_ecg(value):
            found.lead = standard_name(value) or value
        elif key.casefold() in ("labels", "columns", "channeltitle"):
            found.headings = re.split(
                r"\s*[\t,;]\s*" if re.search(r"[\t,;]", value) else " ", value
            )
        elif len(found.rest) < 100:
            label = key if value and key not in found.rest else f"Line {position + 1}"
            found.rest[label] = value if label == key else lines[position].strip("#,;\t ")
        if re.match(r"Watch\d", value):
            found.format = "Apple Watch"
        elif re.search(r"Galaxy|^SM-[RL]\d", value):
            found.format = "Samsung Health Monitor"
    starts = (from_text(value) for key, value in fields if not _NO_START.search(key))
    found.start_time = next(filter(None, starts), None)
    if labchart.is_labchart(by_key := {key.casefold(): value for key, value in fields}):
        found.format, found.unit, found.headings = "LabChart", "", labchart.headings(by_key)
        found.start_time = labchart.block_start(by_key)
        found.counts_from_start = by_key.get("timeformat") == "StartOfBlock"
    found.rates = _rates([line.casefold().replace("٫", ".") for line in lines + headings])
    if not found.rates and found.format == "Apple Watch":
        # In a language not known here, the rate is still the one number near 512 with a word.
        words = (re.fullmatch(r"(5\d\d(?:[.,]\d+)?)\s*[^\d\s]+", value) for _, value in fields)
        found.rates = [_value(match[1]) for match in words if match]
    return found


def _value(text: str) -> float:
    """Read a rate. "1,000" is a thousand, since no ECG has 1 Hz; "513,625" is not."""
    if re.fullmatch(r"[1-9][.,]000", text):
        return int(text[0]) * 1000.0
    return number(text, "," if text.rfind(",") > text.rfind(".") else ".") or 0.0


def _rates(lines: list[str]) -> list[float]:
    keyed, bare = [], []
    for line in lines:
        # The comma after a key is no decimal mark.
        line = re.sub(r"(?<=\D)[,.](?=\d)", " ", line[:500])
        key = _RATE_KEY.search(line)
        if key and (match := re.match(rf"\D{{0,30}}?{_NUMBER}\s*(khz)?", line[key.end() :])):
            kilo = match[2] or "khz" in match[0]
            keyed.append(float(match[1].replace(",", ".")) * 1000 if kilo else _value(match[1]))
        elif match := re.search(
            rf"(?:^\W*|sampl\w+ )(?:interval|period)\W+{_NUMBER}\s*(\w+)", line
        ):
            if step := (number(match[1].replace(",", "."), ".") or 0) * (
                seconds_per(match[2]) or 0
            ):
                keyed.append(round(1 / step, 6))
        elif not _NO_RATE.search(line) and (match := re.search(rf"{_NUMBER}\s*(?:{_HERTZ})", line)):
            bare.append(_value(match[1]))
    # A bare 50 Hz is more likely the mains than the rate.
    return list(dict.fromkeys(filter(None, keyed or [rate for rate in bare if rate > 60])))


def _opensignals_start(device: dict[str, object]) -> datetime | None:
    text = f"{device.get('date')} {device.get('time')}"
    if not (match := re.fullmatch(r"(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d?):(\d\d?)\.?\d*", text)):
        return None
    year, month, day, hours, minutes, seconds = map(int, match.groups())
    return moment((year, month, day), hours, minutes, seconds)


def _opensignals(line: str) -> Preamble:
    """Each device lists its columns; the last ones are its analogue channels, one a sensor."""
    found = Preamble("OpenSignals")
    try:
        devices = json.loads(line[line.index("{") : line.rindex("}") + 1]).values()
        for device in sorted(devices, key=lambda device: device.get("position", 0)):
            found.rates += [
                rate for rate in [float(device["sampling rate"])] if rate not in found.rates
            ]
            found.start_time = found.start_time or _opensignals_start(device)
            columns = device["column"]
            sensors = device.get("sensor") or ["RAW"] * len(device["label"])
            digital = len(columns) - len(sensors)
            found.headings += ["nSeq" if name == "nSeq" else "-" for name in columns[:digital]]
            for name, sensor in zip(columns[digital:], sensors, strict=True):
                is_ecg = "ECG" in sensor.upper()
                unit = ("mV" if is_ecg else "") if device.get("convertedValues") else COUNTS
                found.ecg_columns += [name] if is_ecg else []
                name = name if is_ecg or sensor.upper() in ("RAW", "CUSTOM") else f"{name} {sensor}"
                found.headings.append(f"{name} ({unit})" if unit else name)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise EcgError("its OpenSignals header is damaged.") from None
    return found
