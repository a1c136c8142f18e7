"""Each beat's waveform, and the patient's usual beat to compare it with."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ecgviewer.beats.candidates import Candidates
from ecgviewer.beats.conditioning import WORK_RATE, without_baseline
from ecgviewer.signals import Floats, Indices

OFFSETS = np.r_[-78:-20:3, -20:28:2, 28:108:4]
"""Where a beat is sampled, in working samples from its centre: −0.39 to 0.52 s."""
P_WAVE, QRS, T_WAVE = slice(4, 24), slice(20, 44), slice(44, 60)
"""The parts of a sampled beat. The P wave's ends 70 ms before the centre."""

TINY = 1e-12
_ALL = slice(None)
_BASELINE = round(0.6 * WORK_RATE) + 1
_CENTRING_LAGS = np.arange(-24, 25)
_ALIGNING_LAGS = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4, -6, 6])
_LEAST_LIKENESS_TO_ALIGN = 0.8
_BLOCK_BEATS = 48
_MARGIN_BEATS = 72
_FEWEST_VOTERS = 100
_FEWEST_IN_FAMILY = 5
_FAMILY_WIDTH = 0.06  # of one less the correlation


@dataclass(frozen=True, eq=False)
class Shapes:
    """Sampled beats, in the units of the signal.

    Attributes:
        centres: Where each beat is, in working samples. Beats of one shape agree on it closely.
        beats: The signal at `OFFSETS`, as (beat, lead, offset).
        usual: The patient's usual beat in the minutes around each beat; same shape.
        scatter: The mean squared difference of usual beats from `usual`; same shape.
    """

    centres: Indices
    beats: Floats
    usual: Floats
    scatter: Floats


def sample_shapes(x: Floats, found: Candidates) -> Shapes:
    """Cut the beats `found` out of the conditioned leads `x` (lead, sample)."""
    waves = np.array([without_baseline(lead, _BASELINE) for lead in x])
    waves = (waves / (np.abs(waves).max(axis=1, keepdims=True) + 1e-300)).astype(np.float32)
    centres = _centres(waves, found)
    usual, _ = _usual_beats(_cut(waves, centres, OFFSETS), centres, found.trust)
    centres = _aligned(waves, centres, usual, found.trust)
    beats = _cut(waves, centres, OFFSETS)
    return Shapes(centres, beats, *_usual_beats(beats, centres, found.trust))


def blocks(count: int, size: int, margin: int) -> Iterator[tuple[slice, slice]]:
    """Cut `count` beats into blocks of `size`; yield each, and it with its surroundings."""
    for first in range(0, count, size):
        start = max(0, min(first - margin, count - size - 2 * margin))
        yield slice(first, first + size), slice(start, start + size + 2 * margin)


def levelled(rows: Floats) -> Floats:
    """Return `rows` without their mean and linear trend along the last axis."""
    size = rows.shape[-1]
    return np.asarray(rows.reshape(-1, size) @ _levelling(size)).reshape(rows.shape)


@cache
def _levelling(size: int) -> Floats:
    ramp = np.linspace(-1, 1, size)
    return np.asarray(np.eye(size) - 1 / size - np.outer(ramp, ramp) / (ramp @ ramp), np.float32)


def length(rows: Floats) -> Floats:
    """Return the Euclidean length along the last axis, never quite zero."""
    return np.asarray(np.sqrt(np.einsum("...k,...k", rows, rows)) + TINY)


def directions(rows: Floats) -> Floats:
    """Return `rows` levelled and of length 1, so that their products are correlations."""
    rows = levelled(rows)
    return rows / length(rows)[..., None]


def sharpness(rows: Floats) -> Floats:
    """Return the slope of `rows` for their size: high for a narrow QRS, low for a wide one."""
    return length(np.diff(rows)) / length(levelled(rows))


def likeness(directions: Any, trust: Any, others: slice | Indices = _ALL) -> Any:
    """Return the correlation of every beat with the `others`, with leads weighted by `trust`.

    `directions` is (…, beat, lead, offset) and `trust` (…, beat, lead), in NumPy or in torch.
    """
    weighted = (directions * trust[..., None]).reshape(*trust.shape[:-1], -1)
    products, weights = (rows @ rows[..., others, :].swapaxes(-1, -2) for rows in (weighted, trust))
    return products / (weights + TINY)


def _cut(waves: Floats, centres: Indices, offsets: Indices) -> Floats:
    return np.stack([lead.take(centres[:, None] + offsets, mode="clip") for lead in waves], axis=1)


