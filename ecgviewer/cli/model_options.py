"""The options of every command that runs a model over files and folders."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.models import DEFAULT_MODEL, MODELS
from ecgviewer.records import find_records


def add_model_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model",
        default=DEFAULT_MODEL,
        metavar="NAME",
        help=f"{', '.join(MODELS)}, or a trained model's folder (default: %(default)s)",
    )


def add_scheduler_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run on the workers of this Dask scheduler, which must see the same paths",
    )


def records_in(path: Path) -> Sequence[Path]:
    """Return the records of a folder, of which there must be some, or the file itself."""
    if not path.is_dir():
        return [path]
    if found := find_records(path):
        return found
    raise EcgError(f"There are no ECG records in {path}.")
