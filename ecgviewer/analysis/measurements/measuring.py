"""`measure`: from a record to its measurements."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ecgviewer.analysis.measurements.medians import median_beats
from ecgviewer.analysis.measurements.quantities import with_boundaries
from ecgviewer.analysis.measurements.results import (
    QUANTITIES,
    LeadMeasurements,
    Measurements,
    MedianBeats,
)
from ecgviewer.analysis.measurements.usual_beats import (
    EXCERPT_S,
    aligned_alike,
    read_excerpts,
    usual_candidates,
)
from ecgviewer.analysis.pipeline import analyse, checked_stretch
from ecgviewer.findings import Findings
from ecgviewer.records import Record
from ecgviewer.spectra.threads import single_threaded

_FEW_BEATS = 3
_OTHER_TYPES = {
    "S": "The measured beats are supraventricular ectopic ones, since few are normal.",
    "V": "The measured beats are ventricular ones, since few are normal.",
    "Q": "The measured beats are paced or of unknown type, since few are normal.",
}
_NO_RATE = "There are no two beats in a row."
_NO_BEATS = "There are no beats to measure."
_IN_VF = "There are no beats to measure in ventricular fibrillation or flutter."
_SOME_VF = "The stretch holds ventricular fibrillation or flutter, which the numbers leave out."
_IN_NOISE = "The stretch is too noisy to measure."
_NO_USUAL_SHAPE = "The beats have no usual shape."
_NO_SIGNAL = "The lead is flat or missing during the usual beats."
_SMALL_ANIMAL = "The rate is that of a small animal, and the wave model knows only human hearts."


def measure(
    record: Record,
    start: float = 0,
    stop: float | None = None,
    *,
    findings: Findings | None = None,
    boundaries: Mapping[str, float] | None = None,
) -> Measurements:
    """Measure rate, intervals, axes and amplitudes on the median of the usual beats in all leads.

    Ectopic beats, beats of another shape and noise are left out of the median. A stretch of over
    two minutes is sampled by twelve excerpts of 10 s; the rate is always that of all its beats.

    Args:
        record: The record, sampled at 50 Hz or more.
        start: Where to begin, in seconds.
        stop: Where to end, in seconds; by default at the end of the record.
        findings: The beats and episodes to go by, such as those that a user has corrected. By
            default `analyse` finds them.
        boundaries: A user's boundaries, as `Edits.boundary_offsets` returns them.

    Returns:
        The measurements in bpm, ms, degrees and mV. Each that is None has a reason in `reasons`.

    Raises:
        EcgError: The record has no ECG, its rate is too low, or the stretch is not in it.

    Example:
        >>> from ecgviewer.records.simulated.examples import simulated_record
        >>> measured = measure(simulated_record("af"), stop=10)
        >>> 60 < measured.qrs < 120
        True
        >>> measured.pr is None
        True
        >>> measured.reasons["qrs_axis"]
        'The record has no pair of limb leads.'
    """
    start, end = checked_stretch(record, start, stop)
    around = findings or analyse(record, None, start, end)
    found = around.between(start, end)
    intervals = found.intervals()
    intervals = intervals[~np.isnan(intervals)]
    leads = [lead for lead in record.leads if lead.is_ecg]
    bare = Measurements(
        start=start,
        stop=end,
        rate=60 / float(intervals.mean()) if len(intervals) else None,
        reasons={} if len(intervals) else {"rate": _NO_RATE},
        leads={lead.name: LeadMeasurements(reason=_NO_SIGNAL) for lead in leads},
    )
    # The few complexes between bouts of flutter would give numbers that look reassuring.
    if 2 * np.diff(found.spans("VF")).sum() > end - start:
        return _without_median(replace(bare, rate=None), _IN_VF)
    candidates, beat_type, in_af = usual_candidates(found)
    if found.caveat or not candidates.any():
        return _without_median(bare, _why_no_beats(found))
    with single_threaded():
        excerpts = read_excerpts(record, leads, found.times, candidates)
        usual = aligned_alike(excerpts)
        medians = median_beats(leads, usual, in_af) if usual else None
    if medians is None or not medians.leads or 1 == len(medians.centres) < candidates.sum() - 1:
        return _without_median(bare, _NO_USUAL_SHAPE)
    notes = _notes(medians, beat_type, in_af, len(excerpts))
    if found.labelled("VF"):
        notes = (_SOME_VF, *notes)
    return with_boundaries(replace(bare, medians=medians, notes=notes), boundaries or {})


def _why_no_beats(found: Findings) -> str:
    if found.caveat:
        return _SMALL_ANIMAL
    return _IN_VF if found.labelled("VF") else _IN_NOISE if found.labelled("noise") else _NO_BEATS


def _without_median(bare: Measurements, reason: str) -> Measurements:
    empty = [name for name in (*QUANTITIES, "amplitudes") if getattr(bare, name, None) is None]
    leads = dict.fromkeys(bare.leads, LeadMeasurements(reason=reason))
    return replace(bare, reasons=dict.fromkeys(empty, reason), leads=leads)


def _notes(medians: MedianBeats, beat_type: str, in_af: bool, excerpts: int) -> tuple[str, ...]:
    with_t = [medians.leads[row] for row in np.flatnonzero(medians.lead_boundaries["t_off"] > 0)]
    notes = []
    if len(with_t) == 1:
        notes.append(
            f"The QT is that of lead {with_t[0].name} alone; over 12 leads it is usually longer."
        )
    if beat_type in _OTHER_TYPES:
        notes.append(_OTHER_TYPES[beat_type])
    if in_af:
        notes.append("In atrial fibrillation QT varies from beat to beat, so QTc is rough.")
    if len(medians.centres) < _FEW_BEATS:
        notes.append(f"The median is of fewer than {_FEW_BEATS} beats.")
    if excerpts > 1:
        notes.append(f"The median is of {excerpts} excerpts of {EXCERPT_S} s across the stretch.")
    return tuple(notes)
