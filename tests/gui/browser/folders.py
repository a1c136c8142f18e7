"""Folders of tiny records whose first sample tells a scripted model what to say."""

import numpy as np
from PyQt6.QtCore import QPoint
from PyQt6.QtTest import QTest

from ecgviewer.models import LABELS
from tests.gui.driving import LEFT, settle
from tests.gui.inference.stand_in import says

# name: reference, seconds, the model's label and confidence
RECORDS = {
    "r1": ("N", 12, "N", 0.95),
    "r2": ("A", 9, "A", 0.80),
    "r3": ("A", 30, "O", 0.45),
    "r4": ("O", 20, "N", 0.90),
    "r10": ("A", 10, "O", 0.85),
}


def write_record(folder, name, seconds=10, label="N", confidence=0.9, fs=100):
    samples = (200 * np.sin(np.arange(seconds * fs) / 9)).astype("<i2")
    samples[:2] = LABELS.index(label), round(1000 * confidence)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.dat").write_bytes(samples.tobytes())
    header = f"{name} 1 {fs} {len(samples)}\n{name}.dat 16 1000/mV 16 0 0 0 0 II\n"
    (folder / f"{name}.hea").write_text(header)


def write_folder(folder):
    for name, (_, *facts) in RECORDS.items():
        write_record(folder, name, *facts)
    (folder / "REFERENCE.csv").write_text("".join(f"{n},{r[0]}\n" for n, r in RECORDS.items()))
    return folder


def script(excerpt):
    label, confidence = LABELS[round(1000 * excerpt.samples[0])], float(excerpt.samples[1])
    return says(label, confidence, uncertain=confidence < 0.6)


def column(window, number):
    table = window.features["browser"].table
    return [table.index(row, number).data() for row in range(table.rowCount())]


def click_cell(window, view, row, number):
    point = view.visualRect(view.model().index(row, number)).center()
    QTest.mouseClick(view.viewport(), LEFT, pos=point)
    settle(window)


def click_heading(window, header, number):
    middle = header.sectionViewportPosition(number) + header.sectionSize(number) // 2
    point = QPoint(middle, 8) if header.orientation().name == "Horizontal" else QPoint(8, middle)
    QTest.mouseClick(header.viewport(), LEFT, pos=point)
    settle(window)


def classify_all(window):
    QTest.mouseClick(window.features["browser"].panel.classify_button, LEFT)
    settle(window)
