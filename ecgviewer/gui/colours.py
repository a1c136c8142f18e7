"""Colour maps, and pictures turned into images with them."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PyQt6.QtGui import QColor, QImage

from ecgviewer.gui.state import Topic
from ecgviewer.signals import Floats
from ecgviewer.spectra.picture import DB_RANGE

COLOUR_MAPS = {
    "viridis": "Viridis",
    "magma": "Magma",
    "cividis": "Cividis",
    "turbo": "Turbo",
    "CET-L1": "Grey",
}
COLOUR_MAP = Topic("viridis")
"""The chosen one of them, for other features' pictures."""
DIVERGING = "CET-D1"

_SHADES = 255  # the last of a byte's values is for gaps


@cache
def shades(colour_map: str) -> NDArray[np.uint32]:
    """Return the map's colours from low to high, as 0xffRRGGBB."""
    rgb = pg.colormap.get(colour_map).getLookupTable(nPts=_SHADES, alpha=False).astype(np.uint32)
    packed: NDArray[np.uint32] = 0xFF000000 | rgb[:, 0] << 16 | rgb[:, 1] << 8 | rgb[:, 2]
    return packed


def round_up(level: float) -> float:
    """Round to two digits, so that a colour bar reads well and does not jitter."""
    if level <= 0:
        return 1.0
    step = 10.0 ** (math.floor(math.log10(level)) - 1)
    return float(f"{math.ceil(level / step - 1e-6) * step:.2g}")


@dataclass(frozen=True)
class Scale:
    """The values at the two ends of a colour map, and their unit."""

    low: float
    high: float
    unit: str
    colour_map: str

    @property
    def resting_colour(self) -> QColor:
        """The colour of no signal."""
        return QColor(int(shades(self.colour_map)[_SHADES // 2 * (self.colour_map == DIVERGING)]))

    def image(self, values: Floats, gap_colour: str) -> QImage:
        """Colour `values`, whose first row goes to the bottom."""
        steps = np.empty(values.shape, np.result_type(values, np.float32))
        np.multiply(values[::-1], _SHADES / (self.high - self.low), out=steps)
        if self.low:
            steps -= self.low * _SHADES / (self.high - self.low)
        steps.clip(0, _SHADES - 1, out=steps)
        indices = np.fmin(steps, _SHADES, out=steps).astype(np.uint8)  # fmin replaces NaN
        rows, columns = indices.shape
        pixels = indices.tobytes()  # named, because the image only borrows them
        image = QImage(pixels, columns, rows, columns, QImage.Format.Format_Indexed8)
        image.setColorTable(_colour_table(self.colour_map, gap_colour))
        return image.convertToFormat(QImage.Format.Format_RGB32)


def decibel_scale(top: float, colour_map: str) -> Scale:
    """Return the logarithmic scale that reaches up to the magnitude `top`."""
    high = math.ceil(20 * math.log10(top))
    return Scale(high - DB_RANGE, high, "dB", colour_map)


@cache
def _colour_table(colour_map: str, gap_colour: str) -> list[int]:
    return [*shades(colour_map).tolist(), QColor(gap_colour).rgb()]


@cache
def colour_bar(colour_map: str) -> QImage:
    return Scale(0, 1, "", colour_map).image(np.linspace(0, 1, _SHADES)[:, None], "black")
