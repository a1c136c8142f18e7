"""The words that say what a drawn frame shows: its scale, what is cut off, and a value."""

import math

from ecgviewer.gui.state import Cursor
from ecgviewer.gui.trace.frame import TraceFrame
from ecgviewer.records.record import Lead, Record


def scale_caption(
    frame: TraceFrame, *, gain: float, lowered: bool, magnification: float, free_zoom: bool
) -> str:
    """Return such as "25 mm/s · 10 mm/mV", for `gain` mm/mV, with all that is unusual about it."""
    speed = frame.pixels_per_second / frame.pixels_per_mm
    parts = ["Free zoom"] * free_zoom + [
        f"{speed:.3g} mm/s" if speed < 999 else f"{speed:.0f} mm/s"
    ]
    if any(lane.lead.calibrated for lane in frame.lanes):
        parts.append(f"{gain:.3g} mm/mV{' (lowered to fit)' * lowered}")
    if round(magnification, 2) != 1:
        parts.append(f"paper at {magnification:.0%}")
    return " · ".join(parts)


def clock_caption(frame: TraceFrame, record: Record) -> str:
    """Say which clock the axis shows; "" if it counts from the start of the record."""
    if frame.clock is None or record.start_time is None:
        return ""
    return record.start_time.tzname() or "Time of day"


def cut_off_caption(frame: TraceFrame) -> str:
    """Name the leads whose curves leave the paper; "" if none does."""
    names = dict.fromkeys(lane.channel.title for lane, _, _ in frame.cut_off)
    return f"Cut off: {', '.join(names)}" if names else ""


def reading_at(frame: TraceFrame, cursor: Cursor) -> str:
    """Return the name and the drawn value of the lead under `cursor`, or of the analysed one."""
    lane = next((x for x in frame.lanes if x.lead.name == cursor.lead), frame.analysed)
    value = float(lane.values_at(cursor.time)) * math.copysign(1, lane.scale)
    if math.isnan(value):
        return ""
    return f"{lane.channel.title}: {format_amplitude(value, lane.lead)}"


def format_amplitude(value: float, lead: Lead) -> str:
    """Return a value of `lead` with its unit."""
    text = f"{value:.3f}" if lead.calibrated else f"{value:.5g}"
    return f"{text.replace('-', '−')} {lead.unit or '(uncalibrated)'}"
