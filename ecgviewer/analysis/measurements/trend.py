"""The intervals of a long record, measured again and again along it."""

import math
from collections.abc import Iterator

from ecgviewer.analysis.measurements.measuring import measure
from ecgviewer.analysis.measurements.results import Measurements
from ecgviewer.analysis.measurements.usual_beats import EXCERPT_S
from ecgviewer.findings import Findings
from ecgviewer.records import Record

MOST_POINTS = 144
"""The default number of points in a trend: one for every ten minutes of a day."""

_TRIES = 6


def interval_trend(
    record: Record, findings: Findings, points: int = MOST_POINTS
) -> Iterator[Measurements]:
    """Yield the measurements of 10 s from each of up to `points` equal parts of the findings.

    Of several stretches in a part, the one with the most normal beats in a row is measured. The
    stretches start at multiples of 10 s. `with_boundaries` lays a user's corrections over each.

    Args:
        record: The record.
        findings: Its beats and episodes. The trend covers their stretch.
        points: The most measurements to make; at least 1.
    """
    for stretch in trend_stretches(findings, points):
        yield measure(record, stretch.start, stretch.stop, findings=stretch)


def trend_stretches(findings: Findings, points: int) -> Iterator[Findings]:
    """Yield the findings of each stretch that `interval_trend` measures."""
    first, end = int(findings.start // EXCERPT_S), math.ceil(findings.stop / EXCERPT_S)
    step = max(1, math.ceil((end - first) / max(1, points)))
    for part in range(first, end, step):
        cells = range(part, min(part + step, end), math.ceil(step / _TRIES))
        whole = findings.between(part * EXCERPT_S, (part + step) * EXCERPT_S)
        stretches = (whole.between(cell * EXCERPT_S, (cell + 1) * EXCERPT_S) for cell in cells)
        best = max(stretches, key=_steadiness)
        if best.start < best.stop:
            yield best


def _steadiness(stretch: Findings) -> tuple[float, bool]:
    """The share of the intervals that run from one normal beat to the next, and are readable."""
    normal, readable = stretch.beats.types == "N", stretch.intervals() > 0
    steady = normal[:-1] & normal[1:] & readable
    return (float(steady.mean()) if len(steady) else 0.0), bool(readable.any())
