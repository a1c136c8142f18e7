"""The self-test's use of the real window, off screen."""

from pathlib import Path

import numpy as np
from PyQt6.QtWidgets import QSlider

from ecgviewer.gui.exporting.dialogs import ReportChoices
from ecgviewer.gui.features import FEATURES
from ecgviewer.gui.snapshot import offscreen_window
from ecgviewer.gui.topics.prediction import EXPLANATION, OBSTACLE
from ecgviewer.models import Prediction
from ecgviewer.records import Record
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.parameters import LAM

_PATIENCE = 600.0  # s


def window_faults(record: Record, expected: Prediction, folder: Path) -> list[str]:
    """Open a simulated `record`, move a slider and export a report. Return what went wrong."""
    with offscreen_window(record, size=(1366, 768)) as window:
        state, background = window.state, window.shell.background
        if missing := set(FEATURES) - window.features.keys():
            return [f"these parts did not load: {', '.join(sorted(missing))}"]
        before = state.spectrograms.value
        sliders = {slider.accessibleName(): slider for slider in window.findChildren(QSlider)}
        sliders[LAM.symbol].triggerAction(QSlider.SliderAction.SliderPageStepAdd)
        background.wait_until_idle(_PATIENCE)
        after = state.spectrograms.value

        report = folder / "report.pdf"
        choices = ReportChoices(0, record.duration, "a4", all_leads=False, patient_details=False)
        window.features["exporting"].export_report(report, choices)
        background.wait_until_idle(_PATIENCE)

        beats, prediction = state.beats.value, state.prediction.value
        complete = before.keys() == after.keys() == METHODS.keys()
        checks = {
            "the beats are wrong": beats is not None
            and len(beats) == len(record.annotations.beats),
            "a spectrogram is missing": complete,
            "the slider changes nothing": not complete
            or not np.array_equal(before["fourierks"].magnitude, after["fourierks"].magnitude),
            f"the model's process failed: {state[OBSTACLE].value}": state[EXPLANATION].value,
            "the prediction is not the library's": prediction
            and abs(prediction.probabilities[expected.label] - expected.confidence) < 1e-3,
            "there is no report": report.is_file() and b"/FontFile" in report.read_bytes(),
        }
        return [fault for fault, holds in checks.items() if not holds] + window.banner.messages
