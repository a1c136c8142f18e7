"""The size and the resolution of an exported figure."""

from dataclasses import dataclass, replace

from ecgviewer.errors import EcgError
from ecgviewer.gui.figure_parts import Figure

MM_PER_INCH = 25.4
SIDES = (20.0, 1200.0)
"""The shortest and the longest side, in mm."""
RESOLUTIONS = (36, 2400)
FONT_SIZES = (4.0, 36.0)

_MOST_PIXELS = 2**27  # half a gigabyte in memory
_MOST_COLUMNS = 4000
_ONE_ROW = 0.42  # of the width
_FRAME_EMS, _ROW_EMS = 7.0, 10.5  # for the caption and time axis, and for each row


@dataclass(frozen=True)
class Page:
    """`width` and `height` are in mm, and `font_size` in points.

    Without a `height`, the figure gets one that suits it. `dpi` is the resolution of a PNG, and of
    the pictures inside an SVG or a PDF.
    """

    width: float = 170.0
    height: float | None = None
    dpi: int = 300
    font_size: float = 8.0

    def __post_init__(self) -> None:
        for name, value, (low, high), unit in (
            ("width", self.width, SIDES, "mm"),
            ("height", self.size[1], SIDES, "mm"),
            ("resolution", self.dpi, RESOLUTIONS, "dpi"),
            ("font size", self.font_size, FONT_SIZES, "points"),
        ):
            if not low <= value <= high:
                raise EcgError(
                    f"A figure's {name} must be {low:g} to {high:g} {unit}, not {value:g}."
                )
        across, down = self.pixels(self.dpi)
        if across * down > _MOST_PIXELS:
            raise EcgError(f"{across} × {down} pixels are too many; lower the size or the dpi.")

    @property
    def size(self) -> tuple[float, float]:
        """The width and the height in mm; without a height, that of one row of charts."""
        return self.width, max(_ONE_ROW * self.width, 55) if self.height is None else self.height

    @property
    def columns(self) -> int:
        """How many columns a spectrogram needs that is as wide as the page."""
        return min(self.pixels(self.dpi)[0], _MOST_COLUMNS)

    def pixels(self, dpi: float) -> tuple[int, int]:
        width, height = self.size
        return round(width / MM_PER_INCH * dpi), round(height / MM_PER_INCH * dpi)

    def suited_to(self, figure: Figure) -> "Page":
        """Return the page with room for all the figure's rows, unless it has a height."""
        if self.height is not None or len(figure.rows) == 1:
            return self
        rows = sum(max(chart.size[1] for chart in row) for row in figure.rows)
        points = self.font_size * (_FRAME_EMS + _ROW_EMS * rows)
        return replace(self, height=min(round(points / 72 * MM_PER_INCH), SIDES[1]))
