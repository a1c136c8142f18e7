"""What a spectral method is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.signals import Floats, Mask, Progress
from ecgviewer.spectra.parameters import Parameter, Settings

MAX_CELLS = 2**28
"""The most values that one array may hold: 2 GiB of them."""


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """`magnitude[j, k]` belongs to `frequencies[j]` (Hz) and `times[k]` (s).

    `gaps` marks the columns whose sample is missing; their values are inferred from the
    neighbours. The Kalman methods also give their `reconstruction` of the signal, one value a
    sample. `settings` holds every value that was used, defaults included.
    """

    magnitude: Floats = field(repr=False)
    frequencies: Floats = field(repr=False)
    times: Floats = field(repr=False)
    method: str
    settings: Settings
    gaps: Mask = field(repr=False)
    reconstruction: Floats | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Job:
    """A checked signal, the rows (Hz) to compute, and the samples that get `columns`."""

    y: Floats
    fs: float
    frequencies: Floats
    columns: range
    timestamps: Floats | None
    progress: Progress


class Estimate(NamedTuple):
    magnitude: Floats
    reconstruction: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class Method:
    """One row of the table of methods.

    `margin(settings, fs)` is how many seconds of signal on either side of a column still show in
    it. `is_slow(settings)` says whether they need a recursion that steps through every sample.
    `unit` is that of the magnitude, with `{}` for the signal's.
    """

    name: str
    title: str
    summary: str
    parameters: tuple[Parameter, ...]
    compute: Callable[[Job, Settings], Estimate]
    margin: Callable[[Settings, float], float]
    is_slow: Callable[[Settings], bool] = lambda settings: False
    unit: str = "{}"
    takes_timestamps: bool = False


def as_slice(indices: range) -> slice:
    return slice(indices.start, indices.stop, indices.step)


def check_size(cells: float, remedy: str) -> None:
    """Refuse an array of `cells` values before it is allocated, if it is too large."""
    if cells > MAX_CELLS:
        gigabytes = cells * np.float64().itemsize / 1e9
        raise EcgError(f"This spectrogram would need {gigabytes:,.1f} GB of memory; {remedy}.")
