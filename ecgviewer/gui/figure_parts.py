"""What a figure holds, apart from how it is painted. Any feature can describe its panels so."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from ecgviewer.gui.colours import Scale
from ecgviewer.signals import Floats

Segment = tuple[float, float, float, float]
"""A straight line: x and y of its start, then of its end."""


@dataclass(frozen=True)
class Axis:
    """`label` names the quantity and its unit, as in "Time (s)"."""

    label: str
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Raster:
    """Values in colour, shaped (row, column), with the first row at the bottom.

    Attributes:
        scale: The colours. Its unit labels the colour bar; without one there is no bar.
        extent: The left, right, bottom and top edge on the axes. None fills the plot.
        smooth: Whether to interpolate between the values, or to show each as a block.
    """

    values: Floats
    scale: Scale
    extent: tuple[float, float, float, float] | None = None
    smooth: bool = True


@dataclass(frozen=True, eq=False)
class Chart:
    """One plot of a figure. All coordinates are on its axes, or from 0 to 1 if it has none.

    Attributes:
        note: Follows the title, and gives the settings.
        curve: The x and y of a line, which breaks where y is NaN.
        dots: The x and y of points to mark.
        contours: Lines over the raster. Each further set is drawn bolder.
        message: Stands in the plot if it has nothing to show.
        size: Its width and height, relative to its neighbours'.
    """

    title: str = ""
    note: str = ""
    x: Axis | None = None
    y: Axis | None = None
    raster: Raster | None = None
    curve: tuple[Floats, Floats] | None = None
    dots: tuple[Floats, Floats] | None = None
    contours: Sequence[Sequence[Segment]] = ()
    message: str = ""
    size: tuple[float, float] = (1, 1)


@dataclass(frozen=True, eq=False)
class Figure:
    """Rows of equally many charts over a caption. Neighbours share equal axes and colour bars."""

    rows: Sequence[Sequence[Chart]]
    caption: str = ""


@runtime_checkable
class Drawable(Protocol):
    """A panel that has a better form for a paper than its look on the screen."""

    def figure(self) -> Figure:
        """Return what the panel shows now, or raise `EcgError` if that is nothing."""
