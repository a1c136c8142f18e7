"""A bank of damped stochastic oscillators, seen as a stationary Gaussian process.

Oscillator j has the pole z = exp((−λ + 2πi·f)·Δt) and the variance v, so the covariance of their
sum at lag n is Re Σ v·zⁿ. Both Kalman methods are this process plus noise.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np
import scipy
from numpy.typing import NDArray

from ecgviewer.signals import Floats
from ecgviewer.spectra.method import check_size

Complexes = NDArray[np.complexfloating[Any, Any]]

_BATCH_CELLS = 2**17


def powers(z: Complexes, count: int) -> Complexes:
    """Return the rows z⁰, z¹ … z^(count − 1)."""
    table = np.empty((count, len(z)), complex)
    table[0] = 1
    done = 1
    while done < count:
        step = min(done, count - done)
        np.multiply(table[:step], table[done - 1] * z, out=table[done : done + step])
        done += step
    return table


def _real_times_complex(real: Floats, table: Complexes) -> Complexes:
    """`real @ table` at half the cost of a complex product."""
    product: Complexes = (real @ np.ascontiguousarray(table).view(float)).view(complex)
    return product


def _carries(inputs: Complexes, decay: Complexes, start: Complexes) -> Complexes:
    """Run `state = decay·state + input`, and return the state before each input."""
    states = np.concatenate([start[None], inputs[:-1]])
    for before, after in pairwise(states):
        after += before * decay
    return states


def _step_groups(
    blocks: Floats, weights: Complexes, decay: Complexes, state: Complexes, scratch: Complexes
) -> Complexes:
    """Run `state = decay·state + block·weights` in every group; return (step, group, pole)."""
    groups, steps, hop = blocks.shape
    by_step = blocks.transpose(1, 0, 2).reshape(-1, hop)
    states = scratch[: len(by_step)]
    np.matmul(by_step, np.ascontiguousarray(weights).view(float), out=states.view(float))
    states = states.reshape(steps, groups, -1)
    decays = np.tile(decay, (groups, 1))  # one flat loop is faster than broadcasting
    for entry in states:
        entry += state * decays
        state = entry
    return states


@dataclass(frozen=True, eq=False)
class Oscillators:
    """`exponents` are the logarithms of the poles; their real parts are negative."""

    exponents: Complexes
    variances: Floats

    @classmethod
    def of(cls, frequencies: Floats, rates: Floats, variances: Floats, fs: float) -> Self:
        """Make them from frequencies (Hz) and decay rates λ (1/s)."""
        return cls(np.asarray(2j * np.pi * frequencies - rates, complex) / fs, variances)

    @property
    def slowest_decay(self) -> float:
        """The smallest decay rate, per sample."""
        return -float(self.exponents.real.max())

    def _split_powers(self, count: int) -> tuple[Complexes, Complexes]:
        """Return two short tables such that z^(a·len(fine) + b) = coarse[a]·fine[b]."""
        width = math.isqrt(count) + 1
        coarse = powers(np.exp(self.exponents * width), count // width + 1)
        return coarse, powers(np.exp(self.exponents), width)

    def _series(self, weights: Floats | Complexes, count: int) -> Floats:
        coarse, fine = self._split_powers(count)
        series: Floats = (coarse * weights).conj().view(float) @ fine.view(float).T
        return series.ravel()[:count]

    def covariance(self, lags: int) -> Floats:
        """Return the covariance of the sum at lags 0 … `lags` − 1."""
        return self._series(self.variances, lags)

    def spectrum(self, size: int) -> Floats:
        """Return the exact power spectrum at the frequencies of a real FFT of `size` points."""
        wrapped = self._series(-self.variances / np.expm1(self.exponents * size), size)
        power: Floats = 2 * scipy.fft.rfft(wrapped).real - self.variances.sum()
        return np.maximum(power, 0)

    def power_sums(self, x: Floats) -> Complexes:
        """Return Σ x[n]·zⁿ for each pole."""
        coarse, fine = self._split_powers(len(x))
        blocks = np.zeros((len(coarse), len(fine)))
        blocks.ravel()[: len(x)] = x
        sums: Complexes = (_real_times_complex(blocks, fine) * coarse).sum(axis=0)
        return sums

    def envelopes(self, x: Floats, samples: range, *, causal: bool = False) -> Floats:
        """Return |Σ exp(−λ|k − n|Δt + iω(k − n))·x[n]| for each k in `samples`.

        One row an oscillator. `causal` sums over n ≤ k only.

        Each sum is a first-order recursion over blocks from one k to the next. Blocks are grouped,
        and a coarse pass finds the state at each group's edge, so that all groups step together.
        """
        rows, columns, hop = len(self.exponents), len(samples), samples.step
        steps = max(1, min(math.isqrt(columns) // 2 + 1, 256 // hop))
        groups = -(-columns // steps)
        width = steps * hop
        check_size(2 * width * rows, "use a smaller hop")
        table = powers(np.exp(self.exponents), width + 1)

        # Block c ends on column c's sample: it enters that column from the past, and the column
        # before from the future.
        start = samples.start - hop + 1
        padded = np.zeros(groups * width + hop)
        end = start + len(padded)
        padded[max(-start, 0) : len(x) - start] = x[max(start, 0) : end]
        past = padded[:-hop].reshape(groups, steps, hop)
        future = padded[hop:].reshape(groups, steps, hop)[:, ::-1]
        behind, ahead = table[-2::-1], table[1:].conj()

        # Both directions run as one recursion; the future's steps are in reverse order.
        inputs = np.empty((groups, 2, rows), complex)
        inputs[:, 0] = _real_times_complex(padded[:-hop].reshape(groups, width), behind)
        inputs[::-1, 1] = _real_times_complex(padded[hop:].reshape(groups, width), ahead)
        edge = np.zeros((2, rows), complex)
        if start > 0:
            edge[0] = self.power_sums(x[:start][::-1])
        if end < len(x):
            edge[1] = self.power_sums(x[end:]).conj() * ahead[0]
        carries = _carries(inputs, np.stack([table[-1], ahead[-1]]), edge)
        directions = [
            (past, behind[-hop:], table[hop], carries[:, 0]),
            (future, ahead[:hop], ahead[hop - 1], carries[::-1, 1]),
        ][: 1 if causal else 2]

        result = np.empty((groups, steps, rows))
        batch = min(groups, max(1, _BATCH_CELLS // (steps * rows)))
        scratch = np.empty((2, steps * batch, rows), complex)
        for begin in range(0, groups, batch):
            part = slice(begin, begin + batch)
            sums = [
                _step_groups(blocks[part], weights, decay, carried[part], out)
                for (blocks, weights, decay, carried), out in zip(directions, scratch, strict=False)
            ]
            if not causal:
                sums[0] += sums[1][::-1]
            np.abs(sums[0].transpose(1, 0, 2), out=result[part])
        return result.reshape(-1, rows)[:columns].T
