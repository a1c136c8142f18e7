"""New recordings spliced from real beats: one patient's usual beat, another's ventricular beats."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecgviewer.beats.conditioning import WORK_RATE, condition
from ecgviewer.models.beat_types.shapes import directions
from ecgviewer.records.simulated.waves import Wave, add_beat, fibrillation_waves
from ecgviewer.signals import Floats, Indices
from ecgviewer.training.beat_types.sequences import Rhythm
from ecgviewer.training.beat_types.sources import Source, allowing
from ecgviewer.training.detector.sources import log_uniform, random_beat

_LAGS = np.arange(-64, 112)  # working samples from the R-peak
_R_PEAK = -_LAGS[0]
_QRS_END = 16
_ONSETS = {"N": -60, "V": -24}
_NEXT_P_WAVE = 48  # how far before a beat its P wave may begin
_ROOM_S = {"N": (0.62, 0.62), "V": (0.42, 0.66)}  # the least intervals before and after
_ATRIAL = np.clip((-12 - _LAGS) / 6, 0, 1)
_MOST_BEATS = 10
_DRAWN_SHARE = 0.18
_FAST_S = 0.55
_PADDING = 3 * WORK_RATE


@dataclass(frozen=True, eq=False)
class Donor:
    """A `source`, and those of its beats of one `kind` that stand clear of their neighbours."""

    source: Source
    kind: str
    clear: Indices

    @classmethod
    def of(cls, source: Source, kind: str) -> "Donor | None":
        """Return None if there are no such beats."""
        intervals, (before, after) = np.diff(source.beats) / WORK_RATE, _ROOM_S[kind]
        clear = source.are(kind)[1:-1] & (intervals[:-1] > before) & (intervals[1:] > after)
        return cls(source, kind, 1 + np.flatnonzero(clear)) if clear.sum() >= 3 else None

    def family(self, rng: np.random.Generator) -> Floats:
        """Cut out a few like beats in two leads, as (beat, lead, lag), zero at both ends."""
        first = rng.integers(len(self.clear) - 2)
        chosen = self.clear[first : first + _MOST_BEATS]
        beats, leads = self.source.beats, rng.permutation(len(self.source.leads))[[0, -1]]
        rows = np.stack(
            [self.source.leads[k].take(beats[chosen, None] + _LAGS, mode="clip") for k in leads], 1
        )
        for row, room in zip(rows, beats[chosen + 1] - beats[chosen], strict=True):
            onset, end = _ONSETS[self.kind], min(room - _NEXT_P_WAVE, _LAGS[-1])
            left, right = row[:, [onset + _R_PEAK]], row[:, [end + _R_PEAK]]
            row -= left + (right - left) * (_LAGS - onset) / (end - onset)
            row *= np.clip(np.minimum(_LAGS - onset, end - _LAGS) / 6, 0, 1)
        shapes = directions(rows.reshape(len(rows), -1))
        alike = shapes @ shapes.T > 0.9
        return np.asarray(rows[alike[alike.sum(axis=1).argmax()]])


def spliced(
    rhythm: Rhythm,
    seconds: float,
    usual: Sequence[Donor],
    ventricular: Sequence[Donor],
    rng: np.random.Generator,
) -> Source:
    """Give `rhythm` a signal, with beats from one of the `usual` and some `ventricular` donors."""

    def wide() -> Floats:
        donor = ventricular[int(rng.integers(len(ventricular)))]
        rows = _drawn(rng, wide=True) if rng.random() < _DRAWN_SHARE else donor.family(rng)
        rows = _stretched(np.einsum("ij,bjk->bik", _mixture(rng), rows), rng.uniform(0.9, 1.25))
        sizes = np.ptp(rows[0], axis=1, keepdims=True) + 1e-6
        return np.asarray(rows / sizes * np.exp(rng.normal(0.15, 0.4, (2, 1))))

    def blend(least: float, most: float) -> Floats:
        share = rng.uniform(least, most)
        return np.asarray((1 - share) * complexes + share * wide().mean(axis=0))

    donor = usual[int(rng.integers(len(usual)))]
    own = _drawn(rng, wide=False) if rng.random() < _DRAWN_SHARE else donor.family(rng)
    if rng.random() < 0.5:
        own = np.einsum("ij,bjk->bik", _mixture(rng), own)
        own /= np.ptp(own[0], axis=1, keepdims=True) + 0.1
    complexes: Floats = own * (1 - _ATRIAL)
    p_waves = np.roll(own * _ATRIAL, -int(rng.integers(5)), axis=2)
    # A bundle branch block, but never a fast one: in doubt, a wide tachycardia must read as VT.
    if rng.random() < 0.22 and np.median(np.diff(rhythm.times)) > _FAST_S:
        stretch = rng.uniform(1.2, 1.7)
        complexes = _stretched(complexes, stretch) if rng.random() < 0.6 else blend(0.6, 1)
        p_waves = np.roll(p_waves, -4, axis=2)
    # Some ventricular foci lie so near the septum that their beats differ little from the usual.
    foci = [
        wide() if rng.random() < 0.8 else blend(0.35, 0.7) for _ in range(rng.choice([1, 1, 2, 3]))
    ]
    aberrant = blend(0, 0.15) * rng.uniform(0.75, 1.2, (2, 1))
    atrial_foci = [_ectopic_p_waves(p_waves, rng) for _ in range(rng.choice([1, 1, 2]))]
    paced = _with_spike(_stretched(wide(), 1.12), rng) if "Q" in rhythm.types else foci[0]
    tracks_atria = rng.random() < 0.3

    size = round(seconds * WORK_RATE)
    x = np.zeros((2, size + 2 * _PADDING))
    positions = rhythm.times * WORK_RATE
    intervals = np.diff(rhythm.times, prepend=rhythm.times[0] - 0.8).clip(0.2, 1.2)
    pace, focus, previous = float(np.median(intervals)), foci[0], "N"
    for position, kind, interval, in_af in zip(
        positions, rhythm.types, intervals, rhythm.in_af, strict=True
    ):
        pace += 0.25 * (interval - pace)
        if kind == "V" and (previous != "V" or rng.random() < 0.02):
            focus = foci[min(rng.geometric(0.7), len(foci)) - 1]
        rows = {"S": aberrant, "V": focus, "Q": paced}.get(kind, complexes)
        beat = rows[rng.integers(len(rows))] * (rng.normal(1, 0.04) if kind != "P" else 0)
        if not in_af and (kind in "NSP" or (kind == "Q" and tracks_atria)):
            atria = atrial_foci[rng.integers(len(atrial_foci))] if kind == "S" else p_waves
            beat = beat + atria[rng.integers(len(atria))]
        _add(x, position + _PADDING, beat, min(1.05, (pace / 0.75) ** 0.7))
        previous = kind
    x = x[:, _PADDING:-_PADDING]
    if rhythm.in_af.any():
        during = np.interp(np.arange(size), positions, rhythm.in_af)
        waves = fibrillation_waves(rng, size, WORK_RATE, rng.uniform(4.5, 8))
        x += np.outer(np.exp(rng.normal(-3.5, 0.7, 2)), during * waves)
    real = (rhythm.types != "P") & (positions >= 0) & (positions < size - 1)
    beats, allowed = np.rint(positions[real]).astype(np.int64), allowing(list(rhythm.types[real]))
    return Source(x.astype(np.float32), beats, allowed, np.ones(size, bool))


def _drawn(rng: np.random.Generator, *, wide: bool) -> Floats:
    """Draw a beat from bell curves, in the form of `Donor.family`."""
    rows, width = np.zeros((1, 2, len(_LAGS))), rng.uniform(0.016, 0.028)
    for lead in rows[0]:
        p_wave = [] if wide else [Wave(-0.16, log_uniform(rng, 0.04, 0.25), width, width)]
        add_beat(lead, WORK_RATE, _R_PEAK / WORK_RATE, [*p_wave, *random_beat(rng, wide, 0.7)])
    return np.asarray(rows * np.clip((_LAGS[-1] - _LAGS) / 8, 0, 1))


def _add(x: Floats, position: float, beat: Floats, haste: float) -> None:
    """Add a `beat` between samples. What is outside its QRS shrinks to the share `haste`."""
    lags = _LAGS - position % 1
    outside = lags - np.clip(lags, -_QRS_END, _QRS_END)
    lags = lags + outside * np.where(outside > 0, 1 / haste - 1, haste**-0.5 - 1)
    first = int(np.floor(position)) + _LAGS[0]
    for lead, row in zip(x, beat, strict=True):
        lead[first : first + len(_LAGS)] += np.interp(lags, _LAGS, row, 0, 0)


def _mixture(rng: np.random.Generator) -> Floats:
    angles = rng.uniform(0, 2 * np.pi) + np.array([0, rng.uniform(0.7, 2.4)])
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _stretched(rows: Floats, factor: float) -> Floats:
    """Widen the QRS complex by `factor`; the rest moves aside."""
    inside = np.clip(_LAGS, -_QRS_END * factor, _QRS_END * factor)
    lags = _LAGS - inside + inside / factor
    wider = np.apply_along_axis(lambda row: np.interp(lags, _LAGS, row), 2, rows)
    return np.asarray(wider * np.clip((_LAGS[-1] - _LAGS) / 8, 0, 1))


def _ectopic_p_waves(p_waves: Floats, rng: np.random.Generator) -> Floats:
    """Return the P waves of another focus: turned, shifted, and with a part of their slope."""
    turned = p_waves * rng.uniform(-1, 1.2, (2, 1))
    turned = turned + np.gradient(p_waves, axis=2) * rng.normal(0, 2, (2, 1))
    return np.asarray(np.roll(turned, rng.integers(-4, 9), axis=2))


def _with_spike(rows: Floats, rng: np.random.Generator) -> Floats:
    """Put a pacemaker's pulse, as the detector's filter leaves it, where the complex begins."""
    slopes = np.abs(np.diff(rows[0])).sum(axis=0)
    onset = int(np.argmax(slopes > 0.2 * slopes.max())) - rng.integers(1, 6)
    pulse = condition((np.arange(len(_LAGS) + 1) == onset).astype(float), WORK_RATE)[: len(_LAGS)]
    heights = [rng.choice([-1, 1]) * log_uniform(rng, 0.3, 4) for _ in range(2)]
    return np.asarray(rows + np.outer(heights, pulse))
