"""`ecgviewer analyse`: the class, counts, burdens, intervals and HRV of each record."""

import argparse
import json
import sys
from collections.abc import Iterator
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
from ecgviewer.cohort.table import table_columns, table_row
from ecgviewer.export.result_table import print_table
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
    failed = False

    def rows() -> Iterator[dict[str, Any]]:
        nonlocal failed
        for row in for_each_record(_analyse, arguments, "analysing"):
            failed |= row is None
            if row is not None:
                yield row

    if arguments.json:
        print(json.dumps(list(rows()), indent=2))
    else:
        print_table(sys.stdout, columns, rows())
    return int(failed)


def _analyse(arguments: argparse.Namespace, path: Path) -> dict[str, Any]:
    record = open_record(path, arguments)
    edits = edits_of(record, arguments)
    findings = findings_of(record, edits, arguments)
    prediction = classify_record(record, model=arguments.model)
    boundaries = edits.boundary_offsets(0, record.duration)
    row: dict[str, Any] = table_row(record, prediction, findings, boundaries)
    if arguments.json:
        row["episodes"] = [
            asdict(episode)
            | {"rate_bpm": (rate := episode_rate(findings, episode)) and round(rate, 1)}
            for episode in findings.episodes
        ]
    return row
