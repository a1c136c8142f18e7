"""The short-time Fourier transform, scaled so that a sinusoid reads as its amplitude."""

import numpy as np

from ecgviewer.spectra.frames import (
    fourier_basis,
    frame_batches,
    frame_margin,
    frame_parameters,
    make_taper,
)
from ecgviewer.spectra.method import Estimate, Job, Method
from ecgviewer.spectra.parameters import F0, M, Settings


def _compute(job: Job, settings: Settings) -> Estimate:
    # A product with just the wanted rows beats an FFT that is padded to reach their spacing.
    taper = make_taper(job, settings)
    basis = (fourier_basis(job, len(taper)) * (2 * taper / taper.sum())[:, None]).astype(job.dtype)
    pairs = np.result_type(job.dtype, np.complex64)
    magnitude = np.empty((len(job.columns), len(job.frequencies)), job.dtype)
    for part, frames in frame_batches(job, len(taper)):
        np.abs((np.ascontiguousarray(frames, job.dtype) @ basis).view(pairs), out=magnitude[part])
    return Estimate(magnitude.T)


METHOD = Method(
    name="stft",
    title="STFT",
    summary="Short-time Fourier transform",
    parameters=(M, F0, *frame_parameters("stft", 0.16)),
    compute=_compute,
    margin=frame_margin,
    measures="amplitude in the window",
    independent_rows=True,
)
