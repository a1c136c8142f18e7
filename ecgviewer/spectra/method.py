"""What a spectral method is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.signals import Floats, Mask, Progress
from ecgviewer.spectra.parameters import Parameter, Settings

MAX_CELLS = 2**28
"""The most values that one array may hold: 2 GiB of them."""


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """The magnitude of a signal by frequency and time, as `spectrogram` returns it.

    Attributes:
        magnitude: Shaped (frequency, time), in the signal's unit; for BurgAR in that unit per √Hz.
        frequencies: The frequency of each row, in Hz.
        times: The time of each column, in seconds from the first sample.
        method: The method's name, a key of `METHODS`.
        settings: Every value that was used, by keyword, defaults included.
        gaps: True for each column whose sample is missing. Its values are inferred from the
            neighbouring samples.
        reconstruction: The signal as a Kalman method's model explains it, one value a sample.
            It is None for the other methods.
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
    dtype: np.dtype[Any] = field(default_factory=lambda: np.dtype(np.float64))
    """That of the magnitudes: float64 or float32."""

    @property
    def tolerance(self) -> float:
        """The relative error that an iteration or a cut-off filter may leave."""
        return 1e-8 if self.dtype == np.float64 else 1e-5


class Estimate(NamedTuple):
    magnitude: Floats
    reconstruction: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class Method:
    """One row of the table of methods.

    `margin(settings, fs)` is how many seconds of signal on either side of a column still show in
    it. `is_slow(settings)` says whether they need a recursion that steps through every sample.
    `unit` is that of the magnitude, with `{}` for the signal's, and `measures` says in a few words
    what it is the size of. With `independent_rows`, a row is the same whatever M is.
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
    measures: str = ""
    independent_rows: bool = False


def as_slice(indices: range) -> slice:
    return slice(indices.start, indices.stop, indices.step)


def check_size(cells: float, remedy: str) -> None:
    """Refuse an array of `cells` values before it is allocated, if it is too large."""
    if cells > MAX_CELLS:
        gigabytes = cells * np.float64().itemsize / 1e9
        raise EcgError(f"This spectrogram would need {gigabytes:,.1f} GB of memory; {remedy}.")
