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

_TINY = np.finfo(float).tiny


def highest_order(length: int) -> int:
    """Return the largest order that a frame of `length` samples can support."""
    return length // 2


def _dot(first: Floats, second: Floats) -> Floats:
    products: Floats = np.einsum("nf,nf->f", first, second)
    return products


def _fit(frames: Floats, order: int) -> tuple[Floats, Floats]:
    """Fit all frames (one a column) at once; return the error filters and the error variances."""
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


def _compute(job: Job, settings: Settings) -> Estimate:
    taper = make_taper(job, settings)
    taper = taper / np.sqrt(np.mean(taper**2))
    basis = fourier_basis(job, settings["order"] + 1)
    magnitude = np.empty((len(job.columns), len(job.frequencies)))
    for part, frames in frame_batches(job, len(taper)):
        tapered = np.multiply(frames.T, taper[:, None], order="C")
        filters, variances = _fit(tapered, settings["order"])
        response = np.maximum(np.abs((filters.T @ basis).view(complex)), np.finfo(float).eps)
        np.divide(np.sqrt(2 * variances / job.fs)[:, None], response, out=magnitude[part])
    return Estimate(magnitude.T)


METHOD = Method(
    name="burg",
    title="BurgAR",
    summary="Autoregressive spectrum by Burg's method",
    parameters=(M, F0, *frame_parameters("burg", 0.2), ORDER),
    compute=_compute,
    margin=frame_margin,
    unit="{}/√Hz",
)
