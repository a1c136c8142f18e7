"""Rate, intervals, axes and amplitudes, from the median of the usual beats over all leads."""

from ecgviewer.analysis.measurements.measuring import measure
from ecgviewer.analysis.measurements.quantities import with_boundaries
from ecgviewer.analysis.measurements.results import (
    QUANTITIES,
    LeadMeasurements,
    Measurements,
    MedianBeats,
    Quantity,
)
from ecgviewer.analysis.measurements.trend import interval_trend

__all__ = [
    "QUANTITIES",
    "LeadMeasurements",
    "Measurements",
    "MedianBeats",
    "Quantity",
    "interval_trend",
    "measure",
    "with_boundaries",
]
