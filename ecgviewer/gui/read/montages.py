"""Keeps Read's choice of leads in the settings: one for each set of lead names."""

from dataclasses import asdict
from typing import Any

from ecgviewer.gui.settings import Settings
from ecgviewer.gui.trace.layouts import LAYOUTS, STACK, Channel, Montage
from ecgviewer.records.record import Record

GAINS = {0.25: "× ¼", 0.5: "× ½", 1.0: "× 1", 2.0: "× 2", 4.0: "× 4"}
"""What one lead's gain may be, as a multiple of the paper's."""


def load_montage(settings: Settings, record: Record | None) -> Montage:
    """Return what was last chosen for records with the leads of `record`."""
    layout = settings.get("read.layout", Montage.layout)
    stored = settings.get("read.channels", dict[str, Any]()).get(_key(record))
    return Montage(
        layout if layout in (*LAYOUTS, STACK) else Montage.layout,
        settings.get("read.cabrera", False),
        tuple(filter(None, map(_channel, stored))) if isinstance(stored, list) else (),
    )


def store_montage(settings: Settings, record: Record, montage: Montage) -> None:
    """Keep `montage` for this record, and for all others with the same leads."""
    settings.set("read.layout", montage.layout)
    settings.set("read.cabrera", montage.cabrera)
    stored = dict(settings.get("read.channels", dict[str, Any]()))
    stored.pop(_key(record), None)
    if montage.channels:
        stored[_key(record)] = [asdict(channel) for channel in montage.channels]
    settings.set("read.channels", stored)


def _key(record: Record | None) -> str:
    return "|".join(record.lead_names) if record else ""


def _channel(stored: object) -> Channel | None:
    match stored:
        case {
            "lead": str(lead),
            "minus": str(minus),
            "negated": bool(negated),
            "gain": float(gain),
        }:
            return Channel(lead, minus, negated, gain if gain in GAINS else 1.0)
    return None
