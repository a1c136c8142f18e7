"""From a record to its findings, and from findings to figures. Loads neither Qt nor torch."""

from ecgviewer.analysis.annotated import file_findings
from ecgviewer.analysis.episodes import Thresholds
from ecgviewer.analysis.families import Families, beat_families
from ecgviewer.analysis.measurements import Measurements, measure
from ecgviewer.analysis.pipeline import analyse, analyse_signal
from ecgviewer.analysis.rates import episode_rate, rate_trend
from ecgviewer.analysis.remarking import Remark, remarks
from ecgviewer.analysis.summary import Rate, Summary, clock_time, summarise
from ecgviewer.analysis.variability import Hrv, hrv, normal_intervals

__all__ = [
    "Families",
    "Hrv",
    "Measurements",
    "Rate",
    "Remark",
    "Summary",
    "Thresholds",
    "analyse",
    "analyse_signal",
    "beat_families",
    "clock_time",
    "episode_rate",
    "file_findings",
    "hrv",
    "measure",
    "normal_intervals",
    "rate_trend",
    "remarks",
    "summarise",
]
