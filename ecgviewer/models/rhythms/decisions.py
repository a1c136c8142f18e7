"""From the networks' answers for each lead and beat to stretches of VF, noise and AF.

All stretches are rows of `(start, stop)` in seconds. The constants were chosen on patients that
were held out of training.
"""

from collections.abc import Sequence

import numpy as np

from ecgviewer.beats.series import nearest
from ecgviewer.findings import Findings, inside_spans, merged_spans
from ecgviewer.models.rhythms.inputs import (
    BEATING,
    CELL_S,
    FIBRILLATING,
    NOISY,
    STILL,
    sequence_input,
)
from ecgviewer.models.rhythms.readings import Forward, Reading, cell_of
from ecgviewer.models.rhythms.spans import likeliest_runs, overlapping, without
from ecgviewer.signals import Floats, Indices, Mask, true_runs

_TINY = 1e-4
# Evidence is in log-odds for each cell or beat, and the costs of a switch are sums of it.
_MOST_EVIDENCE = 4.0

_VF_BIAS = -0.3
_VF_SWITCH = 8.0
_VF_EDGE = 6.0
_UNREADABLE_SHARE = 0.3  # how much of a lead's doubt counts for VF, and as much against it
_LEAST_MEAN_VF = 0.62
_PLAIN_VF_LOG_ODDS = 1.3
_VF_IN_NOISE = -0.2
_RECOVERY_WEIGHT = 2.0
_VF_PERSISTENCE = 0.1
_VF_PATIENCE = 12.0
_LONGEST_CARRY_CELLS = 200
_VF_SNAP_S = 1.5

_NOISE_BIAS = -0.3
_NOISE_SWITCH = 2.5
_NOISE_EDGE = 1.0
_RUN_BEATS = 3
_NOISE_IN_FALSE_RUN = 0.2

_SHORTEST_SILENCE_S = 2.0
_CLEAR_OF_BEATS_S = 0.95
_WITNESS_CELLS = 12
_LEAST_STILLNESS = 0.4
_ASYSTOLE_S = 4.0

_WAVEFORM_WEIGHT = 0.6
_SEQUENCE_WEIGHT = 0.5
_AF_BIAS = 0.3
_AF_SWITCH = 8.0
_AF_EDGE = 2.0
_AF_IN_NOISE = -0.3
_FEWEST_AF_BEATS = 5
_LONGEST_BREAK_IN_AF_S = 10.0


def _log_odds(probability: Floats) -> Floats:
    odds = (probability + _TINY) / (1 - probability + _TINY)
    return np.asarray(np.clip(np.log(odds), -_MOST_EVIDENCE, _MOST_EVIDENCE))


def fibrillation(readings: Sequence[Reading], found: Findings) -> Floats:
    """Return the stretches of VF or flutter. A lead that shows beats speaks against them."""
    states = np.array([reading.states for reading in readings])
    doubt = _UNREADABLE_SHARE * states[:, NOISY] + _TINY
    odds = (states[:, FIBRILLATING] + doubt) / (states[:, BEATING] + states[:, STILL] + doubt)
    readable, likeliest = 1 - states[:, NOISY], states[:, FIBRILLATING].max(axis=0)
    evidence = np.clip(np.log(odds), -_MOST_EVIDENCE, _MOST_EVIDENCE).sum(axis=0)
    evidence /= np.maximum(readable.sum(axis=0), 1)
    # VF goes on under the artefacts of resuscitation, so noise says little against it.
    evidence += np.interp(readable.max(axis=0), [0, 1], [_VF_IN_NOISE, _VF_BIAS])
    # But of a stretch that is as much noise as VF, only the plain parts are kept.
    for first, end in likeliest_runs(evidence, _VF_SWITCH, _VF_EDGE):
        if likeliest[first:end].mean() < _LEAST_MEAN_VF:
            plain = _log_odds(likeliest[first:end]) - _PLAIN_VF_LOG_ODDS
            evidence[first:end] = np.minimum(evidence[first:end], plain)
    runs = _carried_on(likeliest_runs(evidence, _VF_SWITCH, _VF_EDGE), states)
    spans = np.minimum(runs * CELL_S, found.stop)
    if len(found.beats):
        beats = found.times[nearest(found.beats.samples, (spans * found.fs).astype(np.int64))]
        at_edge = (spans == 0) | (spans == found.stop)
        spans = np.where((np.abs(beats - spans) <= _VF_SNAP_S) & ~at_edge, beats, spans)
    return merged_spans(spans[spans[:, 1] > spans[:, 0]])


def _carried_on(runs: Indices, states: Floats) -> Indices:
    """Extend each run of VF through the noise after it, until beats or stillness show."""
    recovered = (states[:, BEATING] + states[:, STILL]).max(axis=0)
    going_on = states[:, FIBRILLATING].max(axis=0) - _RECOVERY_WEIGHT * recovered
    in_contact = (states[:, NOISY] < 1).any(axis=0)
    going_on += np.where(in_contact, _VF_PERSISTENCE, -_VF_PERSISTENCE)
    totals = np.append(0, np.cumsum(going_on))
    for run, limit in zip(runs, [*runs[1:, 0], len(going_on)], strict=False):
        ahead = totals[run[1] : min(limit, run[1] + _LONGEST_CARRY_CELLS) + 1]
        given_up = np.maximum.accumulate(ahead) - ahead > _VF_PATIENCE
        run[1] += ahead[: given_up.argmax() if given_up.any() else None].argmax()
    return runs