def _centres(waves: Floats, found: Candidates) -> Indices:
    """Return the centre of each complex's slopes, which does not jump between R and S."""
    centres = found.positions
    say = found.trust * (1.02 + np.tanh(found.log_odds / 2))
    for _ in range(2):
        rows = _cut(waves, centres, _CENTRING_LAGS)
        energy = (rows[..., 2:] - rows[..., :-2]) ** 2 * np.hanning(len(_CENTRING_LAGS))[1:-1]
        shifts = energy @ _CENTRING_LAGS[1:-1] / (energy.sum(axis=2) + TINY)
        centres = centres + np.rint((shifts * say).sum(1) / (say.sum(1) + TINY)).astype(np.int64)
    return centres


def _aligned(waves: Floats, centres: Indices, usual: Floats, trust: Floats) -> Indices:
    """Shift each beat that resembles the usual one to where it fits that best."""
    pattern = (
        directions(usual[..., QRS]) * (trust / (trust.sum(1, keepdims=True) + TINY))[..., None]
    )
    reach = _ALIGNING_LAGS.max()
    rows = _cut(waves, centres, np.arange(OFFSETS[QRS][0] - reach, OFFSETS[QRS][-1] + reach + 1))
    columns = OFFSETS[QRS] - OFFSETS[QRS][0] + reach
    fits = np.array(
        [
            np.einsum("blk,blk->b", directions(rows[..., columns + k]), pattern)
            for k in _ALIGNING_LAGS
        ]
    )
    best = _ALIGNING_LAGS[fits.argmax(axis=0)]
    return centres + np.where(fits.max(axis=0) > _LEAST_LIKENESS_TO_ALIGN, best, 0)


def _usual_beats(beats: Floats, centres: Indices, trust: Floats) -> tuple[Floats, Floats]:
    """Return the usual beat around each beat, and the scatter about it.

    It is the mean of the family of shapes that is commonest, narrowest and least early. Counting
    alone would choose the ectopic beats in bigeminy, or where their runs outnumber the rest.
    """
    complexes = directions(beats[..., QRS])
    narrow = (sharpness(beats[..., QRS]) * trust).sum(axis=1) / (trust.sum(axis=1) + TINY)
    intervals = np.maximum(np.diff(centres), 1).astype(np.float32)
    before = np.r_[np.median(intervals) if len(intervals) else 1, intervals].astype(np.float32)
    sizes = length(levelled(beats[..., QRS]))
    standing = _share_of_all(complexes, trust, _on_time(before))
    usual, scatter = np.empty_like(beats), np.empty_like(beats)
    for block, around in blocks(len(beats), _BLOCK_BEATS, _MARGIN_BEATS):
        on_time = _on_time(before[around])
        kinship = np.exp((likeness(complexes[around], trust[around]) - 1) / _FAMILY_WIDTH)
        # The vote of the whole stretch keeps the usual beat through a long ventricular run.
        support = np.minimum(kinship.sum(axis=1) / _FEWEST_IN_FAMILY, 1)
        share = kinship @ on_time / on_time.sum() + 2 * support * standing[around]
        head = np.argmax(share * narrow[around] ** 2)
        weights = (kinship[head] * on_time)[:, None] * trust[around] + TINY
        # A beat on top of a huge artefact must not drag the mean along.
        weights *= np.minimum(2 * np.median(sizes[around], axis=0) / sizes[around], 1) ** 2
        weights /= weights.sum(axis=0)
        usual[block] = mean = np.einsum("bl,blk->lk", weights, beats[around])
        differences = beats[around] - mean
        differences -= differences.mean(axis=2, keepdims=True)
        scatter[block] = np.einsum("bl,blk->lk", weights, differences**2)
    return usual, scatter


def _on_time(intervals: Floats) -> Floats:
    """Return 1 for a beat that ends one of the long `intervals`, and far less for an early one."""
    return np.asarray(
        np.minimum(intervals / np.sort(intervals)[int(0.85 * (len(intervals) - 1))], 1) ** 4
    )


def _share_of_all(complexes: Floats, trust: Floats, on_time: Floats) -> Floats:
    """Return the share of all timely beats that look like each beat, judged by a sample."""
    # A step that is odd and no multiple of 3 does not lock on to bigeminy or trigeminy.
    voters = slice(None, None, 6 * (len(trust) // (6 * _FEWEST_VOTERS)) + 1)
    kinship = np.exp((likeness(complexes, trust, voters) - 1) / _FAMILY_WIDTH)
    return np.asarray(kinship @ on_time[voters] / on_time[voters].sum())
