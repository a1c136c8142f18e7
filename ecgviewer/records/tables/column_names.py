"""What the heading of a column says: its name, its unit, and whether it is a time or a counter."""

import re

from ecgviewer.records.leads import is_raw, millivolts_per

_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "sekunden", "с", "秒"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds", "мс"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
    **dict.fromkeys(("h", "hours"), 3600.0),
}
_OTHER_UNITS = {
    *("mmhg", "cmh2o", "kpa", "bpm", "%", "g", "mg", "°c", "ohm", "ohms", "kohms", "l/s", "ml/s"),
    *("m/s^2", "m/s2", "deg/s"),
}
_TIME = re.compile(
    r"time|zeit|temps|tiempo|tempo(?!r)|tijd|czas|время|时间|時間|時刻|시간|elapsed|clock|^date"
    r"|^(?:t|ts|tid|aika|čas)$"
)
_COUNTER = re.compile(
    r"|#|n|k|id|no\.?|nr\.?|idx|index|row|frame|count(?:er)?|n?seq\w*|unnamed.*|samples?\W?_?"
    r"(?:#|no\.?|nr\.?|num\w*|index|idx|id|count\w*)?"
)


def seconds_per(unit: str) -> float | None:
    return _SECONDS.get(unit.strip().casefold())


def is_unit(text: str) -> bool:
    return bool(millivolts_per(text) or seconds_per(text) or is_raw(text))


def split_heading(heading: str) -> tuple[str, str]:
    """Split "ECG (µV)", "ecg_uv" or "time / s" into a name and a unit, which may be empty."""
    text = " ".join(heading.replace("\ufeff", "").split()).strip("'\" ").removesuffix("()")
    for bracket in re.finditer(r"[(\[{（]\s*(?:in )?([^()\[\]]*?)\s*[)\]}）]", text):
        if is_unit(bracket[1]) or bracket[1].casefold() in _OTHER_UNITS:
            return " ".join(text.replace(bracket[0], " ").split()).strip("_"), bracket[1]
    # A lone V is also the name of a chest lead.
    if is_unit(text) and text.casefold() not in ("v", "count", "h"):
        return "", text
    match = re.fullmatch(r"(.+?)(?:[ _]in[ _]|[ _/,.:-]+)([^\W\d_]+)", text) or re.fullmatch(
        r"(.+?)(mV|[uµμ]V|Ms|Ns|Millis|Seconds)", text
    )
    if match and is_unit(match[2]):
        name, unit = match[1], match[2]
        if unit.casefold() != "v" or re.search(r"(?i)volt|ampl|signal|value", name) or "/" in text:
            return (text if is_raw(unit) else name), unit
    return text, ""


def is_time(name: str, unit: str) -> bool:
    if millivolts_per(unit):
        return False
    generic = name.casefold() in ("", "x", "sample interval", "offset")
    return bool(_TIME.search(name.casefold()) or (generic and seconds_per(unit)))


def is_counter_name(name: str) -> bool:
    return bool(_COUNTER.fullmatch(name.casefold()))
