"""From median beats and their boundaries to the numbers of a report."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ecgviewer.analysis.measurements.amplitudes import amplitudes
from ecgviewer.analysis.measurements.axes import NO_LIMB_LEADS, frontal_plane
from ecgviewer.analysis.measurements.medians import LEVEL_S
from ecgviewer.analysis.measurements.results import (
    QUANTITIES,
    TIMES,
    LeadMeasurements,
    Measurements,
    MedianBeats,
)
from ecgviewer.errors import EcgError
from ecgviewer.findings import BOUNDARIES
from ecgviewer.signals import Floats

_INTERVALS = ("p_duration", "pr", "qrs", "qt")
_AXES = ("p_axis", "qrs_axis", "t_axis")
_QTC_EXPONENTS = {"qtc_fridericia": 1 / 3, "qtc_bazett": 1 / 2}

_UNCALIBRATED = "The signal is not calibrated in mV."
_OUT_OF_ORDER = "Its boundaries are not in order."
_INDETERMINATE = "The wave has no net direction in the limb leads."
_CUT_SHORT = "The limb leads do not hold the whole wave."


def with_boundaries(measurements: Measurements, boundaries: Mapping[str, float]) -> Measurements:
    """Return the `measurements` with a user's boundaries in place of the network's.

    It reads no signal, so it is quick enough to follow a drag. Earlier corrections are dropped.

    Args:
        measurements: What `measure` returned.
        boundaries: Seconds from the centre of the QRS complex, by name in `findings.BOUNDARIES`.
    """
    for name, time in boundaries.items():
        if name not in BOUNDARIES or not math.isfinite(time):
            known = ", ".join(BOUNDARIES)
            raise EcgError(f"A boundary is one of {known} at a time, unlike {name!r} at {time}.")
    medians, rate = measurements.medians, measurements.rate
    if medians is None:
        return measurements
    times = {**medians.boundaries, **boundaries}
    values = _levelled(medians, boundaries.get("qrs_on"))
    plane = frontal_plane(medians, values)
    numbers: dict[str, Any] = dict.fromkeys(QUANTITIES) | {"rate": rate}
    reasons = {"rate": measurements.reasons["rate"]} if rate is None else {}
    for name in (*_INTERVALS, *_QTC_EXPONENTS, *_AXES):
        first, last = QUANTITIES[name].boundaries
        if name in _AXES and plane is None:
            reasons[name] = NO_LIMB_LEADS
        elif first not in times or last not in times:
            reasons[name] = medians.why_not[last if first in times else first]
        elif times[last] <= times[first]:
            reasons[name] = _OUT_OF_ORDER
        elif name in _INTERVALS:
            numbers[name] = 1000 * (times[last] - times[first])
        elif name in _QTC_EXPONENTS and rate:
            numbers[name] = numbers["qt"] * (rate / 60) ** _QTC_EXPONENTS[name]
        elif name in _QTC_EXPONENTS:
            reasons[name] = reasons["rate"]
        elif plane:
            numbers[name] = plane.axis(times[first], times[last], from_chord=name == "p_axis")
            if numbers[name] is None:
                whole = not np.isnan(
                    np.interp([times[first], times[last]], TIMES, plane.vector[0]).sum()
                )
                reasons[name] = _INDETERMINATE if whole else _CUT_SHORT

    leads = dict(measurements.leads)
    for row, lead in enumerate(medians.leads):
        leads[lead.name] = _lead_measurements(medians, row, values[row], times)
    if all(each.reason for each in leads.values()):
        reasons["amplitudes"] = leads[medians.leads[0].name].reason
    notes = (*measurements.notes, plane.note) if plane and plane.note else measurements.notes
    return replace(
        measurements,
        **numbers,
        leads=leads,
        reasons=reasons,
        notes=tuple(dict.fromkeys(notes)),
        boundaries={name: times[name] for name in BOUNDARIES if name in times},
        corrected=frozenset(boundaries),
    )


def _levelled(medians: MedianBeats, qrs_on: float | None) -> Floats:
    """Return the median beats with 0 at the start of the QRS complex, if a user has moved that."""
    if qrs_on is None or not TIMES[0] <= qrs_on <= TIMES[-1]:
        return medians.values
    level = medians.values[:, (qrs_on - LEVEL_S <= TIMES) & (qrs_on >= TIMES)].mean(axis=1)
    return np.asarray(medians.values - level[:, None])


def _lead_measurements(
    medians: MedianBeats, row: int, beat: Floats, times: Mapping[str, float]
) -> LeadMeasurements:
    fields: dict[str, Any] = {}
    for name in ("pr", "qrs", "qt"):
        first, last = (medians.lead_boundaries[each][row] for each in QUANTITIES[name].boundaries)
        fields[name] = 1000 * float(last - first) if last > first else None
    if not medians.leads[row].calibrated:
        return LeadMeasurements(**fields, reason=_UNCALIBRATED)
    if found := amplitudes(beat, times):
        fields.update(found)
        return LeadMeasurements(**fields)
    reason = medians.why_not.get("qrs_on", "The lead does not hold a whole beat.")
    return LeadMeasurements(**fields, reason=reason)
