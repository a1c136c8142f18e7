"""`ecgviewer evaluate --beats`: a detector's score against reference annotations."""

import argparse
import csv
import math
import sys

from tqdm import tqdm

from ecgviewer.beats import BeatScore, detect_in_record, match_annotations
from ecgviewer.cli import report
from ecgviewer.cli.model_options import records_in
from ecgviewer.cli.peaks import add_detector_option
from ecgviewer.errors import EcgError
from ecgviewer.export.tables import text_cell
from ecgviewer.records import read_record

_COLUMNS = ("record", "lead", "beats", "missed", "extra", "sensitivity", "ppv", "f1")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_detector_option(parser)
    parser.add_argument("--lead", help="with --beats: the lead to search, by name or number from 1")


def run(arguments: argparse.Namespace) -> int:
    """Print a CSV row for each record and one for all beats pooled."""
    rows, total, failed = [], BeatScore(), False
    paths = dict.fromkeys(file for path in arguments.paths for file in records_in(path))
    for path in tqdm(paths, unit="record", delay=1, leave=False, disable=None):
        try:
            record = read_record(path, lead=arguments.lead)
            if not len(record.annotations.beats):
                report(f"{record.name} has no reference beats and is left out.")
                continue
            for warning in record.warnings:
                report(f"warning: {record.name}: {warning}")
            peaks = detect_in_record(record, method=arguments.detector).peaks
        except EcgError as error:
            report(str(error))
            failed = True
            continue
        score = match_annotations(record.annotations, peaks, record.fs).score
        rows.append(_row(record.name, record.default_lead, score))
        total += score
    if not rows:
        raise EcgError("No record with reference beats could be scored.")
    csv.writer(sys.stdout, lineterminator="\n").writerows([_COLUMNS, *rows, _row("all", "", total)])
    return int(failed)


def _row(name: str, lead: str, score: BeatScore) -> list[object]:
    shares = (score.sensitivity, score.positive_predictivity, score.f1)
    percentages = ["" if math.isnan(share) else f"{100 * share:.2f}" for share in shares]
    counts = (score.hits + score.misses, score.misses, score.extras)
    return [text_cell(name), text_cell(lead), *counts, *percentages]
