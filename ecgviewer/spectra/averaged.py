"""The beat-averaged image of Zhao, Särkkä and Rad (2020), eq. 26."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.signals import Floats, Indices

if TYPE_CHECKING:
    from ecgviewer.spectra import Spectrogram


@dataclass(frozen=True, eq=False)
class AveragedImage:
    """`values` is shaped (frequency, time); the axes hold each pixel's centre.

    `frequencies` are in Hz and `times` in seconds from the R-peak. `segments` beats went in.
    """

    values: Floats
    frequencies: Floats
    times: Floats
    segments: int


def averaged_image(
    spectrogram: "Spectrogram",
    beat_times: Floats,
    *,
    half_width: float = 1.0,
    shape: tuple[int, int] = (50, 50),
) -> AveragedImage:
    """Cut `half_width` seconds (β) around each beat but the first and last, and combine them.

    The result is the segments' mean times their maximum, resized by local averaging.
    """
    if len(beat_times) < 3:
        raise EcgError(f"An averaged image needs at least 3 beats, not {len(beat_times)}.")
    times = spectrogram.times
    step = float(times[-1] - times[0]) / (len(times) - 1)
    reach = round(half_width / step)
    centres = np.round((beat_times[1:-1] - times[0]) / step).astype(np.int64)
    combined = mean_times_maximum(spectrogram.magnitude, centres, reach)
    rows, columns = (local_average(*sizes) for sizes in zip(combined.shape, shape, strict=True))
    return AveragedImage(
        values=rows @ combined @ columns.T,
        frequencies=rows @ spectrogram.frequencies,
        times=columns @ (np.arange(-reach, reach + 1) * step),
        segments=len(centres),
    )


def mean_times_maximum(magnitude: Floats, centres: Indices, reach: int) -> Floats:
    """Eq. 26 over the columns within `reach` of each centre, leaving out gaps and overhangs."""
    total = np.zeros((len(magnitude), 2 * reach + 1), np.float32)
    largest, count = np.zeros_like(total), np.zeros(2 * reach + 1)
    for centre in centres:
        first = max(centre - reach, 0)
        segment = magnitude[:, first : centre + reach + 1]
        offset = first - (centre - reach)
        place = slice(offset, offset + segment.shape[1])
        present = ~np.isnan(segment[0])
        segment = segment if present.all() else np.nan_to_num(segment)
        total[:, place] += segment
        count[place] += present
        np.maximum(largest[:, place], segment, out=largest[:, place])
    combined: Floats = total / np.maximum(count, 1) * largest
    return combined


def local_average(cells: int, pixels: int) -> Floats:
    """Return the matrix (pixels, cells) that resizes an axis, weighting cells by their overlap."""
    edges = np.linspace(0, cells, pixels + 1)
    covered = np.clip(edges[:, None] - np.arange(cells), 0, 1)
    weights: Floats = np.diff(covered, axis=0) * pixels / cells
    return weights
