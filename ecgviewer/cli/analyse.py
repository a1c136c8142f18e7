"""`ecgviewer analyse`: the class, counts, burdens, intervals and HRV of each record."""

import argparse
import csv
import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ecgviewer.analysis import episode_rate
from ecgviewer.cli.findings_options import (
    add_findings_options,
    edits_of,
    findings_of,
    thresholds_of,
)
from ecgviewer.cli.model_options import add_model_option, add_scheduler_option, for_each_record
from ecgviewer.cli.record_options import add_record_options, open_record
from ecgviewer.cohort.table import cell_text, table_columns, table_row
from ecgviewer.export.tables import text_cell
from ecgviewer.models import classify_record, model_card


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="files or folders")
    parser.add_argument(
        "--json", action="store_true", help="print a list of objects, each with every episode"
    )
    add_model_option(parser)
    add_scheduler_option(parser)
    add_findings_options(parser)
    add_record_options(parser)


def run(arguments: argparse.Namespace) -> int:
    thresholds_of(arguments)  # a wrong flag is one error, and not one for each record
    columns = table_columns(model_card(arguments.model).outputs)
    table = csv.writer(sys.stdout, lineterminator="\n")
    if not arguments.json:
        table.writerow(columns)
    failed, objects = False, []
    for row in for_each_record(_analyse, arguments, "analysing"):
        if row is None:
            failed = True
        elif arguments.json:
            objects.append(row)
        else:
            table.writerow(
                text_cell(row[name]) if column.decimals is None else cell_text(row[name], column)
                for name, column in columns.items()
            )
    if arguments.json:
        print(json.dumps(objects, indent=2))
    return int(failed)


def _analyse(arguments: argparse.Namespace, path: Path) -> dict[str, Any]:
    record = open_record(path, arguments)
    edits = edits_of(record, arguments)
    findings = findings_of(record, edits, arguments)
    prediction = classify_record(record, model=arguments.model)
    row: dict[str, Any] = table_row(record, prediction, findings)
    if arguments.json:
        row["episodes"] = [
            asdict(episode)
            | {"rate_bpm": (rate := episode_rate(findings, episode)) and round(rate, 1)}
            for episode in findings.episodes
        ]
    return row
