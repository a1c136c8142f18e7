"""What one lead shows in each cell of 0.32 s: the waveform network's answer, and lost contact."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ecgviewer.models.rhythms.inputs import (
    CELL,
    CELL_S,
    NOISY,
    RATE,
    STATES,
    network_input,
    usual_size,
    waveform,
)
from ecgviewer.signals import Floats, Indices, Mask, bridge_gaps

Forward = Callable[[Floats], Floats]
"""A network: from (channel, time) to (output, time)."""

# Sizes are shares of the usual QRS height. A living body never gives so straight a line.
_FLAT_CELLS = 5
_FLAT_RANGE = 0.002
# An amplifier that is driven to its limit stays far from the baseline, and all but still.
_PINNED_OFFSET = 4.0
_PINNED_RANGE = 0.04
# An open input picks up the mains, which the network's filters hide from it.
_LEAST_HUM = 0.4
_HUM_RISE = 3.0


@dataclass(frozen=True, eq=False)
class Reading:
    """One lead, cell by cell.

    Attributes:
        states: The probability of each of `STATES`, shaped (state, cell).
        af: The log-odds of AF.
        missing: Whether samples are missing.
    """

    states: Floats
    af: Floats
    missing: Mask


def cell_of(times: Floats, n_cells: int) -> Indices:
    """Return the cell that holds each of `times`, in seconds."""
    return np.clip((times / CELL_S).astype(np.int64), 0, n_cells - 1)


def read_lead(y: Floats, fs: float, times: Floats, network: Forward) -> Reading:
    """Read the lead `y`, sampled at `fs` Hz, whose beats lie at `times` seconds."""
    from scipy.special import softmax

    x = waveform(y, fs)
    size = usual_size(x, np.minimum(np.rint(times * RATE).astype(np.int64), len(x) - 1))
    z = network_input(x / size)
    answers = network(np.pad(z, (0, -len(z) % CELL))[None])
    states = softmax(answers[: len(STATES)], axis=0)
    edges = np.minimum((np.arange(0, len(x), CELL) * fs / RATE).astype(np.int64), len(y) - 1)
    missing = np.add.reduceat(np.isnan(y), edges, dtype=int) > 0.5 * np.diff(edges, append=len(y))
    off = missing | _lost_contact(bridge_gaps(y), edges, x, size[::CELL], states)
    states[:, off] = np.eye(len(STATES))[NOISY, :, None]
    return Reading(states, answers[len(STATES)], missing)


def _lost_contact(y: Floats, edges: Indices, x: Floats, size: Floats, states: Floats) -> Mask:
    """Tell in which cells the line is quiet because the electrode is off, and not the heart."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    highest, lowest = np.maximum.reduceat(y, edges), np.minimum.reduceat(y, edges)
    spread = maximum_filter1d(highest, _FLAT_CELLS) - minimum_filter1d(lowest, _FLAT_CELLS)
    beating = states[STATES.index("beating")] > 0.5
    usual = beating if beating.any() else slice(None)
    level = (highest + lowest) / 2
    pinned = np.abs(level - np.median(level[usual])) > _PINNED_OFFSET * size
    flat = spread <= np.where(pinned, _PINNED_RANGE, _FLAT_RANGE) * size

    cells = np.arange(0, len(x), CELL)
    filtered_out = highest - lowest - np.maximum.reduceat(x, cells) + np.minimum.reduceat(x, cells)
    limit = np.maximum(_LEAST_HUM * size, _HUM_RISE * np.median(filtered_out[usual]))
    humming = minimum_filter1d(filtered_out > limit, _FLAT_CELLS)
    quiet = states[STATES.index("still")] > 0.5
    return np.asarray(
        maximum_filter1d(flat, _FLAT_CELLS) | (maximum_filter1d(humming, _FLAT_CELLS) & quiet)
    )
