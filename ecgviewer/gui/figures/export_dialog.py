"""The questions before a figure is exported, beside a preview of it."""

from dataclasses import replace
from pathlib import Path

from PyQt6.QtCore import QRectF, QSizeF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPaintEvent
from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QSpinBox,
    QWidget,
)

from ecgviewer.errors import EcgError
from ecgviewer.export.targets import check_target
from ecgviewer.gui.background import Worker
from ecgviewer.gui.figures.files import FORMATS, write_figure
from ecgviewer.gui.figures.page import FONT_SIZES, MM_PER_INCH, RESOLUTIONS, SIDES, Page
from ecgviewer.gui.figures.sources import Job, Source, panel_job, spectrograms_job
from ecgviewer.gui.pacing import Paced
from ecgviewer.gui.painting import paint_message
from ecgviewer.gui.save_dialog import ask_for_file
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.spectra import FOCUS
from ecgviewer.gui.widgets import label, present
from ecgviewer.spectra import METHODS

_SPECTROGRAMS, _SWEEP = "Trace and spectrograms", "Sweep"
_COVERED = {"Trace", "Spectrograms", *(method.title for method in METHODS.values())}
"""The panels that the check boxes stand for."""
_PREVIEW_PIXELS = 900
_PREVIEW_MS = 200
_LOOKS_AGAIN = 15  # at a panel that has just been shown, and may still be waiting for its results


