"""`ecgviewer evaluate --beats` and `--beat-types`: beats against reference annotations."""

import argparse
import csv
import math
import sys
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from tqdm import tqdm

from ecgviewer.analysis import analyse
from ecgviewer.beats import BeatScore, detect_in_record, match_annotations
from ecgviewer.beats.detection import DEFAULT_DETECTOR
from ecgviewer.beats.network import detector_card
from ecgviewer.cli import report
from ecgviewer.cli.model_options import records_in
from ecgviewer.cli.peaks import add_detector_option
from ecgviewer.errors import EcgError
from ecgviewer.export.tables import text_cell
from ecgviewer.models import beat_types
from ecgviewer.models.findings_network import bundled_model
from ecgviewer.models.learned import record_key
from ecgviewer.records import Record, read_annotations, read_record
from ecgviewer.training.beat_scoring import SCORED_TYPES, score_types

_SCORE_COLUMNS = ("beats", "missed", "extra", "sensitivity", "ppv", "f1")
_TYPE_COLUMNS = tuple(f"{kind.lower()}_{name}" for kind in SCORED_TYPES for name in _SCORE_COLUMNS)


@dataclass(frozen=True)
class _Result:
    """A record's `scores`, and whether the model has `learned` from it."""

    name: str
    lead: str
    scores: Sequence[BeatScore]
    learned: bool = False

    def cells(self) -> list[object]:
        cells: list[object] = [text_cell(self.name), text_cell(self.lead)]
        for score in self.scores:
            shares = (score.sensitivity, score.positive_predictivity, score.f1)
            cells += (score.hits + score.misses, score.misses, score.extras)
            cells += ["" if math.isnan(share) else f"{100 * share:.2f}" for share in shares]
        return cells


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_detector_option(parser)
    parser.add_argument(
        "--lead", help="for beats and episodes: the lead to search, by name or number from 1"
    )


def run(arguments: argparse.Namespace) -> int:
    """Score the detector alone. Print a CSV row for each record, and one for all beats pooled."""

    def score(record: Record) -> list[BeatScore]:
        peaks = detect_in_record(record, method=arguments.detector).peaks
        return [match_annotations(record.annotations, peaks, record.fs).score]

    learned = detector_card()["learned"] if arguments.detector == DEFAULT_DETECTOR else {}
    results, failed = _score_records(arguments, score, set(learned.values()))
    _print(_SCORE_COLUMNS, [*results, _pooled("all", results)])
    if seen := sum(result.learned for result in results):
        report(f"warning: the detector learned from {seen} of these {len(results)} records.")
    return int(failed)


def run_types(arguments: argparse.Namespace) -> int:
    """Score the beats of the whole analysis: all of them, those of type V, and those of type S."""

    def score(record: Record) -> list[BeatScore]:
        beats = analyse(record, detector=arguments.detector).beats
        scores = score_types(record.annotations, beats, record.fs)
        return [scores.beats, *map(scores.of_type, SCORED_TYPES)]

    learned = set(bundled_model(beat_types.NAME).card.learned.values())
    results, failed = _score_records(arguments, score, learned)
    unseen = [result for result in results if not result.learned]
    rows, seen = [*results, _pooled("all", results)], len(results) - len(unseen)
    if seen and unseen:
        rows.append(_pooled("unseen", unseen))
    _print(_SCORE_COLUMNS + _TYPE_COLUMNS, rows)
    if seen:
        fair = f' The row "unseen" pools the other {len(unseen)}.' if unseen else ""
        report(f"warning: the model learned from {seen} of these {len(results)} records.{fair}")
    return int(failed)


def _score_records(
    arguments: argparse.Namespace,
    score: Callable[[Record], list[BeatScore]],
    learned: Collection[str],
) -> tuple[list[_Result], bool]:
    """Return the result of each annotated record, and whether any record could not be read."""
    results, failed = [], False
    paths = dict.fromkeys(file for path in arguments.paths for file in records_in(path))
    for path in tqdm(paths, unit="record", delay=1, leave=False, disable=None):
        try:
            record = read_record(path, lead=arguments.lead)
            if ending := getattr(arguments, "annotator", None):
                marks = read_annotations(path.with_suffix(f".{ending.lstrip('.')}"), record)
                record = replace(record, annotations=marks)
            if not len(record.annotations.beats):
                report(f"{record.name} has no reference beats and is left out.")
                continue
            for warning in record.warnings:
                report(f"warning: {record.name}: {warning}")
            keys = (record_key(replace(record, default_lead=name)) for name in record.lead_names)
            seen = any(key in learned for key in keys)
            results.append(_Result(record.name, record.default_lead, score(record), seen))
        except EcgError as error:
            report(str(error))
            failed = True
    if not results:
        raise EcgError("No record with reference beats could be scored.")
    return results, failed


def _pooled(name: str, results: Sequence[_Result]) -> _Result:
    columns = zip(*(result.scores for result in results), strict=True)
    return _Result(name, "", [sum(scores, BeatScore()) for scores in columns])


def _print(columns: Sequence[str], rows: Sequence[_Result]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerows([("record", "lead", *columns), *(row.cells() for row in rows)])
