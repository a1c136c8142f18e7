"""The `ecgviewer` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from ecgviewer import EcgError, __version__

COMMANDS = {
    "info": "rate, length, leads, units and warnings of a record",
    "peaks": "R-peaks as CSV",
    "spectrogram": "one spectrogram as arrays",
    "classify": "rhythm class of files and folders as CSV",
    "export": "a PDF report, pictures, beats or arrays",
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
    words = list(sys.argv[1:] if argv is None else argv)
    command = words.pop(0) if words and words[0] in COMMANDS else None
    module = import_module(f"{__name__}.{(command or 'view').replace('-', '_')}")
    parser = _parser_for(command)
    module.add_arguments(parser)
    arguments = parser.parse_args(words)
    try:
        return int(module.run(arguments) or 0)
    except EcgError as error:
        report(str(error))
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, say `head`, has left; keep the flush at exit quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def report(message: str) -> None:
    """Print `message` as one line on standard error."""
    print("ecgviewer:", " ".join(message.split()), file=sys.stderr)
