"""The figures of a Holter summary: rates, counts and burdens, in all and by the hour."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from itertools import pairwise

import numpy as np

from ecgviewer.analysis.rates import mean_rate, running_rate
from ecgviewer.findings import EPISODE_LABELS, Episode, Findings, inside_spans, merged_spans
from ecgviewer.signals import Floats, Indices, true_runs

HOUR_S = 3600
_RUN_LABELS = {"S": "SVT", "V": "VT"}
_SHORTEST_RUN = 3


@dataclass(frozen=True)
class Rate:
    """A heart rate of `bpm` beats a minute, at `time` seconds from the start of the record."""

    bpm: float
    time: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Summary:
    """What a stretch of a record holds, in figures.

    Attributes:
        start: Where the stretch begins, in seconds from the start of the record.
        stop: Where it ends.
        analysed_s: Its seconds without gaps and noise.
        noise_s: The seconds of noise.
        counts: The number of beats of each type.
        mean_rate: The beats a minute over all readable intervals, or None.
        lowest: The lowest rate over eight intervals in a row, or None.
        highest: The highest one, or None.
        couplets: For "S" and "V", how often exactly two such beats follow each other.
        runs: For "S" and "V", how often three or more do, at any rate.
        episodes: For each label in `EPISODE_LABELS`, how many episodes begin in the stretch.
        seconds: For each such label, the seconds that it covers outside gaps and noise.
        checked: How many episodes a person has accepted, changed or made.
        unchecked: How many nobody has looked at.
        rejected: How many a person has rejected.
        corrected_beats: How many beats a person has placed or typed.
    """

    start: float
    stop: float
    analysed_s: float
    noise_s: float
    counts: Mapping[str, int]
    mean_rate: float | None
    lowest: Rate | None
    highest: Rate | None
    couplets: Mapping[str, int]
    runs: Mapping[str, int]
    episodes: Mapping[str, int]
    seconds: Mapping[str, float]
    checked: int
    unchecked: int
    rejected: int
    corrected_beats: int
    _begun: tuple[Episode, ...] = field(repr=False)
    _tally: "_Tally" = field(repr=False)

    def burden(self, label: str) -> float | None:
        """Return the share of the analysed time that has this `label`; None if there is none."""
        return min(1.0, self.seconds[label] / self.analysed_s) if self.analysed_s > 0 else None

    @property
    def af_burden(self) -> float | None:
        """The share of the analysed time that is AF, from 0 to 1."""
        return self.burden("AF")

    def longest(self, label: str) -> Episode | None:
        """Return the longest episode with this `label`, or None."""
        episodes = (episode for episode in self._begun if episode.label == label)
        return max(episodes, key=lambda episode: episode.duration, default=None)

    @property
    def longest_pause(self) -> Episode | None:
        """The longest pause, or None."""
        return self.longest("pause")

    @cached_property
    def hours(self) -> tuple["Summary", ...]:
        """The same figures for each hour of the clock, or of the record if it has no clock."""
        clock = self._tally.start_time
        lag = clock.minute * 60 + clock.second + clock.microsecond / 1e6 if clock else 0.0
        inner = range(int((self.start + lag) // HOUR_S) + 1, math.ceil((self.stop + lag) / HOUR_S))
        edges = [self.start, *(hour * HOUR_S - lag for hour in inner), self.stop]
        return tuple(self._tally.summary(start, stop) for start, stop in pairwise(edges))


def summarise(findings: Findings, start_time: datetime | None = None) -> Summary:
    """Return the rates, counts and burdens of `findings`.

    Args:
        findings: What was found in a record, with or without corrections.
        start_time: When the record began. The table by hour then follows the clock.
    """
    return _Tally(findings, start_time).summary(findings.start, findings.stop)


def clock_time(seconds: float, start_time: datetime | None) -> str:
    """Return `seconds` into a record as text: "14:05:09", or "1:15" without a `start_time`."""
    if start_time is not None:
        return (start_time + timedelta(seconds=round(seconds))).strftime("%H:%M:%S")
    minutes, second = divmod(round(seconds), 60)
    hour, minute = divmod(minutes, 60)
    return f"{hour}:{minute:02}:{second:02}" if hour else f"{minute}:{second:02}"


class _Tally:
    """What is worked out once for all findings, so that the hours add up to the whole."""

    def __init__(self, findings: Findings, start_time: datetime | None) -> None:
        self.start_time = start_time
        self._findings = findings
        self._times, self._intervals = findings.times, findings.intervals()
        self._rate_times, self._rates = running_rate(findings)
        self._runs = {kind: self._runs_of(kind) for kind in _RUN_LABELS}
        self._starts = np.array([episode.start for episode in findings.episodes])
        self._lost = merged_spans(np.vstack([findings.gaps / findings.fs, findings.spans("noise")]))
        self._spans = {label: findings.spans(label) for label in EPISODE_LABELS}

    def _runs_of(self, kind: str) -> tuple[Floats, Indices]:
        """Return when each group of two or more beats of a type begins, and its number of beats."""
        chosen = self._findings.beats.types == kind
        first, last = true_runs(chosen[:-1] & chosen[1:] & ~np.isnan(self._intervals)).T
        rejected = [
            (e.start, e.stop) for e in self._findings.rejected if e.label == _RUN_LABELS[kind]
        ]
        kept = ~inside_spans(self._times[first + 1], merged_spans(np.array(rejected)))
        return self._times[first][kept], (last - first + 1)[kept]

    def summary(self, start: float, stop: float) -> Summary:
        def part(times: Floats) -> slice:
            limits = [start if start > self._findings.start else -math.inf, stop]
            return slice(*np.searchsorted(times, limits))

        beats = self._findings.beats[part(self._times)]
        times, rates = (each[part(self._rate_times)] for each in (self._rate_times, self._rates))
        lowest, highest = (
            Rate(float(rates[pick(rates)]), float(times[pick(rates)])) if len(rates) else None
            for pick in (np.argmin, np.argmax)
        )
        lengths = {kind: sizes[part(begins)] for kind, (begins, sizes) in self._runs.items()}
        begun = self._findings.episodes[part(self._starts)]
        labels = Counter(episode.label for episode in begun)
        checked = sum(episode.checked for episode in begun)
        lost = _covered(self._lost, start, stop)
        seconds = {
            label: _covered(merged_spans(np.vstack([spans, self._lost])), start, stop) - lost
            for label, spans in self._spans.items()
        }
        seconds["noise"] = _covered(self._spans["noise"], start, stop)
        return Summary(
            start=start,
            stop=stop,
            analysed_s=max(0.0, stop - start - lost),
            noise_s=seconds["noise"],
            counts=beats.counts(),
            mean_rate=mean_rate(self._intervals[part(self._times[1:])]),
            lowest=lowest,
            highest=highest,
            couplets={kind: int(np.sum(n < _SHORTEST_RUN)) for kind, n in lengths.items()},
            runs={kind: int(np.sum(n >= _SHORTEST_RUN)) for kind, n in lengths.items()},
            episodes={label: labels[label] for label in EPISODE_LABELS},
            seconds=seconds,
            checked=checked,
            unchecked=len(begun) - checked,
            rejected=sum(start <= episode.start < stop for episode in self._findings.rejected),
            corrected_beats=int(beats.corrected.sum()),
            _begun=begun,
            _tally=self,
        )


def _covered(spans: Floats, start: float, stop: float) -> float:
    """Return how many of the seconds from `start` to `stop` lie in the merged `spans`."""
    return float(np.diff(np.clip(spans, start, stop)).sum())
