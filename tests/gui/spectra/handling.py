"""Reading the panels' pixels, and working the sliders."""

import numpy as np
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QImage
from PyQt6.QtTest import QTest

from ecgviewer.gui.spectra.frames import Key
from tests.gui.driving import LEFT, settle


def panel(window, method, pinned=False):
    return window.features["spectra"].area.panels[Key(method, pinned)]


def visible(window):
    return [key for key, each in window.features["spectra"].area.panels.items() if each.isVisible()]


def pixels(widget):
    """Return what is painted as (row, column, RGB); of a panel, only its data."""
    area = (
        widget.data_area().toRect().adjusted(2, 2, -2, -2) if hasattr(widget, "picture") else None
    )
    image = (widget.grab(area) if area else widget.grab()).toImage()
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    flat = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    return flat.reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def point(panel, time, frequency):
    return panel.point_at(time, frequency).toPoint()


def along(slider, share):
    return QPoint(round(share * slider.width()), slider.height() // 2)


def click(window, button):
    QTest.mouseClick(button, LEFT, pos=QPoint(8, button.height() // 2))
    settle(window)


def type_value(window, key, text):
    field = window.features["spectra"].controls.rows[key].field
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)
    field.clearFocus()
    settle(window)


def choose(box, text):
    """Walk a combo box to `text` with the arrow keys."""
    for _ in range(box.count()):
        if box.currentText() != text:
            below = box.findText(text) > box.currentIndex()
            QTest.keyClick(box, Qt.Key.Key_Down if below else Qt.Key.Key_Up)
    assert box.currentText() == text
