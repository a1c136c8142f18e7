"""`ecgviewer evaluate --episodes`: the analysis's episodes against annotations or alarms."""

import argparse
import csv
import math
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from tqdm import tqdm

from ecgviewer.analysis import analyse
from ecgviewer.cli import report
from ecgviewer.cli.model_options import records_in
from ecgviewer.errors import EcgError
from ecgviewer.export.tables import text_cell
from ecgviewer.findings import Findings
from ecgviewer.records import Record, read_annotations, read_record
from ecgviewer.training.episode_scoring import (
    ALARM_TABLE,
    EpisodeScore,
    read_alarms,
    repeats_alarm,
    score_episodes,
)
from ecgviewer.training.scoring import percent

_COLUMNS = (
    *("record", "lead", "label"),
    *("reference_s", "found_s", "duration_sensitivity", "duration_ppv"),
    *("reference_episodes", "found_episodes", "episode_sensitivity", "episode_ppv"),
)
_ALARM_COLUMNS = (
    "alarm",
    "true",
    "found",
    "found_percent",
    "false",
    "repeated",
    "repeated_percent",
)
Row = Iterable[object]


def run(arguments: argparse.Namespace) -> int:
    """Print CSV: a row for each record and label and for each label pooled, or for each alarm."""
    folders = [path for path in arguments.paths if (path / ALARM_TABLE).is_file()]
    if folders and len(arguments.paths) > 1:
        raise EcgError(f"{folders[0]} is scored by its {ALARM_TABLE}, so give it alone.")
    failures: list[Path] = []
    rows = _alarm_rows(arguments, failures) if folders else _episode_rows(arguments, failures)
    csv.writer(sys.stdout, lineterminator="\n").writerows(rows)
    return int(bool(failures))


def _analysed(
    paths: list[Path], arguments: argparse.Namespace, failures: list[Path]
) -> Iterator[tuple[Path, Record, Findings]]:
    for path in tqdm(paths, unit="record", delay=1, leave=False, disable=None):
        try:
            record = read_record(path, lead=arguments.lead)
            for warning in record.warnings:
                report(f"warning: {record.name}: {warning}")
            yield path, record, analyse(record, detector=arguments.detector)
        except EcgError as error:
            report(str(error))
            failures.append(path)


def _episode_rows(arguments: argparse.Namespace, failures: list[Path]) -> list[Row]:
    paths = list(dict.fromkeys(file for path in arguments.paths for file in records_in(path)))
    rows: list[Row] = [_COLUMNS]
    totals: dict[str, EpisodeScore] = defaultdict(EpisodeScore)
    for path, record, found in _analysed(paths, arguments, failures):
        annotations = record.annotations
        if ending := getattr(arguments, "annotator", None):
            annotations = read_annotations(path.with_suffix(f".{ending.lstrip('.')}"), record)
        if not len(annotations.beats) and not annotations.rhythms:
            report(f"{record.name} has no reference beats or rhythms and is left out.")
            continue
        for label, score in score_episodes(record, found, annotations).items():
            totals[label] += score
            if score.reference or score.found:
                rows.append(_episode_row(record.name, found.lead, label, score))
    if not totals:
        raise EcgError("No record with reference beats or rhythms could be scored.")
    return rows + [_episode_row("all", "", label, score) for label, score in totals.items()]


def _episode_row(name: str, lead: str, label: str, score: EpisodeScore) -> Row:
    return (
        *(text_cell(name), text_cell(lead), label),
        *map(_one_decimal, (score.reference_s, score.found_s, *score.by_duration)),
        *(score.reference, score.found, *map(_one_decimal, score.by_episode)),
    )


def _alarm_rows(arguments: argparse.Namespace, failures: list[Path]) -> list[Row]:
    folder = arguments.paths[0]
    alarms = read_alarms(folder)
    paths = {path.stem: path for path in records_in(folder)}
    if absent := [name for name in alarms if name not in paths]:
        raise EcgError(f"{ALARM_TABLE} names {absent[0]}, which is not in {folder}.")
    counts: Counter[tuple[str, bool, bool]] = Counter()
    for path, _, found in _analysed([paths[name] for name in alarms], arguments, failures):
        label, true = alarms[path.stem]
        counts.update((name, true, repeats_alarm(found, label)) for name in (label, "all"))
    rows: list[Row] = [_ALARM_COLUMNS]
    for name in (*dict.fromkeys(label for label, _ in alarms.values()), "all"):
        row: list[object] = [name]
        for true in (True, False):
            repeated = counts[name, true, True]
            total = repeated + counts[name, true, False]
            row += [total, repeated, _one_decimal(percent(repeated, total))]
        rows.append(row)
    return rows


def _one_decimal(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.1f}"
