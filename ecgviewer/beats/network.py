"""The default detector: a small convolutional network, run in NumPy.

It scores every 40 ms of the signal from the 2 s on either side, so it weighs shape, size and
rhythm together. Its input is divided by the local QRS size and its first layer is rectified,
so unit and polarity cannot matter. `ecgviewer.training.detector` makes the weights.
"""

import json
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgviewer.beats.conditioning import WORK_RATE, without_baseline
from ecgviewer.beats.series import sums_within
from ecgviewer.errors import EcgError
from ecgviewer.signals import Floats, Indices
from ecgviewer.storage import resource_dir

INPUT_RATE = 100
STRIDE = 4
TAPS = 24
CHANNELS = 24
DILATIONS = (1, 3, 9, 27, 6, 2, 1)
CELL = STRIDE * WORK_RATE // INPUT_RATE
"""Working samples from one score to the next."""

Weights = Mapping[str, Floats]

_REFRACTORY_CELLS = 4
# A beat counts only if the log-odds of those within 4 s add up to this; noise alone seldom does.
_LEAST_EVIDENCE = 7
_COMPANY_CELLS = 100
# Products this small stay in the cache, and BLAS does not wake its threads for them.
_BLOCK = 272
_TILE = 7 * _BLOCK


@cache
def bundled_weights() -> Weights:
    path = resource_dir() / "beats" / "detector.npz"
    try:
        with np.load(path) as archive:
            return dict(archive)
    except (OSError, ValueError) as error:
        raise EcgError(f"Cannot read the beat detector's weights in {path}: {error}") from error


def detector_card() -> dict[str, Any]:
    """Return the card of the bundled weights: their data, command, scores and limits."""
    path = resource_dir() / "beats" / "detector.json"
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError) as error:
        raise EcgError(f"Cannot read the beat detector's card in {path}: {error}") from error


def find_complexes(x: Floats, weights: Weights | None = None) -> Indices:
    """Return rough QRS positions in the conditioned signal `x`."""
    scores = log_odds(network_input(x), weights or bundled_weights())
    return np.minimum(centres_of(scores, likely_cells(scores)), len(x) - 1)


def likely_cells(scores: Floats, least: float = 0.0) -> Indices:
    """Return the cells where the log-odds `scores` peak above `least`, in the company of beats."""
    from scipy.ndimage import maximum_filter1d

    highest = maximum_filter1d(scores, 2 * _REFRACTORY_CELLS + 1, mode="nearest")
    cells = np.flatnonzero((scores > least) & (scores == highest))
    evidence = sums_within(cells, np.maximum(scores[cells], 0), _COMPANY_CELLS)
    return cells[evidence >= _LEAST_EVIDENCE]


def centres_of(scores: Floats, cells: Indices) -> Indices:
    """Return the centre of the probability around each of `cells`, in working samples.

    It is steadier than the highest score itself.
    """
    lags = np.arange(-2, 3)
    mass = 1 + np.tanh(np.take(scores, cells[:, None] + lags, mode="clip") / 2)
    centres = np.rint(CELL * (cells + mass @ lags / mass.sum(axis=1)))
    return np.asarray(np.maximum(centres, 0), np.int64)


def network_input(x: Floats) -> Floats:
    """Return `x` at `INPUT_RATE`, without baseline, in units of the local QRS size."""
    from scipy.ndimage import maximum_filter1d, median_filter, percentile_filter

    x = x[:: WORK_RATE // INPUT_RATE]
    waves = without_baseline(x, 61)
    seconds = np.arange(0, len(x), INPUT_RATE)
    tallest = np.maximum.reduceat(np.abs(without_baseline(waves, 11)), seconds)
    tallest = maximum_filter1d(tallest, 2, mode="nearest")
    size = np.max(
        [
            median_filter(tallest, 9, mode="reflect"),
            # Neither a pause, nor the quiet around a lone beat, nor rounding may be blown up.
            0.35 * percentile_filter(tallest, 75, 41, mode="reflect"),
            0.1 * maximum_filter1d(tallest, 5, mode="nearest"),
            np.full(len(seconds), 1e-6 * np.abs(x).max() + np.finfo(float).tiny),
        ],
        axis=0,
    )
    smooth = np.interp(np.arange(len(x)), seconds + INPUT_RATE // 2, size)
    return np.asarray(waves / smooth, np.float32)


def log_odds(z: Floats, weights: Weights) -> Floats:
    """Return the log-odds of a beat at every `STRIDE`-th sample of the network input `z`."""
    n_cells = -(-len(z) // STRIDE)
    reach = sum(DILATIONS)
    padded = np.pad(z, (TAPS // 2 + reach * STRIDE, TAPS + (reach + _BLOCK) * STRIDE))
    frames = sliding_window_view(padded, TAPS)[::STRIDE]
    scores = np.empty(n_cells, np.float32)
    for first in range(0, n_cells, _TILE - 2 * reach):
        count = min(_TILE - 2 * reach, n_cells - first)
        columns = -(-(count + 2 * reach) // _BLOCK) * _BLOCK
        tile = _forward(np.ascontiguousarray(frames[first : first + columns].T), weights)
        scores[first : first + count] = tile[reach : reach + count]
    return scores


def _forward(frames: Floats, weights: Weights) -> Floats:
    """Score a tile of (tap, cell). Its first and last `sum(DILATIONS)` scores lack context."""
    # Rows: the state `dilation` cells earlier, now and as much later, then ones for the bias.
    stack = np.ones((3 * CHANNELS + 1, frames.shape[1]), np.float32)
    earlier, hidden, later = stack[:-1].reshape(3, CHANNELS, -1)
    update, zeros = np.empty_like(hidden), np.zeros_like(hidden)
    inputs, outputs = _blocks(stack), _blocks(update)
    np.matmul(weights["stem"], _blocks(frames), out=outputs)
    np.log(1 + np.abs(update), out=hidden)
    for dilation, layer in zip(DILATIONS, weights["layers"], strict=True):
        earlier[:, dilation:] = hidden[:, :-dilation]
        later[:, :-dilation] = hidden[:, dilation:]
        np.matmul(layer, inputs, out=outputs)
        hidden += np.maximum(update, zeros, out=update)
    return np.asarray(weights["head"] @ _blocks(hidden) + weights["offset"]).ravel()


def _blocks(matrix: Floats) -> Floats:
    return matrix.reshape(len(matrix), -1, _BLOCK).swapaxes(0, 1)