class _Preview(QWidget):
    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self.shown: QImage | str = ""
        self._state = state
        self.setAccessibleName("Preview")
        self.setMinimumSize(560, 440)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme, area = self._state.theme.value, QRectF(self.rect())
        with QPainter(self) as painter:
            if isinstance(self.shown, str):
                paint_message(painter, self, area, theme, self.shown)
                return
            keep, smooth = (
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            image = self.shown.scaled(self.size() * self.devicePixelRatioF(), keep, smooth)
            sheet = QRectF(area.topLeft(), QSizeF(image.size()) / self.devicePixelRatioF())
            sheet.moveCenter(area.center())
            painter.drawImage(sheet.toRect(), image)
            painter.setPen(QColor(theme.border))
            painter.drawRect(sheet.toRect().adjusted(0, 0, -1, -1))


class FigureDialog(QDialog):
    """`parts` are the check boxes, by method or "trace". The page is remembered between starts."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._shell, self._state = shell, shell.state
        self._sweep: Source | None = None
        self._looks_left = 0
        self._previewer, self._paced = (
            shell.worker("figure preview"),
            Paced(shell, self._preview, _PREVIEW_MS),
        )
        self._writers: list[Worker] = []
        self.setWindowTitle("Export a figure")
        self.panel, self.format = QComboBox(), QComboBox()
        self.parts = {"trace": QCheckBox("Trace")} | {
            m: QCheckBox(METHODS[m].title) for m in METHODS
        }
        for suffix, name in FORMATS.items():
            self.format.addItem(name, suffix)
        self.format.setCurrentIndex(
            max(0, self.format.findData(shell.settings.get("figure.format", "")))
        )
        self.numbers = {
            "width": self._number("width", Page.width, SIDES, " mm"),
            "height": self._number("height", 0, (SIDES[0] - 1, SIDES[1]), " mm"),
            "dpi": self._number("dpi", Page.dpi, RESOLUTIONS, " dpi"),
            "font_size": self._number("font_size", Page.font_size, FONT_SIZES, " pt"),
        }
        self.numbers["height"].setSpecialValueText("To suit")
        self.preview = _Preview(shell.state)
        buttons = QDialogButtonBox()
        self.export = present(buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole))
        self.export.setProperty("role", "primary")
        buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._lay_out(buttons)
        self.accepted.connect(self._ask_for_file)
        self.panel.activated.connect(self._choose_panel)
        for name, box in self.parts.items():
            box.setChecked(name in ("trace", self._state[FOCUS].value))
            box.toggled.connect(self._paced.ask)
        self._state.watch(self.reject, self._state.record, now=False)

    def offer(self, sweep: Source | None) -> None:
        """Open the dialog on `sweep`, or else on the panel that was chosen last."""
        self._sweep, last = sweep, self.panel.currentText()
        panels = [name for name in self._shell.panels if name not in _COVERED]
        self.panel.clear()
        self.panel.addItems([_SWEEP] if sweep else [_SPECTROGRAMS, *panels])
        self.panel.setCurrentText(last)
        self.open()
        self._choose_panel()

    def export_to(self, path: Path) -> None:
        """Write the chosen figure in the background, in the format that the file's name gives."""
        shell, record = self._shell, self._state.record.value
        if record is None:
            return
        try:
            check_target(path, record, list(FORMATS))
            job = self._job(self._page(), path.suffix.lower())
        except EcgError as error:
            shell.report(error)
            return
        if all(writer.busy for writer in self._writers):  # a newer job would replace an older one
            self._writers.append(shell.worker("export", per_record=False))
        next(writer for writer in self._writers if not writer.busy).submit(
            lambda task: write_figure(path, record, job(task)),
            lambda _: shell.notify(f"Exported {path}"),
            title=f"Exporting {path.name}",
        )

    def _number(
        self, name: str, default: float, limits: tuple[float, float], unit: str
    ) -> QSpinBox:
        box = QSpinBox()
        box.setRange(*map(int, limits))
        box.setSuffix(unit)
        box.setValue(
            min(max(self._shell.settings.get(f"figure.{name}", int(default)), 0), box.maximum())
        )
        box.valueChanged.connect(lambda value: self._shell.settings.set(f"figure.{name}", value))
        box.valueChanged.connect(self._paced.ask)
        return box

    def _lay_out(self, buttons: QWidget) -> None:
        form, boxes = QFormLayout(), QGridLayout()
        form.setVerticalSpacing(8)
        for index, box in enumerate(self.parts.values()):
            boxes.addWidget(box, *divmod(index, 2))
        form.addRow("&Panel", self.panel)
        form.addRow("", boxes)
        form.addRow("&Format", self.format)
        titles = ("&Width", "&Height", "&Resolution", "&Text")
        for title, number in zip(titles, self.numbers.values(), strict=True):
            form.addRow(title, number)
        remark = (
            "In SVG and PDF, text and lines stay sharp; the resolution is that of the pictures."
        )
        form.addRow(label(remark, "muted", wrap=True))
        form.addRow(buttons)
        layout = QHBoxLayout(self)
        layout.addLayout(form)
        layout.addWidget(self.preview, 1)

    def _page(self) -> Page:
        width, height, dpi, font_size = (box.value() for box in self.numbers.values())
        return Page(width, height if height >= SIDES[0] else None, dpi, font_size)

    def _job(self, page: Page, suffix: str) -> Job:
        if self._sweep:
            return self._sweep(page, suffix)
        if panel := self._shell.panels.get(self.panel.currentText()):
            return panel_job(self._state, panel, page, suffix)
        methods = [method for method in METHODS if self.parts[method].isChecked()]
        return spectrograms_job(self._state, methods, self.parts["trace"].isChecked(), page, suffix)

    def _choose_panel(self) -> None:
        panel = self._shell.panels.get(self.panel.currentText())
        for box in self.parts.values():
            box.setEnabled(self.panel.currentText() == _SPECTROGRAMS)
        if panel:
            self._shell.workspace.reveal(panel)  # a hidden panel has no size and no results
        self._looks_left = _LOOKS_AGAIN if panel else 0
        self._show("Drawing…")
        self._paced.ask()

    def _preview(self) -> None:
        if not self.isVisible():
            return
        if self._looks_left and any(
            worker.busy and worker is not self._previewer
            for worker in self._shell.background.workers
        ):
            self._looks_left -= 1
            self._paced.ask()
            if self._looks_left:
                return
        try:
            page = self._page()
            dpi = round(_PREVIEW_PIXELS * MM_PER_INCH / page.width)
            job = self._job(replace(page, dpi=max(dpi, RESOLUTIONS[0])), ".png")
        except EcgError as error:
            self._previewer.cancel()
            self._fail(error)
        else:
            self._previewer.submit(job, lambda png: self._show(QImage.fromData(png)), self._fail)

    def _fail(self, error: Exception) -> None:
        self._show(str(error))
        if not isinstance(error, EcgError):
            self._shell.report(error)

    def _show(self, preview: QImage | str) -> None:
        self.preview.shown = preview
        self.preview.update()

    def _ask_for_file(self) -> None:
        suffix, record = self.format.currentData(), present(self._state.record.value)
        self._shell.settings.set("figure.format", suffix)
        name = f"{record.name}-{self.panel.currentText().lower().replace(' ', '-')}{suffix}"
        ask_for_file(self._shell, name, FORMATS[suffix], self.export_to)
