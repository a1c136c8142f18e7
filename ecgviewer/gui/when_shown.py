"""Keeps hidden panels from working: they catch up with the state when they appear."""

from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import QEvent, QObject
from PyQt6.QtWidgets import QWidget

from ecgviewer.gui.state import Value, ViewerState


class WhenShown(QObject):
    """Calls `watcher()` when one of `values` changes, or once `widget` is visible again."""

    def __init__(
        self,
        widget: QWidget,
        state: ViewerState,
        watcher: Callable[[], object],
        *values: Value[Any],
    ) -> None:
        super().__init__(widget)
        self._widget, self._watcher = widget, watcher
        self._stale = True
        widget.installEventFilter(self)
        state.watch(self._changed, *values, now=False)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event and event.type() == QEvent.Type.Show and self._stale:
            self._stale = False
            self._watcher()
        return False

    def _changed(self) -> None:
        self._stale = not self._widget.isVisible()
        if not self._stale:
            self._watcher()
