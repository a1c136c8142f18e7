"""`ecgviewer [PATH...]`: open the window."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ecgviewer.cli.record_options import add_record_options
from ecgviewer.errors import EcgError
from ecgviewer.gui.platform_check import explain_missing_library


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        type=Path,
        metavar="PATH",
        help="records, folders of records, or a simulated example such as example:af",
    )
    add_record_options(parser)


def run(arguments: argparse.Namespace) -> int:
    with importing_qt():
        from ecgviewer.gui import app
        from ecgviewer.gui.opening import OpenRequest

    options = (arguments.fs, arguments.unit, arguments.lead, arguments.part)
    return app.run([OpenRequest(path, *options) for path in arguments.paths])


@contextmanager
def importing_qt() -> Iterator[None]:
    """Turn a failure to import Qt into a line that names what is missing."""
    try:
        yield
    except ImportError as error:
        raise EcgError(explain_missing_library(error)) from error
