"""Stamps that say when packets of samples arrived, and not when each sample was taken.

A strap or a board samples evenly and sends packets, which the receiving computer stamps. A
packet may be late, but the delay then falls again. It stays higher only if samples were lost.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecgviewer.signals import Floats, Indices

SHORTEST_LOSS_S = 0.03

_FEWEST_PACKETS = 3
_LONGEST_BURST_S = 1.0
_LOWEST_RATE = 50.0
_SHORTEST_TRUE_STEP_S = 1e-5
_PROBE_ROWS = 2**20
_CATCH_UP_S, _CATCH_UP_PACKETS = 5.0, 8
_EDGE_PACKETS, _EDGE_LOSS_S = 3, 2.0


@dataclass(frozen=True, eq=False)
class EvenRun:
    """Rows `step` s apart, but for pauses of `lost` s before the packets at index `after`.

    `jitter` (s) is how much the stamps scatter around that.
    """

    step: float
    jitter: float
    after: Indices
    lost: Floats


@dataclass(frozen=True, eq=False)
class Packets:
    """The indices of the first and the last stamp of each packet.

    `inner_step` (s) lies between the stamps within a packet.
    """

    firsts: Indices
    lasts: Indices
    inner_step: float = 0.0


def find_packets(times: Floats, usual_step: float) -> Packets | None:
    """Return the packets that `times` (s) show, or None if they are the times of samples.

    `usual_step` is the mean step (s) over many rows.
    """
    steps = np.diff(times)
    # In a file of a few packets, even "many rows" may all lie within one.
    for step in dict.fromkeys((usual_step, float(steps.mean()))):
        if (starts := _burst_starts(steps, step)) is not None:
            inner = _step_within_bursts(steps, step)
            if inner <= _SHORTEST_TRUE_STEP_S or step * _LOWEST_RATE <= 1:
                return Packets(starts, np.append(starts[1:], len(times)) - 1, inner)
    if _are_late_by_turns(times[:_PROBE_ROWS], usual_step):
        each = np.arange(0, len(times), 1 + len(times) // _PROBE_ROWS)
        return Packets(each, each)
    return None


def _are_late_by_turns(times: Floats, usual_step: float) -> bool:
    """Whether single rows are often held up and then caught up with, as on a serial line.

    The misfit of such stamps stays small, while that of truly random times grows with their number.
    """
    steps = np.diff(times)
    if len(steps) < 100 or np.mean(np.abs(steps) < 0.2 * usual_step) < 0.1:
        return False
    run = fit_even_run(np.arange(len(times)), times)
    if np.mean(np.abs(steps) < 0.2 * run.step) < 0.1:
        return False  # it was long pauses that made the usual step long
    spread = float(np.std(np.delete(steps, run.after - 1)))
    return run.jitter < 0.25 * spread * math.sqrt(len(steps) / (1 + len(run.after)))


def _burst_starts(steps: Floats, usual_step: float) -> Indices | None:
    """Return the index of the first stamp of each burst, or None if the stamps come in none."""
    is_pause = steps > 1.5 * usual_step
    if not _FEWEST_PACKETS - 1 <= np.count_nonzero(is_pause) <= 0.6 * len(steps):
        return None
    starts = np.concatenate([[0], np.flatnonzero(is_pause) + 1])
    inner = _step_within_bursts(steps, usual_step)
    sizes = np.diff(starts)
    size = float(np.median(sizes))
    # Rows that were dropped at random leave pauses too, but not after equal numbers of rows.
    is_regular = size >= 4 and np.mean(np.abs(sizes - size) <= 0.1 * size) >= 0.6
    is_dense = inner <= (0.75 if is_regular else 0.3) * usual_step
    return starts if is_dense and size * inner < _LONGEST_BURST_S else None


def _step_within_bursts(steps: Floats, usual_step: float) -> float:
    """Return the median step (s) between stamps, leaving out the pauses."""
    probe = steps[:_PROBE_ROWS]
    inner = probe[probe <= 1.5 * usual_step]
    return float(np.median(inner)) if len(inner) else usual_step


def fit_even_run(
    rows: Indices, arrivals: Floats, *, step: float | None = None, leeway: float = 0.0
) -> EvenRun:
    """Fit even sampling to the `arrivals` (s) of `rows`, one for each packet.

    `step` (s) is estimated unless given. A lasting delay below `leeway` s is no loss.
    """
    lag = min(3, len(rows) - 1)
    slopes = (arrivals[lag:] - arrivals[:-lag]) / (rows[lag:] - rows[:-lag])
    estimate = step or float(np.median(slopes))
    packet_rows = float(np.median(np.diff(rows)))
    for _ in range(1 if step else 3):
        delays = arrivals - estimate * rows
        after, lost = _losses(delays, estimate * packet_rows, leeway)
        estimate = step or step_between_losses(rows, arrivals, after) or estimate
    delays = arrivals - estimate * rows
    stretches = [part - np.median(part) for part in np.split(delays, after)]
    jitter = float(np.ptp(np.percentile(np.concatenate(stretches), [5, 95])))
    return EvenRun(estimate, jitter, after, lost)


def _losses(delays: Floats, packet_s: float, leeway: float) -> tuple[Indices, Floats]:
    """Return the packets at which the delay rises for good, and by how many seconds."""
    from scipy.ndimage import minimum_filter1d

    ahead = max(_CATCH_UP_PACKETS, round(_CATCH_UP_S / max(packet_s, 1e-5)))
    floor = minimum_filter1d(delays, ahead, mode="nearest", origin=-(ahead // 2))
    rises = np.diff(floor)
    wobble = float(np.median(np.abs(np.diff(delays[:_PROBE_ROWS]))))
    after = np.flatnonzero(rises > max(0.7 * packet_s, 3 * wobble, SHORTEST_LOSS_S, leeway)) + 1
    # The first and last packets may be incomplete, or late with no time left to catch up.
    is_inside = (after >= _EDGE_PACKETS) & (after <= len(delays) - _EDGE_PACKETS)
    after = after[is_inside | (rises[after - 1] > max(_EDGE_LOSS_S, 1.5 * packet_s))]
    return after, rises[after - 1]


def step_between_losses(rows: Indices, arrivals: Floats, after: Indices) -> float | None:
    """Divide time by rows over half of each unbroken stretch. Medians ignore late packets."""
    steps, weights = [], []
    for first, end in pairwise([0, *after.tolist(), len(rows)]):
        if half := (end - first) // 2:
            early, late = slice(first, end - half), slice(first + half, end)
            spans = rows[late] - rows[early]
            steps.append(np.median((arrivals[late] - arrivals[early]) / spans))
            weights.append(float(spans.mean()) ** 2 * half)
    return float(np.average(steps, weights=weights)) if steps else None
