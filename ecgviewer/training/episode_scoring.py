"""Scores of found episodes against a record's annotations, by duration and by episode."""

import csv
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np

from ecgviewer.analysis import file_findings
from ecgviewer.analysis.episodes import Thresholds, derive_episodes
from ecgviewer.errors import EcgError
from ecgviewer.findings import EPISODE_LABELS, Findings, episode_label_of, merged_spans
from ecgviewer.models.rhythms.spans import overlapping, without
from ecgviewer.records import Annotations, Record
from ecgviewer.signals import Floats
from ecgviewer.training.scoring import percent

ALARM_TABLE = "alarms.csv"
ALARM_LABELS = {
    "Asystole": "pause",
    "Bradycardia": "brady",
    "Tachycardia": "tachy",
    "Ventricular_Tachycardia": "VT",
    "Ventricular_Flutter_Fib": "VF",
}
"""The episode that repeats each kind of alarm in the PhysioNet/CinC Challenge 2015."""

_ALARM_WINDOW_S = 16.0
_SCORED_WITHOUT_BEATS = ("VF", "VT", "pause", "AF")
# Time that a reference marks so may or may not hold the scored rhythm, and counts on neither side.
_LEFT_OUT = {"VF": ("VT", "noise"), "AF": ("AFL", "noise"), "VT": ("VF", "noise")}
_LEFT_OUT_OTHERWISE = ("noise",)
# A found beat may lie this far from the reference beat on which an episode starts or ends.
_TOLERANCE_S = 0.15


@dataclass(frozen=True)
class EpisodeScore:
    """How the found episodes of one label agree with the reference. Scores add up over records.

    Attributes:
        reference_s: The seconds that have the label in the reference.
        found_s: The seconds in which it was found.
        shared_s: The seconds that are both.
        reference: The number of reference episodes.
        detected: How many of them a found episode overlaps.
        found: The number of found episodes.
        confirmed: How many of them overlap a reference episode.
    """

    reference_s: float = 0.0
    found_s: float = 0.0
    shared_s: float = 0.0
    reference: int = 0
    detected: int = 0
    found: int = 0
    confirmed: int = 0

    def __add__(self, other: "EpisodeScore") -> "EpisodeScore":
        return EpisodeScore(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def by_duration(self) -> tuple[float, float]:
        """Sensitivity and positive predictivity in percent of time; NaN where there is none."""
        return percent(self.shared_s, self.reference_s), percent(self.shared_s, self.found_s)

    @property
    def by_episode(self) -> tuple[float, float]:
        """Sensitivity and positive predictivity in percent of episodes."""
        return percent(self.detected, self.reference), percent(self.confirmed, self.found)


def score_spans(reference: Floats, found: Floats, left_out: Floats) -> EpisodeScore:
    """Compare two sets of `(start, stop)` seconds, outside the time that is `left_out`."""
    reference, found = merged_spans(reference), merged_spans(found)
    true, called = without(reference, left_out), without(found, left_out)
    # An episode counts unless all but its very ends are left out.
    reference = reference[overlapping(reference, true)]
    found = found[overlapping(found, called[np.diff(called)[:, 0] > _TOLERANCE_S])]
    called_s = float(np.diff(called).sum())
    return EpisodeScore(
        reference_s=float(np.diff(true).sum()),
        found_s=called_s,
        shared_s=called_s - float(np.diff(without(called, true)).sum()),
        reference=len(reference),
        detected=int(overlapping(reference, called).sum()),
        found=len(found),
        confirmed=int(overlapping(found, true).sum()),
    )


def score_episodes(
    record: Record,
    found: Findings,
    annotations: Annotations | None = None,
    thresholds: Thresholds | None = None,
) -> dict[str, EpisodeScore]:
    """Score the episodes `found` in `record` against its annotations, for each label but noise.

    The reference is what the annotations mark, and what follows from their beats by the rules of
    `derive_episodes`. Where they have no beats, rates and patterns are not scored.

    Args:
        record: The record.
        found: Its analysis.
        annotations: Annotations to use in place of the record's own.
        thresholds: The limits that the analysis used, if not the default ones.
    """
    given = record.annotations if annotations is None else annotations
    reference = file_findings(record, given)
    marked = [(s.start, s.stop, episode_label_of(s.label)) for s in given.rhythms]
    marked += [(e.start, e.stop, e.label) for e in derive_episodes(reference, thresholds)]

    def spans(*labels: str) -> Floats:
        return merged_spans(np.array([row[:2] for row in marked if row[2] in labels]))

    scored = [label for label in EPISODE_LABELS if label != "noise"]
    return {
        label: score_spans(
            spans(label), found.spans(label), spans(*_LEFT_OUT.get(label, _LEFT_OUT_OTHERWISE))
        )
        for label in (scored if len(given.beats) else _SCORED_WITHOUT_BEATS)
    }


def read_alarms(folder: Path) -> dict[str, tuple[str, bool]]:
    """Return the label of each record's alarm in `alarms.csv`, and whether the alarm was true."""
    path = folder / ALARM_TABLE
    try:
        with path.open(newline="", encoding="utf-8-sig") as lines:
            return {
                row["record"]: (ALARM_LABELS[row["alarm"]], {"0": False, "1": True}[row["true"]])
                for row in csv.DictReader(lines)
            }
    except (OSError, KeyError, UnicodeError, csv.Error) as error:
        raise EcgError(
            f"{path} must be a table with the columns record, alarm"
            f" ({', '.join(ALARM_LABELS)}) and true (0 or 1)."
        ) from error


def repeats_alarm(found: Findings, label: str) -> bool:
    """Tell whether an episode of this `label` reaches into the last 16 s before an alarm."""
    return any(episode.stop > found.stop - _ALARM_WINDOW_S for episode in found.labelled(label))
