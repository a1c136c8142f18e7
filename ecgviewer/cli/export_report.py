"""The PDF reports of `ecgviewer export`."""

import argparse
from dataclasses import replace

from ecgviewer.cli import report
from ecgviewer.cli.findings_options import edits_of, findings_of, thresholds_of
from ecgviewer.cli.model_options import add_model_option
from ecgviewer.cli.view import importing_qt
from ecgviewer.errors import EcgError
from ecgviewer.export.reports import HOLTER, REPORTS, STRIP, check_sections
from ecgviewer.export.selection import Selection
from ecgviewer.findings import Findings
from ecgviewer.gui.trace.filters import DisplayFilters
from ecgviewer.models import Prediction, classify_record, model_card
from ecgviewer.models.applicability import lead_caveat
from ecgviewer.models.classification import LONGEST_STRIP_S
from ecgviewer.records import SourceChanged
from ecgviewer.signals import Indices


def add_report_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say what a report holds and how it looks."""
    group = parser.add_argument_group("report")
    add = group.add_argument
    add("--report", choices=list(REPORTS), help=f"the kind of report (default: {STRIP})")
    sections = "; ".join(f"{kind}: {', '.join(each.sections)}" for kind, each in REPORTS.items())
    add("--without", nargs="+", default=[], metavar="SECTION", help=f"leave out ({sections})")
    add_model_option(parser)
    add("--speed", type=int, choices=(25, 50), default=25, help="mm/s")
    add("--gain", type=int, choices=(5, 10, 20), default=10, help="mm/mV")
    add("--page", choices=("a4", "letter"), type=str.lower, default="a4")
    add("--all-leads", action="store_true", help="print every ECG lead")
    add("--cabrera", action="store_true", help="put a 12-lead's limb leads in Cabrera order")
    add("--patient-details", action="store_true", help="print them, if there are any")
    add("--baseline", action="store_true", help="filter out baseline wander")
    add("--notch", type=int, choices=(50, 60), default=0, help="filter out mains Hz")
    add("--low-pass", type=int, choices=(25, 40, 100), default=0, help="Hz")
    add("--invert", action="store_true", help="turn the strip upside down")
    add("--db", action="store_true", help="colour the spectrograms in decibels")


def export_report(selection: Selection, arguments: argparse.Namespace) -> None:
    """Write the report on `selection` that the flags describe."""
    record, kind, omitted = selection.record, arguments.report or STRIP, set(arguments.without)
    # A wrong flag is an error, and not a remark in the report.
    check_sections(kind, omitted)
    card = model_card(arguments.model)
    thresholds_of(arguments)
    if kind == STRIP:
        selection.check_printable()
    edits = edits_of(record, arguments)
    findings: Findings | None = None
    beats: Indices | str
    try:
        stretch = (selection.start, selection.stop) if kind == HOLTER else ()
        findings = findings_of(record, edits, arguments, *stretch)
        beats = findings.beats.samples
    except EcgError as error:
        if kind == HOLTER or isinstance(error, SourceChanged):
            raise
        beats = str(error)
    edited = bool(findings and edits.marks(findings.lead))
    prediction: Prediction | str = ""
    if kind == STRIP and "summary" not in omitted:
        peaks = findings.beats.samples if findings and edited else None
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
        kind=kind,
        omitted=frozenset(omitted),
        findings=findings,
        edits=edits,
        cabrera=arguments.cabrera,
        lead_caveat=lead_caveat(selection.lead, card),
    )
    write_report(arguments.output, contents)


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
