"""From a file's contents and the user's answers to a `Record` in mV on one time base."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records import limits
from ecgviewer.records.answers import Answers, NeedsAnswer
from ecgviewer.records.contents import Channel, Contents, listing, plain
from ecgviewer.records.leads import (
    is_generic,
    is_raw,
    millivolts_per,
    named_as_ecg,
    preference,
    standard_name,
)
from ecgviewer.records.limb_leads import with_limb_leads
from ecgviewer.records.record import Annotations, Lead, Question, Record, Timestamps
from ecgviewer.records.start_times import start_text
from ecgviewer.records.timebase import (
    at_rate,
    grid_length,
    mark_holes,
    on_even_grid,
    stamped_ranges,
    stored_ranges,
)
from ecgviewer.signals import Floats


def assemble(path: Path, contents: Contents, answers: Answers) -> Record:
    """Build the record. This is cheap, so a dialog can try one answer after another."""
    limits.check_channel_count(len(contents.channels))
    if (annotate := contents.annotate) and answers.fs:
        contents = replace(contents, warnings=[*contents.warnings], details={**contents.details})
        annotate(contents, answers.fs)
    notes = _Notes(contents.warnings)
    channels, default = _choose_lead(named_channels(contents), answers.lead, notes)
    channels, times = _settle_rate(contents, channels, answers.fs, notes)
    notes.raise_if_blocked()
    channels = _settle_units(channels, answers.unit, contents.loose, notes)

    if contents.loose and answers.unit is None:
        _check_amplitude(next(c for c in channels if c.name == default), notes)

    main = [c for c in channels if c.is_ecg or c.name == default]
    fs = max(c.fs or 0.0 for c in main)
    limits.check_extent(0, fs)
    if times is None:
        n_samples = max(round(c.n_samples * fs / (c.fs or fs)) for c in main)
        timestamps = None
    else:
        n_samples = grid_length(times, fs)
        times, channels = mark_holes(times, channels, fs)
        stored = channels
        timestamps = Timestamps(times, lambda lead, a, b: stored[lead].read(a, b).copy())
    limits.check_extent(n_samples, fs)
    if n_samples < 1:
        raise EcgError("it holds no samples.")
    readers = [at_rate(c, fs) if times is None else on_even_grid(c, times, fs) for c in channels]

    watch = contents.watch if contents.on_demand else None

    def source(lead: int, first: int, end: int) -> Floats:
        try:
            values = readers[lead](first, end)
        finally:
            # After the read, so that no sample of another file can slip in between.
            if watch:
                watch.check_quickly()
        # A view may belong to the channel, and the caller is free to write to what it gets.
        return np.require(values, np.float64, ["OWNDATA", "WRITEABLE"])

    patient = {plain(label): plain(value, 400) for label, value in contents.patient.items()}
    return Record(
        name=contents.name or path.stem,
        fs=float(fs),
        n_samples=n_samples,
        leads=tuple(Lead(c.name, c.unit, bool(c.is_ecg), c.derived) for c in channels),
        default_lead=default,
        source=source,
        format=contents.format,
        path=path,
        warnings=tuple(dict.fromkeys(plain(line, 400) for line in notes.warnings)),
        annotations=annotations_of(contents, fs, n_samples),
        details=_details(contents),
        questions=tuple(notes.open),
        timestamps=timestamps,
        identity=lambda: patient,
        start_time=contents.start_time,
        parts=contents.parts,
        part=contents.part,
        watch=contents.watch,
        verify=contents.verify,
        key=contents.key,
        calibration=contents.calibration,
        stored=stored_ranges(channels, fs) if times is None else stamped_ranges(times, fs),
    )


def annotations_of(contents: Contents, fs: float, n_samples: int) -> Annotations:
    """Return a file's annotations, with the beats that lie inside a record at `fs` Hz."""
    beats = np.round(contents.beat_times * fs)
    inside = np.flatnonzero((beats >= 0) & (beats < n_samples))
    symbols = tuple(contents.beat_symbols[i] for i in inside.tolist())
    return Annotations(
        beats[inside].astype(np.int64), symbols, contents.rhythms, contents.events, contents.noise
    )


def _details(contents: Contents) -> dict[str, str]:
    start = {"Start": start_text(contents.start_time)} if contents.start_time else {}
    return start | {label: plain(text, 200) for label, text in contents.details.items() if text}


class _Notes:
    """Collects warnings and questions, so that one message can name every missing answer."""

    def __init__(self, warnings: list[str]) -> None:
        self.warnings = list(warnings)
        self.open: list[Question] = []
        self.blocking: dict[Question, str] = {}

    def doubt(self, question: Question, warning: str) -> None:
        self.open.append(question)
        self.warnings.append(warning)

    def raise_if_blocked(self) -> None:
        if self.blocking:
            raise NeedsAnswer("; and ".join(self.blocking.values()) + ".", tuple(self.blocking))


def named_channels(contents: Contents) -> list[Channel]:
    """Give each channel a printable name of its own, and judge by it whether it is an ECG."""
    channels: dict[str, Channel] = {}
    for number, channel in enumerate(contents.channels, 1):
        name = stem = plain(channel.name, 48) or f"Channel {number}"
        copies = 1
        while name in channels:
            copies += 1
            name = f"{stem} ({copies})"
        unit, is_ecg = plain(channel.unit, 16), channel.is_ecg
        if is_ecg is None:
            is_ecg = named_as_ecg(stem)
        if is_ecg is None and unit and not (is_raw(unit) or millivolts_per(unit)):
            is_ecg = False
        channels[name] = replace(channel, name=name, unit=unit, is_ecg=is_ecg)
    named = list(channels.values())
    return with_limb_leads(named) if contents.limb_leads else named


