"""How many leads fit on the paper, and where each one's curve sits in its row."""

from collections.abc import Sequence

import numpy as np

from ecgviewer.signals import Floats

_ROOMY_LANE = 20.0  # mm at 10 mm/mV
_TIGHT_LANE = 11.0  # mm, accepted where it brings a full set of leads into view
_FULL_SET = 6
_LABEL_ROOM = 8.0  # mm more for the analysed lead, which carries the beats' labels


def lanes_that_fit(leads: int, height_mm: float, gain: float) -> int:
    room = (height_mm - _LABEL_ROOM) / max(gain / 10, 0.75)
    if leads * (_TIGHT_LANE if leads >= _FULL_SET else 0.75 * _ROOMY_LANE) <= room:
        return leads
    return max(1, min(leads, int(room / _ROOMY_LANE)))


def lane_heights(analysed: Sequence[bool], height: float, pixels_per_mm: float) -> list[float]:
    """Share `height` px among the rows, given which of them is the analysed lead's."""
    extra = min(_LABEL_ROOM * pixels_per_mm, height / 4) if any(analysed) else 0.0
    return [(height - extra) / len(analysed) + extra * own for own in analysed]


class Levels:
    """Centres each lead in its row, and then holds it still until it would leave the row."""

    def __init__(self) -> None:
        self._levels: dict[str, float] = {}
        self._heights: dict[str, float] = {}

    def forget(self) -> None:
        self._levels.clear()
        self._heights.clear()

    def fit(
        self, lead: str, values: Floats, pixels: float, scale: float | None, zoom: float
    ) -> tuple[float, float]:
        """Return the value for the middle of a row `pixels` high, and the pixels for one unit.

        `scale` is the paper's. Without one the lead is fitted to the row, times `zoom`.
        """
        ordered = np.sort(values[np.isfinite(values)])
        if not len(ordered):
            return self._levels.get(lead, 0.0), scale or 1.0
        ranks = (np.array([0.003, 0.5, 0.997]) * len(ordered)).astype(int)
        low, median, high = map(float, ordered[ranks])
        if scale is None:
            height = self._heights.get(lead, 0.0)
            if high > low and not 0.4 * height < high - low < 1.4 * height:
                height = self._heights[lead] = high - low
            scale = 0.65 * zoom * pixels / (height or 1.0)
        row = pixels / scale
        # Midway between the extremes, but with the baseline well inside the row.
        wanted = min(max((low + high) / 2, median - 0.25 * row), median + 0.25 * row)
        if lead not in self._levels or abs(wanted - self._levels[lead]) > 0.2 * row:
            self._levels[lead] = wanted
        return self._levels[lead], scale