def noise(readings: Sequence[Reading], found: Findings) -> Floats:
    """Return the stretches in which no lead can be read. `found` holds the beats and the VF."""
    states = np.array([reading.states for reading in readings])
    vf, gaps, times = found.spans("VF"), found.gaps / found.fs, found.times
    if not len(times):
        # With no beat to compare with, a quiet line may as well be a loose lead as asystole.
        return without(np.array([[0, found.stop]]), np.vstack([vf, gaps]))
    evidence = _log_odds(states[:, NOISY].min(axis=0)) + _NOISE_BIAS
    evidence[np.all([reading.missing for reading in readings], axis=0)] = _NOISE_BIAS
    runs = likeliest_runs(evidence, _NOISE_SWITCH, _NOISE_EDGE)
    spans = np.vstack([np.minimum(runs * CELL_S, found.stop), _doubtful_runs(states, found)])
    spans = without(spans, vf)

    # Whatever lies between two beats is unreadable as a whole, or not at all.
    edges = np.unique([0, *times[~inside_spans(times, vf)], *vf.ravel(), found.stop])
    pieces = np.column_stack([edges[:-1], edges[1:]])
    spoiled = overlapping(pieces, spans)
    long = (np.diff(edges) >= _SHORTEST_SILENCE_S) & ~inside_spans(pieces.mean(axis=1), vf)
    for index in np.flatnonzero(long & ~overlapping(pieces, gaps)):
        start, stop = pieces[index]
        if not spoiled[index]:
            spoiled[index] = not _is_still(states, start, stop)
            continue
        # Asystole is not undone by the commotion that follows it.
        onset = spans[np.searchsorted(spans[:, 1], start, "right"), 0]
        if start > 0 and onset - start >= _ASYSTOLE_S and _is_still(states, start, onset):
            pieces[index, 0] = onset
    return without(pieces[spoiled], np.vstack([vf, gaps]))


def _doubtful_runs(states: Floats, found: Findings) -> Floats:
    """Return the runs of V beats that are likely artefacts. Less noise suffices to mimic VT."""
    runs = true_runs(found.beats.types == "V")
    runs[:, 1] -= 1
    spans = found.times[runs[runs[:, 1] - runs[:, 0] >= _RUN_BEATS - 1]]
    doubtful = [
        states[:, NOISY, first : last + 1].mean(axis=1).min() >= _NOISE_IN_FALSE_RUN
        for first, last in cell_of(spans, states.shape[-1])
    ]
    return np.asarray(spans[np.array(doubtful, bool)] + np.array([-0.5, 0.5]) / found.fs)


def _is_still(states: Floats, start: float, stop: float) -> bool:
    """Tell whether the heart is seen to stand still between two times at which it may beat.

    No lead may show beats, and one that showed the heart just before or after must be quiet.
    """
    n_cells = states.shape[-1]
    middles = (np.arange(n_cells) + 0.5) * CELL_S
    first, end = np.searchsorted(middles, [start + _CLEAR_OF_BEATS_S, stop - _CLEAR_OF_BEATS_S])
    if first >= end:
        return True
    active = states[:, BEATING] + states[:, FIBRILLATING]
    before, after = cell_of(np.array([start, stop]), n_cells)
    around = np.r_[max(0, before - _WITNESS_CELLS) : before + 1, after : after + _WITNESS_CELLS]
    shown = active[:, around[around < n_cells]].mean(axis=1)
    witnesses = shown >= 0.5 * shown.max()
    quiet = states[witnesses, STILL, first:end].max(axis=0)
    return bool(np.minimum(quiet, 1 - active[:, first:end].max(axis=0)).mean() >= _LEAST_STILLNESS)


def af_evidence(
    readings: Sequence[Reading], found: Findings, network: Forward
) -> tuple[Floats, Floats, Mask]:
    """Return for each beat the log-odds of AF by waveform and by rhythm, and if it is readable."""
    intervals = np.append(np.nan, found.intervals())
    by_rhythm = network(sequence_input(intervals, found.beats.types == "V"))[0]
    cells = cell_of(found.times, len(readings[0].af))
    trust = np.array([1 - reading.states[NOISY, cells] for reading in readings]) ** 2
    answers = np.array([reading.af[cells] for reading in readings])
    by_waveform = (trust * answers).sum(axis=0) / np.maximum(trust.sum(axis=0), 0.5)
    return by_waveform, by_rhythm, np.isfinite(intervals)


def atrial_fibrillation(readings: Sequence[Reading], found: Findings, network: Forward) -> Floats:
    """Return the stretches of AF. `found` holds the beats, the VF and the noise."""
    times = found.times
    if len(times) < _FEWEST_AF_BEATS:
        return np.empty((0, 2))
    by_waveform, by_rhythm, readable = af_evidence(readings, found, network)
    evidence = _WAVEFORM_WEIGHT * by_waveform + _SEQUENCE_WEIGHT * by_rhythm + _AF_BIAS
    evidence = np.where(readable, evidence, _AF_IN_NOISE)
    in_af = np.zeros(len(times), bool)
    for first, end in likeliest_runs(evidence, _AF_SWITCH, _AF_EDGE):
        in_af[first:end] = True
    # AF goes on through a short disturbance, but nothing is known of it in a long one, or in VF.
    unreadable = found.unreadable_spans()
    breaks = unreadable[np.diff(unreadable)[:, 0] > _LONGEST_BREAK_IN_AF_S]
    breaks = merged_spans(np.vstack([breaks, found.spans("VF")]))
    broken = overlapping(np.column_stack([times[:-1], times[1:]]), breaks)
    runs = true_runs(in_af[:-1] & in_af[1:] & ~broken)
    return times[runs[runs[:, 1] - runs[:, 0] >= _FEWEST_AF_BEATS - 1]]
