"""The ticks, numbers and margins that every picture with a colour bar has in common."""

import math

import numpy as np

from ecgviewer.signals import Floats

NARROW_GUTTER = 34
"""Pixels to the left of a picture that need not line up with the trace."""
BAR_GUTTER = 54
"""Pixels to the right of a picture, for its colour bar."""
AXIS_HEIGHT = 19
"""Pixels below a picture, for its time axis."""


def number_text(value: float) -> str:
    """Return `value` to three digits, with a true minus sign."""
    text = f"{value + 0.0:.3g}" if 1e-3 <= abs(value) < 1e3 or not value else f"{value:.1e}"
    return text.replace("e-0", "e-").replace("e+0", "e").replace("-", "−")


def round_steps(low: float, high: float, most: int) -> list[float]:
    """Return the round numbers from `low` to `high` that part it into at most `most` steps."""
    least = 0.95 * (high - low) / most
    if not 0 < least < math.inf:
        return []
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(decade * factor for factor in (1, 2, 2.5, 5, 10) if decade * factor >= least)
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [step * count for count in counts]


def axis_ticks(centres: Floats, pixels: float, spacing: float) -> list[tuple[float, float]]:
    """Return `(value, share of the axis)` for round values about `spacing` px apart.

    `centres` are those of an image's cells, and may be unevenly spaced.
    """
    shares = (np.arange(len(centres)) + 0.5) / len(centres)
    low, high = float(centres[0]), float(centres[-1])
    ticks: list[tuple[float, float]] = []
    for value in sorted(round_steps(low, high, max(1, round(1.3 * pixels / spacing))), key=abs):
        share = float(np.interp(value, centres, shares))
        if all(abs(share - other) * pixels >= 0.7 * spacing for _, other in ticks):
            ticks.append((value + 0.0, share))
    return ticks