def _find(names: list[str], wanted: str) -> str | None:
    standard = standard_name(wanted)
    for matches in (
        [name for name in names if name == wanted],
        [name for name in names if name.casefold() == wanted.strip().casefold()],
        [name for name in names if standard and standard_name(name) == standard],
        [name for number, name in enumerate(names, 1) if str(number) == wanted],
    ):
        if matches:
            return matches[0]
    return None


def _choose_lead(
    channels: list[Channel], wanted: str | None, notes: _Notes
) -> tuple[list[Channel], str]:
    names = [c.name for c in channels]
    ecg = [c.name for c in channels if c.is_ecg]
    unknown = [c.name for c in channels if c.is_ecg is None]
    if not ecg and (len(channels) == 1 or all(map(is_generic, unknown))):
        ecg = unknown
    if wanted is not None:
        if (default := _find(names, wanted)) is None:
            raise EcgError(f"it has no lead {wanted!r}; it has {listing(names, 30)}.")
        if default in unknown:
            ecg = [*ecg, default]
        elif default not in ecg:
            notes.warnings.append(f"{default} is not an ECG; beats and rhythm mean nothing on it.")
    elif ecg:
        default = min(ecg, key=preference)
        if default in unknown and (len(channels) > 1 or not is_generic(default)):
            notes.doubt(
                "lead",
                f"No channel is named as an ECG; {default} is taken as one. "
                "Choose another with --lead.",
            )
    else:
        default = names[0]
        notes.blocking["lead"] = (
            f"it has no ECG by name: if one is among {listing(unknown)}, choose it with --lead"
            if unknown
            else f"it has no ECG, only {listing(names)}: to see one anyway, name it with --lead"
        )
    return [replace(c, is_ecg=c.name in ecg) for c in channels], default


def _settle_rate(
    contents: Contents, channels: list[Channel], given: float | None, notes: _Notes
) -> tuple[list[Channel], Floats | None]:
    stated = max((c.fs or 0.0 for c in [c for c in channels if c.is_ecg] or channels), default=0.0)
    if given is None:
        if not stated:
            hint = f" (perhaps {contents.suggested_fs:g})" if contents.suggested_fs else ""
            notes.blocking["fs"] = f"{contents.why_no_rate}: give it in Hz with --fs{hint}"
        elif contents.rate_doubt:
            notes.doubt("fs", f"{contents.rate_doubt} If that is wrong, give the rate with --fs.")
        return channels, contents.times
    agrees = math.isclose(given, stated, rel_tol=0.005)
    if stated and not contents.loose:
        if not agrees:
            notes.warnings.append(
                f"The file states {stated:g} Hz, so the given {given:g} Hz is not used."
            )
        return channels, contents.times
    if stated and not agrees and not contents.rate_doubt:
        notes.warnings.append(f"The given {given:g} Hz replaces the file's own {stated:g} Hz.")
    return [replace(c, fs=given) for c in channels], contents.times if agrees else None


def _settle_units(
    channels: list[Channel], given: str | None, loose: bool, notes: _Notes
) -> list[Channel]:
    settled = []
    unstated: list[str] = []
    raw: list[str] = []
    for channel in channels:
        if not channel.is_ecg:
            settled.append(channel)
            continue
        stated = millivolts_per(channel.unit)
        factor = stated
        if given is not None and (loose or stated is None):
            factor = millivolts_per(given)
        elif stated is None:
            (raw if is_raw(channel.unit) else unstated).append(channel.name)
        if given is not None and stated not in (None, millivolts_per(given)):
            outcome = "replaces it" if loose else "is not used"
            notes.warnings.append(f"The file states {channel.unit}; the given {given} {outcome}.")
        settled.append(replace(channel, unit="") if factor is None else _in_mv(channel, factor))
    if unstated:
        notes.doubt(
            "unit",
            f"The file gives no unit for {listing(unstated, 3)}, so amplitudes are uncalibrated. "
            "Give it with --unit.",
        )
    if raw:
        notes.warnings.append(f"{listing(raw, 3)}: raw counts, so amplitudes are uncalibrated.")
    return settled


def _check_amplitude(channel: Channel, notes: _Notes) -> None:
    """Column names are typed by people, and a wrong prefix is off by a factor of 1,000."""
    values = channel.read(0, min(channel.n_samples, 20_000))
    values = values[np.isfinite(values)]
    if channel.is_ecg and channel.unit == "mV" and len(values):
        span = float(np.ptp(np.percentile(values, [0.5, 99.5])))
        if span > 100 or 0 < span < 0.01:
            notes.doubt(
                "unit",
                f"In the file's unit {channel.name} spans {span:.3g} mV, which is unlike an ECG. "
                "If the unit is wrong, give the right one with --unit.",
            )


def _in_mv(channel: Channel, factor: float) -> Channel:
    if factor == 1:
        return replace(channel, unit="mV")
    return replace(channel, unit="mV", read=lambda first, end: channel.read(first, end) * factor)
