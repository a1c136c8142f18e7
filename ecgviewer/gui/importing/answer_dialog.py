"""Asks for the rate, unit or column of a file, and shows what each answer would mean."""

import re

from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QVBoxLayout,
)

from ecgviewer.errors import EcgError
from ecgviewer.gui.background import Worker
from ecgviewer.gui.importing.draft import Draft, Preview, preview_of
from ecgviewer.gui.importing.preview import PreviewStrip
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.widgets import ElidedLabel, label, present
from ecgviewer.records.answers import Answers
from ecgviewer.records.leads import COUNTS, millivolts_per
from ecgviewer.records.limits import MAX_RATE, MIN_RATE

_COMMON_RATES = (100, 125, 128, 130, 200, 250, 256, 300, 360, 500, 512, 1000, 1024, 2000)
_UNITS = {COUNTS: "Raw counts or unknown", "uV": "µV", "mV": "mV", "V": "V", "nV": "nV"}


class AnswerDialog(QDialog):
    def __init__(self, shell: Shell, worker: Worker, draft: Draft) -> None:
        super().__init__(shell.window)
        self._worker = worker
        self._draft = draft
        self.setWindowTitle("Rate, unit and column")
        self.lead, self.rate, self.unit = QComboBox(), QComboBox(), QComboBox()
        self.strip = PreviewStrip(shell.state.theme.value)
        self.summary = label(" ", "heading")
        self.caution = label(" ", "warning", wrap=True)
        self.remember = QCheckBox("Re&member these answers for this file")
        self.remember.setChecked(True)
        self.whole_folder = QCheckBox(
            "Use them for other unclear files in this &folder, until I quit"
        )
        kinds = QDialogButtonBox.StandardButton
        self._buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        self.open_button = present(self._buttons.button(kinds.Ok))
        self.open_button.setText("Open")
        self.open_button.setProperty("role", "primary")
        self.forget = present(
            self._buttons.addButton("For&get answers", QDialogButtonBox.ButtonRole.ResetRole)
        )
        self.forget.setVisible(draft.remembered)
        self.other_part = present(
            self._buttons.addButton("Other re&cordings…", QDialogButtonBox.ButtonRole.ResetRole)
        )
        self.other_part.setVisible(bool(draft.contents.parts))
        self._fill_choices()
        self._lay_out()

        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        self.finished.connect(worker.cancel)
        self.lead.currentIndexChanged.connect(self._lead_changed)
        self.rate.editTextChanged.connect(self._refresh)
        self.unit.currentIndexChanged.connect(self._refresh)
        self._lead_changed()
        fields = {"fs": self.rate, "unit": self.unit, "lead": self.lead}
        fields[draft.questions[0] if draft.questions else "lead"].setFocus()

    def answers(self) -> Answers:
        """Return what the user chose, leaving to the file whatever it states itself."""
        draft, lead = self._draft, self.lead.currentData()
        channel, fs, unit = draft.channel(lead), self._typed_rate(), self.unit.currentData()
        stated_rate = self.rate.currentText() == _rate_text(channel.fs)
        stated_unit = millivolts_per(unit) == millivolts_per(channel.unit)
        return Answers(
            fs if self.rate.isEnabled() and ("fs" in draft.questions or not stated_rate) else None,
            unit
            if self.unit.isEnabled() and ("unit" in draft.questions or not stated_unit)
            else None,
            lead if "lead" in draft.questions or lead != draft.default_lead else None,
        )

    def _fill_choices(self) -> None:
        draft = self._draft
        for channel in draft.channels:
            note = "  (not an ECG)" if channel.is_ecg is False else ""
            self.lead.addItem(channel.name + note, channel.name)
        self.lead.setCurrentIndex(self.lead.findData(draft.answers.lead or draft.default_lead))
        self.rate.setEditable(True)
        self.rate.setCompleter(None)
        self.rate.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.rate.addItems(map(str, _COMMON_RATES))
        self.rate.setMaxVisibleItems(len(_COMMON_RATES))
        self.rate.setCurrentIndex(-1)
        hint = draft.contents.suggested_fs
        present(self.rate.lineEdit()).setPlaceholderText(
            f"perhaps {hint:g}" if hint else "required"
        )
        self.rate.setEditText(_rate_text(draft.answers.fs or draft.channel(draft.default_lead).fs))
        for unit, text in _UNITS.items():
            self.unit.addItem(text, unit)
        self._show_unit(draft.answers.unit or draft.channel(self.lead.currentData()).unit)

    def _lay_out(self) -> None:
        fields = QGridLayout()
        fields.setHorizontalSpacing(12)
        fields.setVerticalSpacing(4)
        titles = {
            "Sampling &rate (Hz)": self.rate,
            "&Unit": self.unit,
            "Column or &lead": self.lead,
        }
        for column, (text, field) in enumerate(titles.items()):
            title = label(text)
            title.setBuddy(field)
            field.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            field.setMinimumContentsLength(18)
            fields.addWidget(title, 0, column)
            fields.addWidget(field, 1, column)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(18, 16, 18, 14)
        layout.setSpacing(8)
        layout.addWidget(ElidedLabel(self._draft.path.name, "title"))
        layout.addWidget(label(_introduction(self._draft), wrap=True))
        layout.addSpacing(4)
        layout.addLayout(fields)
        layout.addSpacing(4)
        layout.addWidget(self.strip, 1)
        for widget in (self.summary, self.caution, self.remember, self.whole_folder, self._buttons):
            layout.addWidget(widget)
        order = [
            self.rate,
            self.unit,
            self.lead,
            self.remember,
            self.whole_folder,
            self.open_button,
        ]
        for index in range(1, len(order)):
            self.setTabOrder(order[index - 1], order[index])
        self.resize(720, 470)

    def _show_unit(self, unit: str) -> None:
        same = [millivolts_per(choice) == millivolts_per(unit) for choice in _UNITS]
        self.unit.setCurrentIndex(same.index(True))

    def _lead_changed(self) -> None:
        """What a format's own header states is shown, but cannot be overruled."""
        channel, loose = self._draft.channel(self.lead.currentData()), self._draft.contents.loose
        stated = millivolts_per(channel.unit) is not None
        self.rate.setEnabled(loose or channel.fs is None)
        self.unit.setEnabled(channel.is_ecg is not False and (loose or not stated))
        if not self.rate.isEnabled():
            self.rate.setEditText(_rate_text(channel.fs))
        if stated and not (loose and self._draft.answers.unit):
            self._show_unit(channel.unit)
        self._refresh()

    def _typed_rate(self) -> float | None:
        try:
            rate = float(self.rate.currentText().casefold().removesuffix("hz").replace(",", "."))
        except ValueError:
            return None
        return rate if MIN_RATE <= rate <= MAX_RATE else None

    def _refresh(self) -> None:
        valid = self._typed_rate() is not None
        self.open_button.setEnabled(valid)
        if not valid and (self.rate.currentText().strip() or self._draft.channels[0].fs):
            self._worker.cancel()
            self._refuse(
                EcgError(f"The rate must be a number from {MIN_RATE:g} to {MAX_RATE:,.0f}.")
            )
            return
        draft, answers = self._draft, self.answers()
        self._worker.submit(lambda _task: preview_of(draft, answers), self._show, self._refuse)

    def _show(self, preview: Preview) -> None:
        self.strip.show_preview(preview)
        self.summary.setText(preview.summary)
        self.caution.setText(preview.caution or " ")

    def _refuse(self, error: Exception) -> None:
        if not isinstance(error, EcgError):
            raise error
        self.open_button.setEnabled(False)
        self.summary.setText(" ")
        self.caution.setText(str(error))


def _rate_text(fs: float | None) -> str:
    return f"{fs:.8g}" if fs else ""


def _introduction(draft: Draft) -> str:
    contents, channel = draft.contents, draft.channel(draft.default_lead)
    no_rate = re.sub("; open one stretch .*", "; see Other recordings", contents.why_no_rate)
    reasons = {
        "fs": contents.rate_doubt or f"{no_rate[0].upper()}{no_rate[1:]}.",
        "unit": "Its unit gives a size that is unlike an ECG."
        if millivolts_per(channel.unit)
        else "Without a unit, amplitudes are shown as uncalibrated.",
        "lead": "The file has no ECG, but you can look at one of its other signals."
        if channel.is_ecg is False
        else "No column is named as an ECG.",
    }
    asked = [reason for question, reason in reasons.items() if question in draft.questions]
    return " ".join(asked) or "The file leaves nothing unclear. This is how it is read."
