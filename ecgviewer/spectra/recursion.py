"""FourierKS sample by sample, for the models that are not stationary.

The filter is eq. 10 of Zhao et al. (2020). The backward pass is that of Bryson and Frazier, which
gives the same mean as eq. 11 without a matrix inverse or stored covariances.
"""

from collections.abc import Iterator

import numpy as np
import scipy

from ecgviewer.signals import Floats
from ecgviewer.spectra.method import Estimate, Job, check_size

_BATCH = 128  # samples between two reports of progress
_FILTER_SHARE = 0.8  # of a smoother's time

_Step = tuple[int, Floats, Floats, Floats]


class _Model:
    """The state is [a₀, a₁ … a_M, b₁ … b_M]. Without `rates` it does a random walk."""

    def __init__(self, job: Job, rates: Floats | None, q: float | Floats) -> None:
        self._job = job
        each = np.broadcast_to(q, len(job.frequencies) + 1)
        self.q: Floats = np.concatenate([each, each[1:]])
        self._rates = None if rates is None else np.concatenate([rates, rates[1:]])
        times = np.arange(len(job.y)) / job.fs if job.timestamps is None else job.timestamps
        self._times = times - times[0]
        self._intervals = np.diff(self._times, prepend=0)
        self.size = 2 * len(job.frequencies) + 1

    def steps(self, progress: tuple[float, float], *, backward: bool = False) -> Iterator[_Step]:
        """Yield k, H_k and the diagonals of Ψ_k and Σ_k, while progress goes through a range."""
        order = -1 if backward else 1
        starts = range(0, len(self._times), _BATCH)[::order]
        for count, start in enumerate(starts):
            self._job.progress(progress[0] + (progress[1] - progress[0]) * count / len(starts))
            part = slice(start, start + _BATCH)
            phases = np.outer(self._times[part], 2 * np.pi * self._job.frequencies)
            basis = np.hstack([np.ones((len(phases), 1)), np.cos(phases), np.sin(phases)])
            if self._rates is None:
                decay = np.ones_like(basis)
                noise = self.q * self._intervals[part, None] * decay
            else:
                exponents = -np.outer(self._intervals[part], self._rates)
                decay, noise = np.exp(exponents), -self.q * np.expm1(2 * exponents)
            for row in range(len(basis))[::order]:
                yield start + row, basis[row], decay[row], noise[row]


def run_recursion(
    job: Job, rates: Floats | None, q: float | Floats, r: float, *, smooth: bool
) -> Estimate:
    """Filter or smooth from the start m = 0, P = diag(q).

    `rates` are λ for a₀ and each frequency, and `q` is one value or one for each of those.
    """
    model = _Model(job, rates, q)
    count, rows = len(job.y), len(job.frequencies)
    check_size(count * model.size * smooth, "with these settings, use a shorter signal")
    gains = np.zeros((count if smooth else 0, model.size))
    weighted_innovations = np.zeros(count)
    magnitude, reconstruction = np.empty((len(job.columns), rows)), np.empty(count)

    def keep(k: int, basis: Floats, mean: Floats) -> None:
        reconstruction[k] = basis @ mean
        if k in job.columns:
            magnitude[job.columns.index(k)] = np.hypot(mean[1 : rows + 1], mean[rows + 1 :])

    blas = scipy.linalg.blas
    mean = np.zeros(model.size)
    covariance = np.asfortranarray(np.diag(model.q))  # BLAS keeps its upper half only
    diagonal = np.einsum("ii->i", covariance)
    shared_rate = rates is not None and np.ptp(rates) == 0
    for k, basis, decay, noise in model.steps((0, _FILTER_SHARE if smooth else 1)):
        mean *= decay
        if shared_rate:
            covariance *= decay[0] ** 2
        elif rates is not None:
            covariance *= decay
            covariance *= decay[:, None]
        diagonal += noise
        if not np.isnan(job.y[k]):
            cross = blas.dsymv(1.0, covariance, basis)
            variance = basis @ cross + r
            weighted_innovations[k] = (job.y[k] - basis @ mean) / variance
            mean += cross * weighted_innovations[k]
            blas.dsyr(-1 / variance, cross, a=covariance, overwrite_a=True)
            if smooth:
                gains[k] = cross / variance
        if not smooth:
            keep(k, basis, mean)

    if smooth:
        halfway = (1 + _FILTER_SHARE) / 2
        adjoints, adjoint = gains, np.zeros(model.size)  # each takes the place of a used gain
        for k, basis, decay, _ in model.steps((_FILTER_SHARE, halfway), backward=True):
            adjoint += basis * (weighted_innovations[k] - gains[k] @ adjoint)
            adjoints[k] = adjoint
            adjoint *= decay
        mean = model.q * adjoint
        for k, basis, decay, noise in model.steps((halfway, 1)):
            mean = decay * mean + noise * adjoints[k]
            keep(k, basis, mean)
    return Estimate(magnitude.T, reconstruction)
