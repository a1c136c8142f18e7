"""A record in words, for `ecgviewer info` and the window alike. It names no person."""

from ecgviewer.records.contents import length_text, listing
from ecgviewer.records.record import Lead, Record


def lead_notes(lead: Lead, record: Record) -> list[str]:
    """Return the unit of a lead, and what else a reader should know about it."""
    flags = {
        "default": lead.name == record.default_lead,
        "derived from I and II": lead.derived,
        "not an ECG": not lead.is_ecg,
    }
    unit = lead.unit or ("uncalibrated" if lead.is_ecg else "no unit")
    return [unit, *(text for text, applies in flags.items() if applies)]


def facts(record: Record) -> dict[str, str]:
    """Return label → text for all but the leads and the warnings."""
    notes = record.annotations
    rhythms = listing(dict.fromkeys(span.label for span in notes.rhythms))
    lines = {
        "Record": record.name,
        "Format": record.format or ("simulated" if record.simulated else ""),
        "Rate": f"{record.fs:.7g} Hz" + (", resampled from uneven times" if record.uneven else ""),
        "Length": f"{length_text(record.duration)} ({record.n_samples:,} samples)",
        **record.details,
        "Reference beats": f"{len(notes.beats):,}" if len(notes.beats) else "",
        "Reference rhythms": rhythms,
        "Events": f"{len(notes.events):,}" if notes.events else "",
    }
    return {label: text for label, text in lines.items() if text}
