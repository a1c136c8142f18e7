"""The options of every command that opens records."""

import argparse
import os

from ecgviewer.cli import report
from ecgviewer.records import Record, read_record


def add_record_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for files that leave something unclear")
    group.add_argument("--fs", type=float, metavar="HZ", help="sampling rate")
    group.add_argument("--unit", help="unit of the samples: V, mV, uV, nV or counts")
    group.add_argument("--lead", help="lead or column, by name or by its number from 1")
    group.add_argument(
        "--part", metavar="N", help="one of several recordings in a file; `info` lists them"
    )


def read_with_options(path: str | os.PathLike[str], arguments: argparse.Namespace) -> Record:
    """Open a record with the options of `add_record_options`."""
    part = getattr(arguments, "part", None)
    return read_record(path, arguments.fs, unit=arguments.unit, lead=arguments.lead, part=part)


def open_record(path: str | os.PathLike[str], arguments: argparse.Namespace) -> Record:
    """Open a record with the chosen lead as its default, and report its warnings."""
    record = read_with_options(path, arguments)
    for warning in record.warnings:
        report(f"warning: {record.name}: {warning}")
    return record
