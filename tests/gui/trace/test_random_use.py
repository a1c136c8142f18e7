"""Seeded random keys, drags, resizes and changes of record. Any exception fails the test."""

import random

import numpy as np
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QKeySequence
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from ecgviewer.records import Lead
from tests.gui.driving import NO_MODIFIER, drag, hover, settle, wheel
from tests.gui.synthetic import TWELVE, record_of

KEYS = """Left Right PgUp PgDown Ctrl+End + - 0 Ctrl+0 Ctrl+- C M Shift+C Shift+Right L A I Esc Down
Ctrl+1 Ctrl+2 Ctrl+3 Ctrl+K Alt+A Ctrl+9 Ctrl+Shift+G Ctrl+Right Space >"""
MODIFIERS = [NO_MODIFIER, Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier]


def test_random_use_never_draws_another_record(window, seed=0, steps=400):
    chance, trace = random.Random(seed), window.shell.trace
    shapes = [(1, 3, 500), (12, 5000, 500), (3, 400_000, 128), (2, 900, 10)]
    records = [
        record_of({Lead(TWELVE[n], "mV" * (n != 1)): np.full(size, k) for n in range(leads)}, fs)
        for k, (leads, size, fs) in enumerate(shapes)
    ]

    def point():
        return QPoint(chance.randint(-20, trace.width() + 20), chance.randint(1, trace.height()))

    def key():
        keys = QKeySequence(chance.choice(KEYS.split()))[0]
        QTest.keyClick(trace, keys.key(), keys.keyboardModifiers())

    moves = [
        *[key] * 6,
        lambda: drag(trace, point(), point()),
        lambda: hover(trace, point()),
        lambda: wheel(trace, point(), chance.randint(-9, 9), chance.choice(MODIFIERS)),
        lambda: window.resize(chance.randint(500, 1000), chance.randint(300, 600)),
        lambda: window.shell.opener.show(chance.choice([*records, None])),
    ]
    window.shell.open_record(records[1])
    drawn = 0
    for step in range(steps):
        chance.choice(moves)()
        settle(window) if step % 20 == 0 else QApplication.processEvents()
        if record := window.state.record.value:
            for lane in trace.frame().lanes:
                assert (lane.curve.values == records.index(record)).all()
                drawn += len(lane.curve.values)
    assert drawn
