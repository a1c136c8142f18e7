"""The header lines of LabChart's text export, which stand above each of its blocks."""

import re
from datetime import datetime, timedelta

from ecgviewer.records.leads import millivolts_per
from ecgviewer.records.start_times import moment
from ecgviewer.records.tables.cells import number, trimmed

_EXCEL_EPOCH = datetime(1899, 12, 30)
_LAST_DAY = 200_000


def is_labchart(fields: dict[str, str]) -> bool:
    """Whether a table's header `fields`, with keys in lower case, are LabChart's."""
    return "interval" in fields and "channeltitle" in fields


def headings(fields: dict[str, str]) -> list[str]:
    """Return "name (unit)" for each channel. One that is not converted has its range's unit."""
    separator = next((mark for mark in "\t;," if mark in fields["channeltitle"]), "\t")
    names, ranges, units = (
        [trimmed(cell) for cell in fields.get(key, "").split(separator)]
        for key in ("channeltitle", "range", "unitname")
    )
    found = []
    for index, name in enumerate(names):
        unit = units[index] if index < len(units) else ""
        if unit in ("", "*"):
            of_range = ranges[index].rpartition(" ")[2] if index < len(ranges) else ""
            unit = of_range if millivolts_per(of_range) else ""
        found.append(f"{name} ({unit})" if unit else name)
    return found


def block_start(fields: dict[str, str]) -> datetime | None:
    """Return when a block began.

    The line holds Excel's count of days, often rounded, and then the same moment as text in the
    computer's own order of day and month. So the count gives the day, and the text the time.
    """
    count, text = [
        *re.split(r"[\t;]|(?<=e\+\d{3}),", fields.get("exceldatetime", ""), maxsplit=1),
        "",
    ][:2]
    days = number(count.replace(",", "."), ".")
    if days is None or not 1 < days < _LAST_DAY:
        return None
    counted = _EXCEL_EPOCH + timedelta(days=days)
    clock = re.search(r"(?i)(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)\s*([ap]m)?", text)
    if not clock:
        return counted
    written = {int(digits) for digits in re.findall(r"\d{1,4}", text[: clock.start()])}
    nearby = [counted + timedelta(days=shift) for shift in (0, -1, 1)]
    day = next((each for each in nearby if {each.day, each.month} <= written), counted)
    hours = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1])
    seconds = float(clock[3].replace(",", "."))
    return moment((day.year, day.month, day.day), hours, int(clock[2]), seconds)
