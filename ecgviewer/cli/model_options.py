"""The options of every command that runs a model over files and folders."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from tqdm import tqdm

from ecgviewer.cli import report
from ecgviewer.errors import EcgError
from ecgviewer.models import DEFAULT_MODEL, MODELS
from ecgviewer.models.batch import for_each
from ecgviewer.models.catalogue import model_folder
from ecgviewer.records import find_records

Result = TypeVar("Result")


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


def for_each_record(
    work: Callable[[argparse.Namespace, Path], Result], arguments: argparse.Namespace, title: str
) -> Iterator[Result | None]:
    """Yield `work(arguments, path)` for each record among `arguments.paths`, in order.

    What fails is reported on standard error and yields None. The progress bar, which is called
    `title`, is out of the way while the caller prints a result.
    """
    paths: list[Path] = []
    for path in arguments.paths:
        try:
            paths += records_in(path)
        except EcgError as error:
            report(str(error))
            yield None
    # A cluster's workers start elsewhere, so they get whole paths.
    if arguments.scheduler and arguments.model not in MODELS:
        arguments.model = str(model_folder(arguments.model))
    sent = [path.absolute() for path in paths] if arguments.scheduler else paths
    results = for_each(partial(work, arguments), sent, title, arguments.scheduler)
    for result, path in zip(results, paths, strict=True):
        with tqdm.external_write_mode():
            if isinstance(result, EcgError):
                report(str(result) if path.stem in str(result) else f"{path.name}: {result}")
            yield None if isinstance(result, EcgError) else result
