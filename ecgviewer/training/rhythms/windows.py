"""Random windows for the waveform network, distorted as recordings are, with their labels."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import lfilter

from ecgviewer.models.rhythms.inputs import CELL, RATE, network_input, without_drift
from ecgviewer.signals import Floats, Indices
from ecgviewer.training.rhythms.artefacts import (
    invented_noise,
    log_uniform,
    lost_contact,
    movement,
    resembles_vf,
    tremor,
)
from ecgviewer.training.rhythms.sequences import Sequences
from ecgviewer.training.rhythms.sources import (
    ANYTHING,
    MAY_BE_NOISE,
    MAY_BE_STILL,
    MAY_BEAT,
    MAY_FIBRILLATE,
    UNKNOWN,
    Bits,
    Lead,
)
from ecgviewer.training.rhythms.splicing import Splicer, donor, monomorphic_run

CELLS = 40
SIZE = CELLS * CELL
SHARES = {
    "vf": 0.16,  # around marked VF
    "monomorphic": 0.06,
    "marked": 0.12,  # anywhere in the records that have VF, VT or asystole
    "typed": 0.11,
    "af": 0.09,
    "sinus": 0.05,
    "other": 0.09,
    "noisy": 0.04,
    "unlabelled": 0.01,
    "simulated": 0.02,
    "spliced": 0.21,
    "noise": 0.055,  # with no heart in it
}
"""How often each kind of window is drawn."""

_TIME = np.arange(SIZE)
_MIDDLES = _TIME[CELL // 2 :: CELL]
_NEIGHBOURING = uniform_filter1d(np.eye(CELLS), 3, axis=0, mode="nearest").clip(0) / CELL
_NOISE_TRACKS = 1200
# The size of added noise, as a share of the signal's, up to which a cell is surely readable and
# from which it surely is not.
_BEAT_NOISE = (0.15, 0.32)
_STILL_NOISE = (0.05, 0.14)
_VF_NOISE = (0.6, 1.6)


def _sharp(x: Floats) -> Floats:
    """Keep what is as steep as a QRS complex."""
    return np.asarray(x - np.convolve(x, np.full(13, 1 / 13), "same"))


def _cell_rms(x: Floats) -> Floats:
    """Return the root mean square of `x` in each cell and its two neighbours."""
    cells = x.reshape(CELLS, CELL)
    return np.asarray(np.sqrt(_NEIGHBOURING @ np.einsum("ij,ij->i", cells, cells)))


class Windows:
    """Draws training windows from `leads` by kind, with `noises` as recorded noise."""

    def __init__(
        self,
        leads: Mapping[str, Sequence[Lead]],
        noises: Sequence[Floats],
        sequences: Sequences,
        rng: np.random.Generator,
    ) -> None:
        self._rng = rng
        every = [lead for group in leads.values() for lead in group]
        self._leads = {kind: list(group) for kind, group in leads.items() if group}
        self._vf = [(lead, at) for lead in every if len(at := self._vf_seconds(lead))]
        normal = [
            [d for lead in leads.get(kind, ()) if (d := donor(lead, "N"))]
            for kind in ("typed", "typed", "sinus")
        ]
        ventricular = [d for lead in leads.get("typed", ()) if (d := donor(lead, "V"))]
        self._splicer = Splicer([group for group in normal if group], ventricular, sequences, rng)
        recorded = [*noises, *(lead.x for lead in leads.get("noisy", ()) if lead.clear.sum() < 3)]
        self._invented = [invented_noise(rng, 2 * SIZE) for _ in range(_NOISE_TRACKS)]
        self._invented += [movement(rng, 2 * SIZE) for _ in range(_NOISE_TRACKS // 2)]
        self._recorded = [x for x in recorded if len(x) > SIZE] or self._invented
        self._tremors = [tremor(rng, 2 * SIZE) for _ in range(_NOISE_TRACKS // 3)]
        at_hand = {*self._leads, "noise", "monomorphic"}
        at_hand |= {kind for kind, some in (("vf", self._vf), ("spliced", any(normal))) if some}
        self._kinds = [kind for kind in SHARES if kind in at_hand]
        self._cumulative = np.cumsum([SHARES[kind] for kind in self._kinds])
        # A long episode counts for more than a short one, but far from in proportion.
        self._vf_cumulative = np.cumsum([len(at) ** 0.4 for _, at in self._vf])

    @staticmethod
    def _vf_seconds(lead: Lead) -> Indices:
        return RATE * np.flatnonzero(lead.states[::RATE] == MAY_FIBRILLATE)

    def draw(self) -> tuple[Floats, Bits, Bits]:
        """Return a network input, and for each cell its possible states and its AF label."""
        rng = self._rng
        kind = self._kinds[self._choose(self._cumulative)]
        if kind == "noise":
            x, states, af = self._noise_alone()
        else:
            x, states, af = self._strip(kind)
            if kind in ("vf", "monomorphic") and self._chance(0.35 if kind == "vf" else 0.6):
                x, states, af = self._among_beats(x, states, af)
            x = self._with_noise(self._with_gain(x, states), states)
            if self._chance(0.03):
                self._lose_contact(x, states)
        z = network_input(rng.choice([-1, 1]) * self._through_device(x)) * rng.uniform(0.85, 1.15)
        if self._chance(0.1):
            # Records end, and the network must answer up to the edge.
            end = rng.integers(CELLS // 2, CELLS)
            z[end * CELL :], states[end:], af[end:] = 0, ANYTHING, UNKNOWN
        af[(states & (MAY_BEAT | MAY_BE_STILL)) == 0] = UNKNOWN
        return z, states, af

    def _chance(self, p: float) -> bool:
        return self._rng.random() < p

    def _choose(self, cumulative: Floats) -> int:
        return int(np.searchsorted(cumulative, self._rng.random() * cumulative[-1]))

    def _strip(self, kind: str) -> tuple[Floats, Bits, Bits]:
        """Return undistorted samples, with the states and the AF label of each cell."""
        if kind == "monomorphic":
            x, states, af = monomorphic_run(self._rng, SIZE)
        else:
            x, states, af = self._splicer.strip(SIZE) if kind == "spliced" else self._piece(kind)
        return x, states[_MIDDLES], af[_MIDDLES]

    def _some_time(self, shortest_s: float, longest_s: float) -> Floats:
        """Return 1 for the samples of a random stretch, and 0 outside it, with quick ramps."""
        reach = log_uniform(self._rng, shortest_s, longest_s) * RATE / 2
        return np.asarray(np.clip((reach - abs(_TIME - self._rng.integers(SIZE))) / 12, 0, 1))

    def _among_beats(self, x: Floats, states: Bits, af: Bits) -> tuple[Floats, Bits, Bits]:
        """Keep only a stretch of `x`, within another patient's rhythm, so that its ends count."""
        kinds = [kind for kind in ("typed", "marked", "other", "af") if kind in self._leads]
        if not kinds:
            return x, states, af
        around, its_states, its_af = self._strip(kinds[self._rng.integers(len(kinds))])
        share = self._some_time(2.5, 16)
        inside = share[_MIDDLES] > 0.5
        joined = np.where(inside, states, its_states)
        joined[np.convolve(np.diff(inside, prepend=inside[0]), [1, 1])[1:] > 0] |= MAY_BEAT
        x = share * x * log_uniform(self._rng, 0.6, 2) + (1 - share) * around
        return x, joined, np.where(inside, af, its_af)

    def _lose_contact(self, x: Floats, states: Bits) -> None:
        """Replace a stretch of `x` by an overload, whose quiet tail is no asystole."""
        first = int(self._rng.integers(SIZE - 2 * RATE))
        end = min(SIZE, first + int(log_uniform(self._rng, 1.5, 8) * RATE))
        swing = np.pad(lost_contact(self._rng, SIZE - first), (first, 0))
        x[first:end] *= self._rng.uniform(0, 0.02)
        x += without_drift(swing)
        states[first // CELL : end // CELL] = MAY_BE_NOISE
        states[first // CELL + 12 : end // CELL] |= MAY_BE_STILL
        states[end // CELL : end // CELL + 3] |= MAY_BE_NOISE

    def _piece(self, kind: str) -> tuple[Floats, Bits, Bits]:
        rng = self._rng
        speed = np.exp(np.clip(rng.normal(0, 0.12), -0.22, 0.25))
        span = int(SIZE * speed) + 2
        if kind == "vf":
            lead, seconds = self._vf[self._choose(self._vf_cumulative)]
            middle = rng.choice(seconds) + rng.integers(-span // 2, span // 2)
        else:
            lead = self._leads[kind][rng.integers(len(self._leads[kind]))]
            middle = rng.integers(len(lead.x))
            if len(lead.beats) > 200 and self._chance(0.6):
                # Of a few places, take the fastest or the most uneven.
                firsts = rng.integers(len(lead.beats) - 9, size=8)
                intervals = np.diff(lead.beats[firsts[:, None] + np.arange(9)]) + 1
                uneven = np.abs(np.diff(np.log(intervals))).sum(axis=1)
                score = uneven if self._chance(0.6) else -intervals.sum(axis=1)
                middle = lead.beats[firsts[score.argmax()] + 4]
        first = int(np.clip(middle - span // 2, 0, max(0, len(lead.x) - span)))
        piece = lead.x[first : first + span]
        at = _TIME * speed
        index, beyond = first + np.minimum(at.astype(int), len(piece) - 1), at >= len(piece)
        states, af = lead.states[index], lead.af[index]
        states[beyond], af[beyond] = ANYTHING, UNKNOWN
        return np.interp(at, np.arange(len(piece)), piece, right=0), states, af

    def _with_gain(self, x: Floats, states: Bits) -> Floats:
        rng = self._rng
        if self._chance(0.3):
            knots = np.sort(rng.uniform(0, SIZE, 6))
            x = x * np.exp(np.interp(_TIME, knots, rng.normal(0, rng.uniform(0.1, 0.5), 6)))
        elif self._chance(0.06):
            # Beats that shrink are still beats.
            x = x * (1 - (1 - log_uniform(rng, 0.08, 0.4)) * self._some_time(3, 20))
        fibrillating = states == MAY_FIBRILLATE
        if fibrillating.any() and self._chance(0.4):
            gains = np.where(fibrillating, log_uniform(rng, 0.2, 1.5), 1)
            x = x * np.interp(_TIME, _MIDDLES, gains)
        return np.asarray(x * np.exp(rng.normal(0, 0.25)))

    def _track(self, tracks: Sequence[Floats]) -> Floats:
        track = tracks[int(self._rng.integers(len(tracks)))]
        first = self._rng.integers(len(track) - SIZE)
        x = track[first : first + SIZE].astype(float)
        return np.asarray((x if self._chance(0.5) else x[::-1]) / np.sqrt(x @ x / SIZE + 1e-12))

    def _noise(self) -> Floats:
        return self._track(self._recorded if self._chance(0.4) else self._invented)

    def _noise_alone(self) -> tuple[Floats, Bits, Bits]:
        x = self._noise() + self._noise() * log_uniform(self._rng, 0.005, 1)
        x *= log_uniform(self._rng, 0.15, 1)
        states = np.full(CELLS, MAY_BE_NOISE | MAY_FIBRILLATE * resembles_vf(x), np.int8)
        states[_cell_rms(x) < 0.1 * max(1, np.abs(x).max() / 2)] |= MAY_BE_STILL
        return x, states, np.full(CELLS, UNKNOWN, np.int8)

    def _with_noise(self, x: Floats, states: Bits) -> Floats:
        """Add noise to `x`, and change `states` where it hides the signal."""
        rng = self._rng
        added = log_uniform(rng, 0.002, 0.025) * self._noise()
        for _ in range(rng.choice(3, p=[0.45, 0.4, 0.15])):
            shaking = self._chance(0.15) and not (states == MAY_FIBRILLATE).any()
            noise = self._track(self._tremors) if shaking else self._noise()
            level = log_uniform(rng, 0.02, 0.3)
            if self._chance(0.5):
                noise = noise * self._some_time(0.8, 12)
                level = log_uniform(rng, 0.08, 0.6 if shaking else 2.5)
            added += level * noise
        peaks = np.abs(_sharp(x)).reshape(-1, 5 * CELL).max(axis=1)
        qrs = max(float(np.sort(peaks)[len(peaks) // 2]), 0.25)
        size, sharp_size = _cell_rms(added), _cell_rms(_sharp(added))
        fibrillating, still = states == MAY_FIBRILLATE, states == MAY_BE_STILL
        share = np.maximum(sharp_size, 0.25 * size) / qrs
        share[still] = np.maximum(sharp_size, 0.5 * size)[still]
        share[fibrillating] = (size / (_cell_rms(x) + 1e-6))[fibrillating]
        limits = np.array([_BEAT_NOISE, _STILL_NOISE, _VF_NOISE])[still + 2 * fibrillating]
        hidden = (share > limits[:, 1]) & (states != ANYTHING)
        states[share > limits[:, 0]] |= MAY_BE_NOISE
        states[hidden] = MAY_BE_NOISE | states[hidden] & MAY_FIBRILLATE
        return np.asarray(x + added)

    def _through_device(self, x: Floats) -> Floats:
        rng = self._rng
        if self._chance(0.25):
            pole = np.exp(-2 * np.pi * log_uniform(rng, 0.4, 2.5) / RATE)
            x = lfilter([1, -1], [1, -pole], x - x[0])
        if self._chance(0.2):
            x = gaussian_filter1d(x, rng.uniform(0.4, 1.1))
        if self._chance(0.05):
            x = np.clip(x, *np.quantile(x, [rng.uniform(0, 0.04), rng.uniform(0.96, 1)]))
        return x
