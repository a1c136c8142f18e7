"""AF, VF and noise in one chunk of a record."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.findings import Beats, Episode, Findings
from ecgviewer.models.findings_network import FindingsModel, bundled_model
from ecgviewer.models.rhythms import decisions
from ecgviewer.models.rhythms.readings import read_lead
from ecgviewer.signals import Floats, as_rate, as_signal, true_runs

MODEL_NAME = "rhythms"
_SHORTEST_S = 2.0


def find_rhythms(
    leads: Sequence[Floats], fs: float, beats: Beats, model: FindingsModel | None = None
) -> list[Episode]:
    """Return the episodes of AF, VF or flutter, and noise in a strip or a chunk of a record.

    Times are in seconds from the first sample. An episode starts and ends on a beat, unless none
    is near: at an end of the signal, at a gap, or where VF or noise borders on asystole. Time is
    noise only if no lead can be read. Nothing is said of a signal that is shorter than 2 s.

    Args:
        leads: One or more leads of equal length, in any unit and polarity. NaN marks a gap.
        fs: The sampling rate in Hz.
        beats: The beats in them. Of their types, only V matters.
        model: A model to use in place of the bundled one.

    Example:
        >>> from ecgviewer.records.simulated.examples import simulated_record
        >>> record = simulated_record("coarse-vf")
        >>> [episode.label for episode in find_rhythms([record.signal()], record.fs, Beats())]
        ['VF']
    """
    signals, rate = [as_signal(y) for y in leads], as_rate(fs)
    if len({len(y) for y in signals}) != 1:
        raise EcgError("Finding rhythms needs one or more leads of the same length.")
    gaps = true_runs(np.logical_and.reduce([np.isnan(y) for y in signals]))
    found = Findings(fs=rate, start=0.0, stop=len(signals[0]) / rate, beats=beats, gaps=gaps)
    if found.stop < _SHORTEST_S:
        return []
    networks = (model or bundled_model(MODEL_NAME)).networks
    readings = [read_lead(y, rate, found.times, networks["waveform"]) for y in signals]
    found = _adding(found, "VF", decisions.fibrillation(readings, found))
    found = _adding(found, "noise", decisions.noise(readings, found))
    af = decisions.atrial_fibrillation(readings, found, networks["sequence"])
    return sorted(_adding(found, "AF", af).episodes)


def _adding(found: Findings, label: str, spans: Floats) -> Findings:
    episodes = (Episode(start, stop, label) for start, stop in spans.tolist())
    return replace(found, episodes=(*found.episodes, *episodes))
