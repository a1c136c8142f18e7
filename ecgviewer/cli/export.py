"""`ecgviewer export`: what the window's Export menu writes, with no display needed."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecgviewer.beats import detect_in_record
from ecgviewer.cli import report
from ecgviewer.cli.model_options import add_model_option
from ecgviewer.cli.peaks import add_detector_option
from ecgviewer.cli.record_options import add_record_options
from ecgviewer.cli.snapshot import open_file_or_example, parse_size
from ecgviewer.cli.view import importing_qt
from ecgviewer.errors import EcgError
from ecgviewer.export.annotations import write_beat_annotations
from ecgviewer.export.selection import Selection
from ecgviewer.export.tables import write_beat_table
from ecgviewer.export.targets import check_target
from ecgviewer.gui.theme import THEMES
from ecgviewer.gui.trace.filters import DisplayFilters
from ecgviewer.models import Prediction, classify_record, model_card
from ecgviewer.models.classification import EXCERPT_S, LONGEST_STRIP_S
from ecgviewer.records import Record
from ecgviewer.review.edit_files import load_edits
from ecgviewer.review.edits import Edits
from ecgviewer.review.presets import find_preset
from ecgviewer.signals import Indices
from ecgviewer.spectra import METHODS

_KINDS = {
    "report": (".pdf",),
    "picture": (".png",),
    "table": (".csv",),
    "annotations": (".ann", ".qrs", ".atr"),
    "arrays": (".npz", ".mat"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a record, or an example such as example:af")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT",
        help="its ending says what to write: .pdf a report, .png a panel, .csv the beats, "
        ".ann .qrs or .atr the beats for WFDB, .npz or .mat the spectrograms",
    )
    parser.add_argument("--start", type=float, default=0.0, metavar="S", help="default: 0")
    parser.add_argument(
        "--stop", type=float, metavar="S", help="default: the end, or of a long record 30 s later"
    )
    parser.add_argument("--no-edits", action="store_true", help="ignore edits made in the window")
    add_detector_option(parser)
    group = parser.add_argument_group("spectrograms, in a report or as arrays")
    group.add_argument("--method", nargs="+", choices=METHODS, help="default: all")
    group.add_argument("--preset", help='settings saved in the window, or "Paper"')
    group = parser.add_argument_group("report")
    add_model_option(parser)
    group.add_argument("--speed", type=int, choices=(25, 50), default=25, help="mm/s")
    group.add_argument("--gain", type=int, choices=(5, 10, 20), default=10, help="mm/mV")
    group.add_argument("--page", choices=("a4", "letter"), type=str.lower, default="a4")
    group.add_argument("--all-leads", action="store_true", help="print every ECG lead")
    group.add_argument(
        "--patient-details", action="store_true", help="print them, if there are any"
    )
    group.add_argument("--baseline", action="store_true", help="filter out baseline wander")
    group.add_argument("--notch", type=int, choices=(50, 60), default=0, help="filter out mains Hz")
    group.add_argument("--low-pass", type=int, choices=(25, 40, 100), default=0, help="Hz")
    group.add_argument("--invert", action="store_true", help="turn the strip upside down")
    group.add_argument("--db", action="store_true", help="colour the spectrograms in decibels")
    group = parser.add_argument_group("picture, of the window with its default settings")
    group.add_argument("--panel", default="Trace", help="a wrong name lists all (default: Trace)")
    group.add_argument(
        "--size", type=parse_size, default=(1920, 1080), metavar="WxH", help="of the whole window"
    )
    group.add_argument("--theme", choices=list(THEMES), default="light")
    add_record_options(parser)


def run(arguments: argparse.Namespace) -> None:
    record = open_file_or_example(arguments)
    output: Path = arguments.output
    check_target(output, record, [suffix for suffixes in _KINDS.values() for suffix in suffixes])
    kind = next(kind for kind, suffixes in _KINDS.items() if output.suffix.lower() in suffixes)
    if kind == "report":
        _export_report(record, arguments)
    elif kind == "picture":
        _export_picture(record, arguments)
    elif kind == "arrays":
        _selection(record, arguments).write_arrays(output)
    else:
        beats, _ = _beats(record, _edits(record, arguments), arguments.detector)
        if arguments.start or arguments.stop is not None:
            stop = record.duration if arguments.stop is None else arguments.stop
            beats = _stretch(record, arguments.start, stop).within(beats)
        (write_beat_table if kind == "table" else write_beat_annotations)(output, record, beats)


def _stretch(record: Record, start: float, stop: float) -> Selection:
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


def _edits(record: Record, arguments: argparse.Namespace) -> Edits:
    edits = Edits() if arguments.no_edits else load_edits(record)
    for problem in edits.problems:
        report(f"warning: {problem}")
    return edits


def _beats(record: Record, edits: Edits, detector: str) -> tuple[Indices, bool]:
    """Return the beats as the window shows them, and whether the user has edited them."""
    if not record.lead().is_ecg:
        raise EcgError(f"{record.default_lead} is not an ECG lead, so it has no beats.")
    detected = detect_in_record(record, method=detector).peaks
    beats = edits.apply(detected, record)
    if edited := not np.array_equal(beats, detected):
        report("note: the beats include the edits made in the window; see --no-edits.")
    return beats, edited


def _predict(selection: Selection, model: str, peaks: Indices | None) -> Prediction | str:
    record = selection.record
    try:
        if record.duration <= LONGEST_STRIP_S:
            return classify_record(record, model=model, peaks=peaks)
        start, stop = selection.start, selection.stop
        found = classify_record(record, model=model, start=start, stop=stop, peaks=peaks)
        return replace(found, partial=True)
    except EcgError as error:
        report(f"warning: the report has no prediction: {error}")
        return str(error)


def _export_report(record: Record, arguments: argparse.Namespace) -> None:
    selection, edits = _selection(record, arguments), _edits(record, arguments)
    selection.check_printable()
    model_card(arguments.model)  # a wrong name is an error, and not a remark in the report
    beats: Indices | str
    try:
        beats, edited = _beats(record, edits, arguments.detector)
    except EcgError as error:
        beats, edited = str(error), False
    peaks = beats if edited and not isinstance(beats, str) else None
    prediction = _predict(selection, arguments.model, peaks)
    with importing_qt():  # only now: on Windows, torch may fail to load after Qt
        from ecgviewer.gui.app import application
        from ecgviewer.gui.exporting.pdf import write_report
        from ecgviewer.gui.exporting.report import Report
        from ecgviewer.gui.state import Paper

    _app = application(offscreen=True)
    filters = (arguments.baseline, arguments.notch, arguments.low_pass, arguments.invert)
    contents = Report(
        selection=selection,
        beats=beats,
        prediction=prediction,
        edited=edited,
        notes=edits.notes,
        paper=Paper(arguments.speed, arguments.gain),
        filters=DisplayFilters(*filters),
        decibels=arguments.db,
        all_leads=arguments.all_leads,
        patient_details=arguments.patient_details,
        page_size=arguments.page,
    )
    write_report(arguments.output, contents)


def _export_picture(record: Record, arguments: argparse.Namespace) -> None:
    if arguments.preset or arguments.method:
        raise EcgError("A picture has the window's default settings; choose a panel with --panel.")
    stop = record.duration if arguments.stop is None else arguments.stop
    stretch = _stretch(record, arguments.start, stop)
    with importing_qt():
        from ecgviewer.gui.exporting import pictures
        from ecgviewer.gui.features import FEATURES
        from ecgviewer.gui.snapshot import offscreen_window

    features = [name for name in FEATURES if name != "editing" or not arguments.no_edits]
    looks = {"size": arguments.size, "theme": arguments.theme}
    with offscreen_window(record, start=stretch.start, features=features, **looks) as window:
        panel = pictures.find_panel(window.shell, arguments.panel)
        pictures.reveal(window.shell, panel)
        if arguments.stop is not None:
            window.state.show(stretch.start, stretch.stop)
        window.shell.background.wait_until_idle(3600)
        picture = pictures.take_picture(panel)
    pictures.write_picture(arguments.output, record, picture)
