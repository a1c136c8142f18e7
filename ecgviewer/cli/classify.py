"""`ecgviewer classify`: one CSV row a record, or one for each window of its timeline."""

import argparse
import csv
import sys
from collections.abc import Sequence
from pathlib import Path

from tqdm import tqdm

from ecgviewer.analysis import analyse
from ecgviewer.cli import report
from ecgviewer.cli.model_options import add_model_option, add_scheduler_option, for_each_record
from ecgviewer.cli.record_options import add_record_options, open_record
from ecgviewer.cohort.notes import Found
from ecgviewer.export.tables import text_cell
from ecgviewer.models import MODELS, Timeline, classify_record, model_card, rhythm_timeline
from ecgviewer.models.applicability import lead_caveat
from ecgviewer.models.labels import LABELS, are_bundled, probability_columns
from ecgviewer.models.prediction import in_label_order
from ecgviewer.records import Record

Row = list[str]


def _headings(labels: Sequence[str]) -> Row:
    probabilities = probability_columns(labels).values()
    return ["record", "label", *probabilities, "uncertain", "start_s", "stop_s", "note"]


COLUMNS = ",".join(_headings(LABELS))
"""The headings for the bundled models. Other classes have other columns of probabilities."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="files or folders")
    add_model_option(parser)
    parser.add_argument(
        "--timeline",
        action="store_true",
        help="one row for each window of the record; AF burden goes to standard error",
    )
    add_scheduler_option(parser)
    add_record_options(parser)


def run(arguments: argparse.Namespace) -> int:
    outputs = model_card(arguments.model).outputs
    if arguments.model not in MODELS:  # damaged weights are one error, and not one for each record
        from ecgviewer.models.model import load_model

        load_model(arguments.model)
    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(_headings(outputs))
    failed = False
    for result in for_each_record(_classify, arguments, "classifying"):
        if result is None:
            failed = True
            continue
        rows, summary = result
        table.writerows(rows)
        if summary:
            report(summary)
    return int(failed)


def _classify(arguments: argparse.Namespace, path: Path) -> tuple[list[Row], str]:
    """Return a record's rows, and a line for standard error."""
    from ecgviewer.models.model import load_model

    record = open_record(path, arguments)
    if arguments.timeline:
        return _timeline_rows(record, arguments.model)
    prediction = classify_record(record, model=arguments.model)
    values = in_label_order(prediction.probabilities)
    row = _row(record, prediction.label, values, prediction.uncertain, prediction.span)
    found = Found.within(analyse(record, None, *prediction.span), *prediction.span)
    caveat = lead_caveat(record.default_lead, load_model(arguments.model).card)
    return [[*row, text_cell(f"{found.around(prediction.note)} {caveat}".strip())]], ""


def _row(
    record: Record, label: str, values: list[float], uncertain: bool, span: tuple[float, float]
) -> Row:
    probabilities = [f"{value:.6f}" for value in values]
    times = [f"{time:.3f}" for time in span]
    return [text_cell(record.name), text_cell(label), *probabilities, str(int(uncertain)), *times]


def _timeline_rows(record: Record, model: str) -> tuple[list[Row], str]:
    with tqdm(desc=record.name, total=100, leave=False, disable=None, delay=1) as bar:
        timeline = rhythm_timeline(
            record, model=model, progress=lambda done: bar.update(round(100 * done) - bar.n)
        )
    windows = zip(timeline.labels, timeline.probabilities, timeline.uncertain, strict=True)
    findings, rows = analyse(record), []
    for index, (label, values, uncertain) in enumerate(windows):
        span = timeline.window(index)
        note = findings.caveat or Found.within(findings, *span).around("")
        rows.append([*_row(record, label, values.tolist(), uncertain, span), note])
    return rows, f"{record.name}: {_summary(timeline)}"


def _summary(timeline: Timeline) -> str:
    if not are_bundled(timeline.classes):
        times = [f"{label} {timeline.seconds(label):.0f} s" for label in timeline.classes]
        return f"{'; '.join(times)}; unreadable: {timeline.unreadable_seconds:.0f} s."
    if timeline.af_burden is None:
        return f"all {timeline.unreadable_seconds:.0f} s are unreadable."
    return (
        f"AF burden {timeline.af_burden:.1%} of {timeline.readable_seconds:.0f} readable s; "
        f"AF episodes: {len(timeline.episodes)}; unreadable: {timeline.unreadable_seconds:.0f} s."
    )
