"""Drives the window as a user does, through Qt's own mouse and key events."""

from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QKeySequence, QMouseEvent, QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from ecgviewer.gui.menus import plain_title
from ecgviewer.records import Record

LEFT = Qt.MouseButton.LeftButton
NO_MODIFIER = Qt.KeyboardModifier.NoModifier


def settle(window):
    """Wait until all background work is done and drawn."""
    window.shell.background.wait_until_idle(180)


def show(window, source):
    """Open a `Record` or a path, wait for every result, and return the open record."""
    if isinstance(source, Record):
        window.shell.open_record(source)
    else:
        window.shell.open_paths([source])
    settle(window)
    return window.state.record.value


def action(window, text):
    """Return the one menu item with this text, given without `&` and trailing dots."""
    found = [
        a for _, a in window.shell.menus.actions() if plain_title(a.text()) == plain_title(text)
    ]
    assert len(found) == 1, f"{len(found)} menu items are called {text!r}"
    return found[0]


def press(window, keys):
    """Type a key such as "Ctrl+Z" on whichever widget has the focus, and wait for its effects."""
    if QApplication.activeWindow() is None:
        window.activateWindow()
        QApplication.processEvents()
    combination = QKeySequence(keys)[0]
    target = QApplication.focusWidget() or window
    QTest.keyClick(target, combination.key(), combination.keyboardModifiers())
    settle(window)


def trace_point(window, time, value=None):
    """Return the trace's pixel at `time`: on the analysed lead's curve, or at `value`."""
    frame = window.shell.trace.frame()
    y = float(frame.trace_y(time)) if value is None else frame.y(value)
    return QPoint(
        round(frame.x(time)), round(min(max(y, frame.rect.top() + 1), frame.rect.bottom() - 1))
    )


def lane_point(window, lane, time):
    """Return the pixel of the curve of `lane`, one of the trace's, at `time`."""
    x = window.shell.trace.frame().x(time)
    return QPoint(round(x), round(float(lane.y(lane.values_at(time)))))


def hover(widget, point, buttons=Qt.MouseButton.NoButton, modifiers=NO_MODIFIER):
    place = QPointF(point)
    event = QMouseEvent(
        QMouseEvent.Type.MouseMove,
        place,
        widget.mapToGlobal(place),
        Qt.MouseButton.NoButton,
        buttons,
        modifiers,
    )
    QApplication.sendEvent(widget, event)


def drag(widget, start, end, modifiers=NO_MODIFIER):
    QTest.mousePress(widget, LEFT, modifiers, start)
    for point in ((start + end) / 2, end):
        hover(widget, point, LEFT, modifiers)
    QTest.mouseRelease(widget, LEFT, modifiers, end)


def wheel(widget, point, notches, modifiers=NO_MODIFIER):
    place = QPointF(point)
    event = QWheelEvent(
        place,
        widget.mapToGlobal(place),
        QPoint(),
        QPoint(0, 120 * notches),
        Qt.MouseButton.NoButton,
        modifiers,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(widget, event)
