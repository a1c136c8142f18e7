"""The curves that the view of the median beats draws: ours, and the device's laid over them."""

from dataclasses import dataclass

import numpy as np

from ecgviewer.analysis.measurements import MedianBeats
from ecgviewer.analysis.measurements.results import MEDIAN_RATE, TIMES
from ecgviewer.gui.trace.layouts import CHEST_LEADS, LIMB_LEADS
from ecgviewer.records.hospital.device_results import DeviceReport
from ecgviewer.signals import Floats, resample

_QRS = np.abs(TIMES) <= 0.1
_NOTHING = np.full(len(TIMES), np.nan)
_ORDER = {name: place for place, name in enumerate((*LIMB_LEADS, *CHEST_LEADS))}


@dataclass(frozen=True, eq=False)
class MedianCurve:
    """One lead's median beats at `TIMES`, in mV. One that is not `calibrated` has a height of 1."""

    lead: str
    ours: Floats
    device: Floats
    calibrated: bool


def median_curves(medians: MedianBeats, device: DeviceReport | None) -> list[MedianCurve]:
    """Return the curves with the standard leads first. The device's is NaN where it has none."""
    theirs = _aligned(medians, device) if device else {}
    curves = []
    for lead, values in zip(medians.leads, medians.values, strict=True):
        size = 1.0 if lead.calibrated else np.abs(np.nan_to_num(values[_QRS])).max() or 1.0
        beside = theirs.get(lead.name, _NOTHING)
        curves.append(MedianCurve(lead.name, values / size, beside, lead.calibrated))
    return sorted(curves, key=lambda curve: _ORDER.get(curve.lead, len(_ORDER)))


def _aligned(medians: MedianBeats, device: DeviceReport) -> dict[str, Floats]:
    """Return the device's beats at `TIMES`, shifted so that their QRS complexes lie on ours."""
    pairs = {
        lead.name: (values, resample(device.median_beats[lead.name], device.median_fs, MEDIAN_RATE))
        for lead, values in zip(medians.leads, medians.values, strict=True)
        if lead.calibrated and device.median_fs and len(device.median_beats.get(lead.name, ()))
    }
    length = min((len(theirs) for _, theirs in pairs.values()), default=0)
    if length <= _QRS.sum():
        return {}
    slopes = [[np.nan_to_num(np.diff(y)) for y in (b[:length], a[_QRS])] for a, b in pairs.values()]
    best = np.argmax(np.sum([np.correlate(theirs, ours) for theirs, ours in slopes], axis=0))
    positions = np.arange(len(TIMES)) - np.argmax(_QRS) + best
    onset = int(np.searchsorted(TIMES, medians.boundaries.get("qrs_on", TIMES[_QRS][0])))
    shifted = {
        name: np.interp(positions, np.arange(len(theirs)), theirs, np.nan, np.nan)
        for name, (_, theirs) in pairs.items()
    }
    return {
        name: beat - np.nan_to_num(beat[onset] - pairs[name][0][onset])
        for name, beat in shifted.items()
    }
