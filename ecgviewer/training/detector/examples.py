"""Random training strips: a piece of a source, distorted as recordings are, with its targets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from ecgviewer.beats.conditioning import WORK_RATE
from ecgviewer.beats.network import CELL, network_input
from ecgviewer.records.simulated.waves import Wave, add_beat
from ecgviewer.signals import Floats, Mask
from ecgviewer.training.detector.sources import Source, log_uniform

SIZE = 16 * WORK_RATE
_TIME = np.arange(SIZE)
_CELLS = _TIME[::CELL]
_ON_BEAT = 0.03 * WORK_RATE
_OFF_BEAT = 0.09 * WORK_RATE


@dataclass
class _Strip:
    x: Floats
    beats: Floats
    known: Mask

    def erase(self, first: int, end: int) -> None:
        """Draw a straight line, as across a gap. A beat at either edge becomes unknown."""
        first, end = max(first, 0), min(end, SIZE)
        if end - first < 2:
            return
        left, right = self.x[first if first else end - 1], self.x[end - 1 if end < SIZE else first]
        self.x[first:end] = np.linspace(left, right, end - first)
        self.known[first:end] = True
        for beat in self.beats[np.minimum(abs(self.beats - first), abs(self.beats - end)) < 6]:
            self.known[np.abs(_TIME - beat) < _OFF_BEAT] = False
        self.beats = self.beats[(self.beats < first) | (self.beats >= end)]


@dataclass(frozen=True)
class Examples:
    """`groups` of sources are drawn from with the chances in `shares`."""

    groups: Sequence[Sequence[Source]]
    shares: Sequence[float]
    noises: Sequence[Floats]
    artefacts: Sequence[Floats]
    rng: np.random.Generator

    def draw(self) -> tuple[Floats, Mask, Mask]:
        """Return a network input, whether each cell is a beat, and whether it is scored."""
        strip = self._piece()
        self._alter_heart(strip)
        self._add_noise(strip)
        self._alter_device(strip)
        distance = np.abs(_CELLS[:, None] - strip.beats).min(axis=1, initial=SIZE)
        on_beat = distance <= _ON_BEAT
        scored = strip.known[::CELL] & (on_beat | (distance > _OFF_BEAT))
        return network_input(strip.x), on_beat, scored

    def _chance(self, p: float) -> bool:
        return self.rng.random() < p

    def _piece(self) -> _Strip:
        rng = self.rng
        if self._chance(0.06):
            return _Strip(self._noise(), np.empty(0), np.ones(SIZE, bool))
        group = self.groups[rng.choice(len(self.groups), p=self.shares)]
        source = group[int(rng.integers(len(group)))]
        length = source.leads.shape[1]
        speed = min(np.exp(np.clip(rng.normal(0, 0.16), -0.35, 0.4)), (length - 2) / SIZE)
        span = int(SIZE * speed) + 1
        first = self._start(source, span)
        leads = source.leads[:, first : first + span]
        x = leads[0]
        if len(leads) > 1 and self._chance(0.4):
            angle = rng.uniform(0, np.pi)
            x = np.cos(angle) * leads[0] + np.sin(angle) * leads[1]
        beats = (source.beats - first) / speed
        return _Strip(
            np.interp(_TIME * speed, np.arange(span), x),
            beats[(beats > -_OFF_BEAT) & (beats < SIZE + _OFF_BEAT)],
            source.known[first + (_TIME * speed).astype(int)],
        )

    def _start(self, source: Source, span: int) -> int:
        """Choose a place; in long records, favour the few with an uneven rhythm."""
        last = source.leads.shape[1] - span
        if len(source.beats) > 500 and self._chance(0.4):
            choices = self.rng.integers(len(source.beats) - 2, size=12)
            a, b, c = (source.beats[choices + k] for k in range(3))
            beat = b[np.abs(np.log((c - b) / (b - a))).argmax()]
            return int(np.clip(beat - self.rng.random() * span, 0, last))
        return int(self.rng.integers(last + 1))

    def _alter_heart(self, strip: _Strip) -> None:
        rng = self.rng
        if len(strip.beats) > 3 and np.diff(strip.beats).min() > 0.5 * WORK_RATE:
            if self._chance(0.12):
                width = rng.uniform(0.035, 0.06)
                tall_t = [Wave(rng.uniform(0.22, 0.32), rng.uniform(-1, 1), 1.2 * width, width)]
                for beat in strip.beats:
                    add_beat(strip.x, WORK_RATE, beat / WORK_RATE, tall_t)
            if self._chance(0.25):
                # Blocked beats leave their P wave, and teach that rhythm alone makes no beat.
                for beat in rng.choice(strip.beats, rng.integers(1, 4)).astype(int):
                    strip.erase(beat - 16, beat + 84)
        if self._chance(0.3):
            knots = np.sort(rng.uniform(0, SIZE, 8))
            gain = np.exp(np.interp(_TIME, knots, rng.normal(0, rng.uniform(0.1, 0.7), 8)))
            strip.x = (strip.x - strip.x.mean()) * gain

    def _noise(self) -> Floats:
        track = self.noises[int(self.rng.integers(len(self.noises)))]
        first = self.rng.integers(len(track) - SIZE)
        return track[first : first + SIZE] * np.float64(self.rng.choice([-1.0, 1.0]))

    def _add_noise(self, strip: _Strip) -> None:
        rng = self.rng
        for _ in range(rng.choice(4, p=[0.25, 0.35, 0.27, 0.13])):
            noise = self._noise()
            # Slow noise can be far larger than fast noise before it hides a beat.
            level = log_uniform(rng, 0.03, 0.45) / (0.4 + 2.6 * np.diff(noise).std())
            if self._chance(0.4):
                reach = log_uniform(rng, 0.15, 5) * WORK_RATE
                noise = noise * np.clip((reach - abs(_TIME - rng.integers(SIZE))) / 20, 0, 1)
                level *= log_uniform(rng, 1, 3)
            strip.x += level * noise
        if self.artefacts and self._chance(0.2):
            burst = self.artefacts[int(rng.integers(len(self.artefacts)))]
            first = rng.integers(SIZE - len(burst))
            strip.x[first : first + len(burst)] += rng.uniform(-0.4, 0.4) * burst
        if self._chance(0.15):
            # An electrode pop, or an amplifier that settles after it is switched on.
            first = rng.integers(SIZE) if self._chance(0.6) else rng.integers(WORK_RATE)
            t = _TIME[: SIZE - first] / WORK_RATE
            swing = np.exp(-t / log_uniform(rng, 0.08, 1)) * np.cos(rng.uniform(0, 10) * t)
            swing *= 1 - np.exp(-t / log_uniform(rng, 0.005, 0.06))
            strip.x[first:] += rng.choice([-1, 1]) * log_uniform(rng, 0.7, 20) * swing

    def _alter_device(self, strip: _Strip) -> None:
        rng = self.rng
        if self._chance(0.15):
            pole = np.exp(-2 * np.pi * log_uniform(rng, 0.5, 6) / WORK_RATE)
            strip.x = lfilter([1, -1], [1, -pole], strip.x - strip.x[0])
        if self._chance(0.15):
            strip.x = gaussian_filter1d(strip.x, rng.uniform(0.5, 1.8))
        if self._chance(0.15):
            first = int(rng.integers(-SIZE // 2, SIZE))
            strip.erase(first, first + int(log_uniform(rng, 0.2, 14) * WORK_RATE))
        if self._chance(0.7):
            strip.x += log_uniform(rng, 0.001, 0.02) * self._noise()
