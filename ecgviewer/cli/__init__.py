"""The `ecgviewer` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from ecgviewer import EcgError, __version__
from ecgviewer.cli import console

COMMANDS = {
    "info": "rate, length, leads, units and warnings of a record",
    "peaks": "R-peaks as CSV",
    "spectrogram": "one spectrogram as arrays",
    "classify": "rhythm class of files and folders as CSV",
    "analyse": "class, counts, burdens, intervals and HRV of files and folders as CSV",
    "export": "a PDF report, a figure, findings, a stretch of the signal or arrays",
    "snapshot": "a picture of the window",
    "train": "train a model on a labelled folder",
    "evaluate": "score a model or a beat detector against reference labels",
    "models": "list the bundled models",
    "self-test": "check this installation on a simulated record",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def _parser_for(command: str | None) -> _Parser:
    if command:
        return _Parser(prog=f"ecgviewer {command}", description=COMMANDS[command])
    listing = "\n".join(f"  {name:<13}{summary}" for name, summary in COMMANDS.items())
    parser = _Parser(
        prog="ecgviewer",
        description="Opens the window, or runs a command. For research; not a medical device.",
        epilog=f"commands (each has its own --help):\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"ecgviewer {__version__}")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    # Before NumPy loads: its matrix products are small here, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYTHONSAFEPATH", "1")  # worker processes import nothing from a folder
    console.prepare_streams()
    words = list(sys.argv[1:] if argv is None else argv)
    command = words.pop(0) if words and words[0] in COMMANDS else None
    module = import_module(f"{__name__}.{(command or 'view').replace('-', '_')}")
    parser = _parser_for(command)
    module.add_arguments(parser)
    arguments = parser.parse_args(words)
    if paths := getattr(arguments, "paths", None):
        arguments.paths = list(map(type(paths[0]), console.with_wildcards_expanded(paths)))
    try:
        status = int(module.run(arguments) or 0)
        sys.stdout.flush()
        return status
    except EcgError as error:
        report(str(error))
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        pass  # the reader, say `head`, has all that it wants
    except OSError as error:
        report(console.describe_failure(error))
    console.abandon_output()
    return 1


def report(message: str) -> None:
    """Print `message` as one line on standard error."""
    with suppress(OSError):  # there is nowhere left to say it
        print("ecgviewer:", " ".join(message.split()), file=sys.stderr)
