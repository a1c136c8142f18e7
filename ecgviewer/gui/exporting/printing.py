"""Sends a report to a printer, at true scale."""

from collections.abc import Callable

from PyQt6.QtCore import QMarginsF, Qt
from PyQt6.QtGui import QPageLayout
from PyQt6.QtPrintSupport import QPrintDialog, QPrinter
from PyQt6.QtWidgets import QWidget

from ecgviewer.errors import EcgError
from ecgviewer.gui.exporting.pdf import paint_report
from ecgviewer.gui.exporting.report import Report
from ecgviewer.gui.exporting.sheet import page_layout
from ecgviewer.signals import Progress


def ask_for_printer(parent: QWidget, page_size: str, chosen: Callable[[QPrinter], object]) -> None:
    """Show the system's print dialog, and call `chosen` if the user goes ahead."""
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setFullPage(True)
    printer.setPageLayout(page_layout(page_size))
    dialog = QPrintDialog(printer, parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
    dialog.finished.connect(lambda accepted: chosen(printer) if accepted else None)
    dialog.open()


def print_report(printer: QPrinter, report: Report, progress: Progress | None = None) -> None:
    """Print `report` in landscape, whatever the dialog was told: a row is 265 mm long."""
    printer.setFullPage(True)
    printer.setPageOrientation(QPageLayout.Orientation.Landscape)
    printer.setPageMargins(QMarginsF())
    printer.setDocName(report.title)
    try:
        paint_report(printer, report, progress)
    except OSError as error:
        raise EcgError(f"The report is not printed: {error}.") from error
    if printer.printerState() == QPrinter.PrinterState.Error:
        raise EcgError("The report is not printed: the printer reports an error.")
