"""The options that say where a folder's labels, patients and folds come from."""

import argparse
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from ecgviewer.cli.record_options import read_with_options
from ecgviewer.cohort.label_tables import TableChoice, UnclearColumns, find_table
from ecgviewer.errors import EcgError
from ecgviewer.models.learned import BUNDLED_DATA, bundled_list
from ecgviewer.records import find_records
from ecgviewer.training.dataset import LabelSource

_COLUMNS = ("record_column", "label_column", "patient_column")


def add_label_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "for labels, if the folder's own table will not do"
    ).add_argument
    add("--labels", type=Path, metavar="TABLE", help="a CSV, text or xlsx table of labels")
    add("--record-column", metavar="NAME", help="its column of record names, by heading or number")
    add("--label-column", metavar="NAME", help="its column of labels")
    add(
        "--patient-column", metavar="NAME", help="its column of patients, who then stay in one fold"
    )
    add("--own-labels", action="store_true", help="take the labels that you gave in the window")
    add("--without", action="append", metavar="LABEL", help="leave this label out; may be repeated")
    add(
        "--folds",
        metavar="TABLE",
        help=f"rows of name,fold that list the records to use; {BUNDLED_DATA} is the bundled "
        "models' list (default: the folder's FOLDS.csv)",
    )


def label_source(folder: Path, arguments: argparse.Namespace) -> LabelSource:
    """Return what the options of `add_label_options` and `add_record_options` say."""
    path, columns = arguments.labels, [getattr(arguments, name) for name in _COLUMNS]
    if path is None and any(column is not None for column in columns):
        path = find_table(folder, find_records(folder))
        if path is None:
            raise EcgError(f"No table of labels was found in {folder}; name one with --labels.")
    if arguments.own_labels and columns[1] is None:
        columns[1] = ""  # the table then only names the patients
    folds = arguments.folds and (
        bundled_list() if arguments.folds == BUNDLED_DATA else Path(arguments.folds)
    )
    return LabelSource(
        table=path and TableChoice(path, *columns),
        own=arguments.own_labels,
        folds=folds,
        without=arguments.without or (),
        reader=partial(read_with_options, arguments=arguments),
    )


def label_flags(arguments: argparse.Namespace) -> str:
    """Return the given options as they would be typed, without the folders of their files."""
    words = ["--own-labels"] * arguments.own_labels
    for name in ("labels", *_COLUMNS, "folds", "lead", "fs", "unit"):
        if (value := getattr(arguments, name)) is not None:
            shown = Path(value).name if name in ("labels", "folds") else str(value)
            words += [f"--{name.replace('_', '-')}", shown]
    return shlex.join(
        [*words, *(w for label in arguments.without or () for w in ("--without", label))]
    )


@contextmanager
def naming_the_flags() -> Iterator[None]:
    """Where a table's columns are unclear, say which options settle them."""
    try:
        yield
    except UnclearColumns as error:
        raise EcgError(f"{error} Give --record-column or --label-column.") from error
