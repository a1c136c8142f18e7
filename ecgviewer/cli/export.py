"""`ecgviewer export`: what the window's Export menu writes, with no display needed."""

import argparse
from dataclasses import replace
from pathlib import Path

from ecgviewer.cli import report
from ecgviewer.cli.export_report import add_report_options, export_report
from ecgviewer.cli.figure import add_figure_options, export_figure, wants_figure
from ecgviewer.cli.findings_options import add_findings_options, edits_of, findings_of
from ecgviewer.cli.record_options import add_record_options
from ecgviewer.cli.snapshot import open_file_or_example, parse_size
from ecgviewer.cli.view import importing_qt
from ecgviewer.errors import EcgError
from ecgviewer.export.annotations import write_annotations, write_beat_annotations
from ecgviewer.export.reports import STRIP
from ecgviewer.export.selection import Selection
from ecgviewer.export.signal_files import write_signal
from ecgviewer.export.tables import write_beat_table, write_findings_table
from ecgviewer.export.targets import check_target
from ecgviewer.gui.theme import THEMES
from ecgviewer.models.classification import EXCERPT_S, LONGEST_STRIP_S
from ecgviewer.records import Record
from ecgviewer.review import note_episodes
from ecgviewer.review.presets import find_preset
from ecgviewer.spectra import METHODS

# What a file with each ending can hold. The first is the default, and `--content` chooses another.
_CONTENTS = {
    ".pdf": ("report",),
    ".png": ("picture",),
    ".svg": ("figure",),
    ".csv": ("beats", "findings", "signal"),
    ".ann": ("findings", "beats"),
    ".atr": ("findings", "beats"),
    ".qrs": ("beats", "findings"),
    ".edf": ("signal",),
    ".hea": ("signal",),
    ".npz": ("arrays",),
    ".mat": ("arrays",),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a record, or an example such as example:af")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT",
        help="its ending says what to write: .pdf a report, .png a panel, .svg a figure, "
        ".csv the beats, "
        ".ann or .atr the findings for WFDB, .qrs the beats for WFDB, .edf or .hea the signal, "
        ".npz or .mat the spectrograms",
    )
    parser.add_argument(
        "--content",
        choices=("beats", "findings", "signal"),
        help="what a table or an annotation file holds: the places of beats, beat types and "
        "episodes, or (as .csv) the samples",
    )
    parser.add_argument("--start", type=float, default=0.0, metavar="S", help="default: 0")
    parser.add_argument(
        "--stop", type=float, metavar="S", help="default: the end, or of a long record 30 s later"
    )
    add_findings_options(parser)
    group = parser.add_argument_group("spectrograms, in a report or as arrays")
    group.add_argument("--method", nargs="+", choices=METHODS, help="default: all")
    group.add_argument("--preset", help='settings saved in the window, or "Paper"')
    add_report_options(parser)
    group = parser.add_argument_group("picture, of the window with its default settings")
    group.add_argument("--panel", help="a wrong name lists all (default: Trace)")
    group.add_argument(
        "--size", type=parse_size, default=(1920, 1080), metavar="WxH", help="of the whole window"
    )
    group.add_argument("--theme", choices=list(THEMES), default="light")
    add_figure_options(parser)
    add_record_options(parser)


def run(arguments: argparse.Namespace) -> None:
    record = open_file_or_example(arguments)
    output: Path = arguments.output
    check_target(output, record, list(_CONTENTS))
    possible = _CONTENTS[output.suffix.lower()]
    content = arguments.content or possible[0]
    if content not in possible:
        raise EcgError(f"A {output.suffix} file cannot hold the {content}; see --content.")
    content = "figure" if wants_figure(arguments) else content
    if content != "report" and (arguments.report or arguments.without):
        raise EcgError(f"--report and --without are for a .pdf report, and not for the {content}.")
    whole = _stretch(record, arguments.start, arguments.stop)
    if content == "report":
        is_strip = (arguments.report or STRIP) == STRIP
        export_report(_selection(record, arguments) if is_strip else whole, arguments)
    elif content == "figure":
        export_figure(
            _selection(record, arguments),
            arguments,
            lambda: findings_of(record, edits_of(record, arguments), arguments).beats.samples,
        )
    elif content == "picture":
        _export_picture(record, arguments)
    elif content == "arrays":
        _selection(record, arguments).write_arrays(output)
    elif content == "signal" and not record.lead().is_ecg:
        write_signal(output, record, None, whole.start, whole.stop)
    else:
        _export_findings(whole, content, arguments)


def _export_findings(stretch: Selection, content: str, arguments: argparse.Namespace) -> None:
    record, output, start, stop = stretch.record, arguments.output, stretch.start, stretch.stop
    edits = edits_of(record, arguments)
    findings = findings_of(record, edits, arguments, start, stop)
    is_table = output.suffix.lower() == ".csv"
    if content == "signal":
        write_signal(output, record, findings, start, stop)
    elif content == "beats":
        write = write_beat_table if is_table else write_beat_annotations
        write(output, record, stretch.within(findings.beats.samples))
    elif is_table:
        notes = [note for note in note_episodes(edits) if note.start <= stop and note.stop >= start]
        write_findings_table(output, record, findings, notes)
    else:
        write_annotations(output, record, findings)


def _stretch(record: Record, start: float, stop: float | None) -> Selection:
    stop = record.duration if stop is None else stop
    return Selection(record=record, lead=record.default_lead, start=start, stop=stop, settings={})


def _selection(record: Record, arguments: argparse.Namespace) -> Selection:
    start, stop = arguments.start, arguments.stop
    if stop is None:
        short = record.true_tones or not record.duration - start > LONGEST_STRIP_S
        stop = record.duration if short else start + EXCERPT_S
        if not short:
            report(f"note: the record is long, so {start:g} to {stop:g} s are used; see --stop.")
    usual = "Test tones" if record.true_tones else "Default"
    tuning = find_preset(arguments.preset or usual, record.fs)
    for note in tuning.notes(record.fs):
        report(f"note: {note}")
    settings = {name: tuning.settings(name, record.fs) for name in arguments.method or METHODS}
    return replace(_stretch(record, start, stop), settings=settings)


def _export_picture(record: Record, arguments: argparse.Namespace) -> None:
    if arguments.preset or arguments.method:
        raise EcgError("A picture has the window's default settings; choose a panel with --panel.")
    stretch = _stretch(record, arguments.start, arguments.stop)
    with importing_qt():
        from ecgviewer.gui.exporting import pictures
        from ecgviewer.gui.features import FEATURES
        from ecgviewer.gui.snapshot import offscreen_window

    features = [name for name in FEATURES if name != "editing" or not arguments.no_edits]
    looks = {"size": arguments.size, "theme": arguments.theme}
    with offscreen_window(record, start=stretch.start, features=features, **looks) as window:
        panel = pictures.find_panel(window.shell, arguments.panel or "Trace")
        pictures.reveal(window.shell, panel)
        if arguments.stop is not None:
            window.state.show(stretch.start, stretch.stop)
        window.shell.background.wait_until_idle(3600)
        picture = pictures.take_picture(panel)
    pictures.write_picture(arguments.output, record, picture)
