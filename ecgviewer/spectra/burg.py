"""BurgAR: the root of the one-sided power density of an autoregressive fit to each frame."""

import numpy as np

from ecgviewer.signals import Floats
from ecgviewer.spectra.frames import (
    fourier_basis,
    frame_batches,
    frame_margin,
    frame_parameters,
    make_taper,
)
from ecgviewer.spectra.method import Estimate, Job, Method
from ecgviewer.spectra.parameters import F0, M, Parameter, Settings

ORDER = Parameter(
    name="order",
    symbol="Order",
    help="Poles of the model; a peak takes two.",
    default=8,
    span=(1, 40),
    limits=(1, 512),
)

_BATCH_CELLS = 2**14
_LEAST_UNPREDICTED = 1e-7  # of a frame's power; rounding then stays below 1e-7 of the result
_TINY = np.finfo(float).tiny


def highest_order(length: int) -> int:
    """Return the largest order that a frame of `length` samples can support."""
    return length // 2


def _dot(first: Floats, second: Floats) -> Floats:
    products: Floats = np.einsum("nf,nf->f", first, second)
    return products


def _fit_by_lattice(frames: Floats, order: int) -> tuple[Floats, Floats]:
    """Burg's own recursion, which updates every prediction error at every stage."""
    filters = np.zeros((order + 1, frames.shape[1]))
    filters[0] = 1
    forward = backward = frames
    for stage in range(1, order + 1):
        forward, backward = forward[1:], backward[:-1]
        energy = _dot(forward, forward) + _dot(backward, backward)
        reflection = -2 * _dot(forward, backward) / np.maximum(energy, _TINY)
        forward, backward = forward + reflection * backward, backward + reflection * forward
        filters[: stage + 1] += reflection * filters[stage::-1]
    return filters, (_dot(forward, forward) + _dot(backward, backward)) / (2 * len(forward))


def _fit_by_correlations(frames: Floats, order: int) -> tuple[Floats, Floats]:
    """The same fit from each frame's autocorrelation, in a few operations a pole.

    The forward and backward errors of a filter a have the energy aᵀ·Φ·a, where Φ is twice the
    Toeplitz matrix of the correlations, less the terms that reach beyond the frame. Only the
    product g = Φ·a is kept from stage to stage. The idea is Vos's (2013).
    """
    length, count = frames.shape
    lagged = np.array([_dot(frames[lag:], frames[: length - lag]) for lag in range(order + 1)])
    ends = np.stack([frames[: order + 1], frames[: -order - 2 : -1]], axis=1)
    filters, product, last_row = np.zeros((3, order + 1, count))
    filters[0], product[0] = 1, 2 * lagged[0]
    for stage in range(1, order + 1):
        # The errors at the frame's two ends drop out of the sums, and Φ gains a row.
        inwards = ends[stage - 1 :: -1]
        dropped = np.einsum("nf,nef->ef", filters[:stage], inwards)
        product[:stage] -= np.einsum("ef,nef->nf", dropped, inwards)
        lost = np.einsum("ef,nef->nf", ends[stage - 1], ends[: stage - 1])
        last_row[1:stage] = last_row[: stage - 1] - lost
        last_row[0] = 2 * lagged[stage]
        product[stage] = _dot(last_row[:stage], filters[:stage])
        energy = _dot(filters[:stage], product[:stage])
        reflection = -_dot(filters[:stage], product[stage:0:-1]) / np.maximum(energy, _TINY)
        filters[: stage + 1] += reflection * filters[stage::-1]
        product[: stage + 1] += reflection * product[stage::-1]
    return filters, _dot(filters, product) / (2 * (length - order))


def _fit(frames: Floats, order: int) -> tuple[Floats, Floats]:
    """Fit all frames (one a column) at once; return the error filters and the error variances."""
    with np.errstate(all="ignore"):
        filters, variances = _fit_by_correlations(frames, order)
        # The shortcut subtracts large numbers, so it fails on frames that are nearly predictable.
        rounding = _dot(frames, frames) / len(frames) * _dot(filters, filters)
        doubtful = np.flatnonzero(~(variances > _LEAST_UNPREDICTED * rounding))
    if len(doubtful):
        filters[:, doubtful], variances[doubtful] = _fit_by_lattice(frames[:, doubtful], order)
    return filters, variances


def _compute(job: Job, settings: Settings) -> Estimate:
    taper = make_taper(job, settings)
    taper = taper / np.sqrt(np.mean(taper**2))
    basis = fourier_basis(job, settings["order"] + 1)
    magnitude = np.empty((len(job.columns), len(job.frequencies)), job.dtype)
    for part, frames in frame_batches(job, len(taper), len(taper)):
        tapered = np.multiply(frames.T, taper[:, None], order="C")
        filters, variances = _fit(tapered, settings["order"])
        levels, rows = np.sqrt(2 * variances / job.fs)[:, None], magnitude[part]
        batch = max(1, _BATCH_CELLS // len(job.frequencies))
        for first in range(0, len(rows), batch):
            some = slice(first, first + batch)
            response = np.abs((filters.T[some] @ basis).view(complex))
            response += np.finfo(float).eps
            np.divide(levels[some], response, out=rows[some])
    return Estimate(magnitude.T)


METHOD = Method(
    name="burg",
    title="BurgAR",
    summary="Autoregressive spectrum by Burg's method",
    parameters=(M, F0, *frame_parameters("burg", 0.2), ORDER),
    compute=_compute,
    margin=frame_margin,
    unit="{}/√Hz",
    measures="root of the power density",
    independent_rows=True,
)
