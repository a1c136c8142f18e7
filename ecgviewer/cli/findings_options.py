"""The options of every command that analyses a record."""

import argparse

from tqdm import tqdm

from ecgviewer.analysis import Thresholds
from ecgviewer.cli import report
from ecgviewer.cli.peaks import add_detector_option
from ecgviewer.findings import Findings
from ecgviewer.records import Record
from ecgviewer.review import Edits, load_edits, reviewed

_THRESHOLDS = {
    "brady": ("brady_bpm", "BPM", "bradycardia is a rate below this"),
    "tachy": ("tachy_bpm", "BPM", "tachycardia is a rate above this"),
    "pause": ("pause_s", "S", "a pause is at least this long"),
}


def add_findings_options(parser: argparse.ArgumentParser) -> None:
    """Add the detector, the thresholds and `--no-edits`."""
    group = parser.add_argument_group("findings")
    group.add_argument("--no-edits", action="store_true", help="ignore edits made in the window")
    for flag, (name, unit, meaning) in _THRESHOLDS.items():
        default = getattr(Thresholds(), name)
        words = f"{meaning} (default: {default:g})"
        group.add_argument(f"--{flag}", type=float, default=default, metavar=unit, help=words)
    add_detector_option(parser)


def thresholds_of(arguments: argparse.Namespace) -> Thresholds:
    """Return the thresholds that the flags give; `EcgError` if they make no sense."""
    return Thresholds(
        **{name: getattr(arguments, flag) for flag, (name, *_) in _THRESHOLDS.items()}
    )


def edits_of(record: Record, arguments: argparse.Namespace) -> Edits:
    """Return the user's edits unless the flags say otherwise, and report those not used."""
    edits = Edits() if arguments.no_edits else load_edits(record)
    for problem in edits.problems:
        report(f"warning: {problem}")
    if edits.items:
        report(f"note: {record.name} includes the edits made in the window; see --no-edits.")
    return edits


def findings_of(
    record: Record,
    edits: Edits,
    arguments: argparse.Namespace,
    start: float = 0.0,
    stop: float | None = None,
) -> Findings:
    """Return the findings from `start` to `stop` s as the window shows them."""
    layout = "Analysing {desc} {percentage:3.0f}%|{bar}| {remaining}"
    with tqdm(None, record.name, 1, False, bar_format=layout, delay=1, disable=None) as bar:
        return reviewed(
            record,
            None,
            start,
            stop,
            edits=edits,
            thresholds=thresholds_of(arguments),
            detector=arguments.detector,
            progress=lambda done: bar.update(done - bar.n),
        )
