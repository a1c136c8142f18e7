"""New rhythms made of one patient's beats, at the times of another patient's.

Nearly all the AF with a signal comes from one hand-held device. Taking the P waves out of Holter
beats, and leaving them in beats that are just as irregular, teaches the waveform network to look
at the atria and not at the device. Pauses and runs of VT are made in the same way.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecgviewer.beats.conditioning import windows_at
from ecgviewer.models.rhythms.inputs import RATE
from ecgviewer.records.simulated.waves import fibrillation_waves
from ecgviewer.signals import Floats, Indices
from ecgviewer.training.rhythms.artefacts import log_uniform
from ecgviewer.training.rhythms.sequences import Sequences
from ecgviewer.training.rhythms.sources import (
    MAY_BEAT,
    MAY_FIBRILLATE,
    UNKNOWN,
    Bits,
    Lead,
    states_of_beats,
)

# In samples from the R-peak.
_P_ONSET, _QRS_ONSET, _WIDE_ONSET, _QRS_END, _LATEST_T_END = -29, -7, -12, 6, 52
_DONATED_BEATS = 8
_MARGIN = 2 * RATE
# A regular ventricular rhythm is VT up to the first rate, and from the second it is flutter.
_VT_BPM, _FLUTTER_BPM = 188, 230


@dataclass(frozen=True, eq=False)
class Donor:
    """A lead, and the numbers of its beats that are clean and stand free of their neighbours."""

    lead: Lead
    numbers: Indices


def donor(lead: Lead, beat_type: str) -> Donor | None:
    """Return the beats of this type that `lead` can give, or None if there are too few."""
    intervals = np.diff(lead.beats, prepend=-RATE, append=lead.beats[-1:]) / RATE
    usable = (lead.types == beat_type) & (intervals[1:] > 0.62) & (lead.af[lead.beats] == 0)
    if beat_type == "N":
        usable &= lead.clear & (intervals[:-1] > 0.62)
    numbers = np.flatnonzero(usable & (lead.beats > RATE))
    return Donor(lead, numbers) if len(numbers) >= 4 else None


def monomorphic_run(rng: np.random.Generator, size: int) -> tuple[Floats, Bits, Bits]:
    """Invent VT or flutter: one wide shape, as smooth as a sine wave at times, that repeats.

    The records have too few patients in slow VT to show that the rate tells it from flutter.
    """
    bpm = rng.uniform(100, 215) if rng.random() < 0.8 else rng.uniform(215, 330)
    smoothness, harmonics = rng.uniform(0.8, 2.6), np.arange(1, 7)
    cycle = np.linspace(0, 2 * np.pi, 64)
    heights = np.append(1, rng.uniform(0.2, 1.6, 5)) / harmonics**smoothness
    # Harmonics that are nearly in step make one steep stroke a cycle, as a QRS complex is.
    phases = rng.uniform(0, 2 * np.pi) + rng.normal(0, rng.uniform(0.2, 1.5), 6)
    shape = heights @ np.cos(np.outer(harmonics, cycle) + phases[:, None])
    count = int(size / RATE * bpm / 50) + 3
    starts = np.cumsum(rng.normal(1, log_uniform(rng, 0.005, 0.05), count)) - 1 - rng.random()
    turns = np.interp(np.arange(size) / RATE * bpm / 60, starts, np.arange(count))
    gains = np.interp(turns, np.arange(count), rng.normal(1, log_uniform(rng, 0.02, 0.18), count))
    x = gains * np.interp(2 * np.pi * (turns % 1), cycle, shape / np.abs(shape).max())
    sharp = smoothness < 1.3
    may_beat, may_flutter = bpm < _FLUTTER_BPM + 30 * sharp, bpm > _VT_BPM + 30 * sharp
    states = np.full(size, MAY_BEAT * may_beat | MAY_FIBRILLATE * may_flutter, np.int8)
    return x, states, np.full(size, UNKNOWN, np.int8)


def _levelled(rows: Floats) -> Floats:
    """Subtract from each row the line through its ends, so that pieces join without steps."""
    ramp = np.linspace(0, 1, rows.shape[1])
    first, last = rows[:, :2].mean(axis=1), rows[:, -2:].mean(axis=1)
    return np.asarray(rows - np.outer(first, 1 - ramp) - np.outer(last, ramp))


@dataclass(frozen=True)
class Splicer:
    """Makes strips from `normal` and `ventricular` donors, timed by `sequences`."""

    normal: Sequence[Sequence[Donor]]
    ventricular: Sequence[Donor]
    sequences: Sequences
    rng: np.random.Generator

    def strip(self, size: int) -> tuple[Floats, Bits, Bits]:
        """Return `size` samples, their states, and whether each is in AF."""
        rng, length = self.rng, size + 2 * _MARGIN
        times, types, in_af = self._rhythm(length)
        interval = float(np.median(np.diff(times))) if len(times) > 1 else RATE
        group = self.normal[int(rng.integers(len(self.normal)))]
        p_waves, usual = self._pieces(group[int(rng.integers(len(group)))], _QRS_ONSET, interval)
        # A junctional rhythm has no P waves either, and some leads do not show them.
        p_waves *= rng.uniform(0, 0.3) if rng.random() < 0.12 else log_uniform(rng, 0.6, 1.5)
        early_p = rng.choice([-1, 1]) * rng.uniform(0.4, 1.2)
        wide = usual
        if self.ventricular and (types == "V").any():
            source = self.ventricular[int(rng.integers(len(self.ventricular)))]
            wide = self._pieces(source, _WIDE_ONSET, interval)[1]
            wide *= rng.choice([-1, 1]) * log_uniform(rng, 0.6, 2) / (np.abs(wide).max() + 1e-6)
        blocked = self._blocked(times)
        shows_p = ~blocked | (rng.random() < 0.4)
        x = np.zeros(length + 2 * RATE)

        picks = iter(rng.integers(2**16, size=2 * len(times)).tolist())

        def add(rows: Floats, at: int, gain: float = 1.0) -> None:
            x[at : at + rows.shape[1]] += gain * rows[next(picks) % len(rows)]

        for number, time in enumerate(times.tolist()):
            if types[number] != "V" and not in_af[number] and shows_p[number]:
                early = types[number] == "S"
                lead_in = rng.integers(4) if early else 0
                add(p_waves, time + _P_ONSET + lead_in, early_p if early else 1)
            if not blocked[number] and types[number] == "V":
                add(wide, time + _WIDE_ONSET)
            elif not blocked[number]:
                add(usual, time + _QRS_ONSET, rng.normal(1, 0.04))
        af = np.interp(np.arange(length), times, in_af) > 0.5
        x = x[:length]
        if af.any():
            f_waves = fibrillation_waves(rng, length, RATE, rng.uniform(4.5, 8.5))
            x += af * log_uniform(rng, 0.004, 0.11) * f_waves
        states = states_of_beats(times[~blocked], length)
        # Nothing of the atria shows during a run of V beats.
        hidden = np.interp(np.arange(length), times, np.convolve(types == "V", [1, 1, 1], "same"))
        labels = np.where(hidden > 2.5, UNKNOWN, af).astype(np.int8)
        keep = slice(_MARGIN, _MARGIN + size)
        return x[keep], states[keep], labels[keep]

    def _rhythm(self, length: int) -> tuple[Indices, NDArray[np.str_], Bits]:
        """Return the positions and types of the beats, and 1 for each that is in AF."""
        rng = self.rng
        intervals, types, af = self.sequences.stretch(80)
        while (af == UNKNOWN).mean() > 0.1:
            intervals, types, af = self.sequences.stretch(80)
        intervals, af = np.clip(np.nan_to_num(intervals, nan=0.8), 0.26, 2.5), np.maximum(af, 0)
        if af.any() and rng.random() < 0.25:
            # As irregular as AF, but with a P wave before each beat.
            early = (types != "V") & (intervals < np.quantile(intervals, rng.uniform(0, 0.5)))
            types, af = np.where(early, "S", types), 0 * af
            intervals = intervals * max(1.0, 0.65 / float(np.median(intervals)))
        elif rng.random() < 0.15:
            intervals = intervals * log_uniform(rng, 1.1, 2)
        if rng.random() < 0.15:
            first = rng.integers(10)
            run = slice(first, first + int(log_uniform(rng, 3, 60)))
            types = types.copy()
            types[run] = "V"
            intervals[run] = rng.uniform(0.32, 0.58) * rng.normal(1, 0.02, len(intervals[run]))
        times = np.rint(RATE * (0.3 + np.cumsum(intervals))).astype(np.int64)
        within = times < length
        return times[within], types[within], af[within]

    def _blocked(self, times: Indices) -> NDArray[np.bool_]:
        """Choose the beats that fail to come."""
        if self.rng.random() > 0.2:
            return np.zeros(len(times), bool)
        middle, reach = self.rng.uniform(0, times[-1]), log_uniform(self.rng, 0.6, 12) * RATE
        return np.asarray(np.abs(times - middle) < reach)

    def _pieces(self, source: Donor, onset: int, interval: float) -> tuple[Floats, Floats]:
        """Cut some neighbouring beats into P waves and the rest, with QT fitted to `interval`."""
        first = self.rng.integers(max(1, len(source.numbers) - _DONATED_BEATS))
        numbers = source.numbers[first : first + _DONATED_BEATS]
        beats = source.lead.beats
        following = float(np.median(beats[numbers + 1] - beats[numbers]))
        reach = _LATEST_T_END + 1
        rows = windows_at(source.lead.x, beats[numbers], reach).astype(float)
        t_end = min(_LATEST_T_END, following - 22)
        stretch = np.clip((interval / following) ** 0.5, 0.65, 1.15)
        at = reach + np.append(np.arange(onset, _QRS_END), np.arange(_QRS_END, t_end, 1 / stretch))
        whole, part = at.astype(int), at % 1
        complexes = rows[:, whole] * (1 - part) + rows[:, whole + 1] * part
        return _levelled(rows[:, reach + _P_ONSET : reach + onset + 1]), _levelled(complexes)
