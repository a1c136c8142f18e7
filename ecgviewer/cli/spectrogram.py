"""`ecgviewer spectrogram`: one method's arrays, with flags made from its declared parameters."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

from ecgviewer.cli import report
from ecgviewer.cli.record_options import add_record_options, open_record
from ecgviewer.errors import EcgError
from ecgviewer.export.arrays import ARRAY_SUFFIXES, write_spectrograms
from ecgviewer.export.targets import check_target
from ecgviewer.review.presets import find_preset
from ecgviewer.spectra import METHODS, spectrogram
from ecgviewer.spectra.methods import check_columns, resolve_settings
from ecgviewer.spectra.parameters import HOP, Parameter, Settings

_PLAIN_SYMBOLS = str.maketrans(
    {"λ": "lam", "κ": "growth", "ν": "slope", "γ": "gamma", "₀": "0", "·": "*"}
)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _declarations() -> dict[str, dict[str, Parameter]]:
    """Return, by keyword, each method's declaration of it."""
    found: dict[str, dict[str, Parameter]] = {}
    for method in METHODS.values():
        for parameter in method.parameters:
            found.setdefault(parameter.name, {})[method.name] = parameter
    return found


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument(
        "--method", choices=METHODS, type=str.lower, default="fourierks", help="default: fourierks"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT.npz",
        help="gets magnitude (frequency, time), frequencies (Hz) and times (s); or a .mat",
    )
    parser.add_argument("--start", type=float, default=0.0, metavar="S", help="default: 0")
    parser.add_argument(
        "--stop", type=float, default=math.inf, metavar="S", help="default: the end"
    )
    parser.add_argument("--hop", type=int, default=HOP.default, help=f"{HOP.help} Default: 1.")
    parser.add_argument("--preset", help='start from a preset, such as "Paper" or one of your own')
    parser.add_argument(
        "--timestamps",
        action="store_true",
        help="give fourierks a file's uneven samples as they are, and not their even resampling",
    )
    group = parser.add_argument_group("settings of the methods")
    for name, declared in _declarations().items():
        first = next(iter(declared.values()))
        defaults = " and ".join(dict.fromkeys(f"{p.default}" for p in declared.values()))
        users = "all methods" if len(declared) == len(METHODS) else ", ".join(declared)
        # Old Windows code pages cannot print the symbols that the window uses.
        summary = first.help.translate(_PLAIN_SYMBOLS)
        group.add_argument(
            *dict.fromkeys([_flag(name), f"--{name}"]),
            type=type(first.default),
            choices=first.choices or None,
            help=f"{summary} For {users}; default {defaults} {first.unit}".rstrip() + ".",
        )
    add_record_options(parser)


def _settings(arguments: argparse.Namespace, fs: float) -> Settings:
    method, given = METHODS[arguments.method], {}
    for name, declared in _declarations().items():
        if (value := getattr(arguments, name)) is not None:
            if method.name not in declared:
                raise EcgError(f"{_flag(name)} is for {' and '.join(declared)}, not {method.name}.")
            given[name] = value
    preset = find_preset(arguments.preset or "Default", fs)
    settings, notes = resolve_settings(method, fs, given, preset.wanted(method.name))
    for note in notes:
        report(f"note: {note}")
    return settings


def run(arguments: argparse.Namespace) -> None:
    record = open_record(arguments.file, arguments)
    check_target(arguments.output, record, ARRAY_SUFFIXES)
    settings = _settings(arguments, record.fs)
    start, stop = arguments.start, min(arguments.stop, record.duration)
    if not 0 <= start < stop:
        raise EcgError(f"--start and --stop must lie in order within 0 to {record.duration:g} s.")
    hop = int(HOP.checked(arguments.hop))
    check_columns((stop - start) * record.fs / hop, settings["m"])  # before the record is read
    if arguments.timestamps:
        (timestamps, y), origin = record.original(None, start, arguments.stop), 0.0
    else:
        timestamps, y = None, record.signal(None, start, stop)
        origin = round(start * record.fs) / record.fs
    result = spectrogram(y, record.fs, arguments.method, hop=hop, timestamps=timestamps, **settings)
    in_record = replace(result, times=result.times + origin)
    write_spectrograms(arguments.output, record, record.default_lead, [in_record])
