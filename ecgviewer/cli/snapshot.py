"""`ecgviewer snapshot`: the window as a PNG, with no display needed."""

import argparse
import math
import re
from pathlib import Path
from typing import get_args

from ecgviewer.cli import report
from ecgviewer.cli.record_options import add_record_options, open_record
from ecgviewer.cli.view import importing_qt
from ecgviewer.errors import EcgError
from ecgviewer.gui import EXAMPLE_PREFIX
from ecgviewer.gui.state import WorkspaceName
from ecgviewer.gui.theme import THEMES
from ecgviewer.records import Record
from ecgviewer.records.simulated.examples import simulated_record

_SMALLEST, _LARGEST = (640, 480), (7680, 4320)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a record, or an example such as example:af")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.png")
    parser.add_argument(
        "--size", type=parse_size, default=(1920, 1080), metavar="WxH", help="default: 1920x1080"
    )
    parser.add_argument(
        "--workspace", choices=get_args(WorkspaceName), default="spectra", help="default: spectra"
    )
    parser.add_argument("--theme", choices=list(THEMES), default="light")
    parser.add_argument(
        "--start", type=float, default=0.0, metavar="SECONDS", help="where the page begins"
    )
    parser.add_argument("--features", type=lambda text: text.split(","), help=argparse.SUPPRESS)
    add_record_options(parser)


def run(arguments: argparse.Namespace) -> None:
    with importing_qt():
        from ecgviewer.gui.features import FEATURES
        from ecgviewer.gui.snapshot import save_snapshot

    output: Path = arguments.output
    if output.suffix.lower() != ".png":
        raise EcgError(f"A snapshot is a PNG, so its name must end in .png: {output}")
    if not output.parent.is_dir():
        raise EcgError(f"Cannot write {output}: there is no folder {output.parent}.")
    record = open_file_or_example(arguments)
    if not (math.isfinite(arguments.start) and 0 <= arguments.start <= record.duration):
        raise EcgError(f"--start must be from 0 to {record.duration:g} s, not {arguments.start:g}.")
    messages = save_snapshot(
        record,
        output,
        size=arguments.size,
        theme=arguments.theme,
        start=arguments.start,
        workspace=arguments.workspace,
        features=FEATURES if arguments.features is None else arguments.features,
    )
    for message in messages:
        report(f"warning: {message}")


def open_file_or_example(arguments: argparse.Namespace) -> Record:
    if arguments.file.startswith(EXAMPLE_PREFIX):
        return simulated_record(arguments.file.removeprefix(EXAMPLE_PREFIX))
    return open_record(arguments.file, arguments)


def parse_size(text: str) -> tuple[int, int]:
    if match := re.fullmatch(r"([0-9]{1,5})[xX×]([0-9]{1,5})", text):
        width, height = int(match[1]), int(match[2])
        if _SMALLEST[0] <= width <= _LARGEST[0] and _SMALLEST[1] <= height <= _LARGEST[1]:
            return width, height
    limits = " to ".join(f"{width}x{height}" for width, height in (_SMALLEST, _LARGEST))
    raise argparse.ArgumentTypeError(f"{text!r} is not a size from {limits}")
