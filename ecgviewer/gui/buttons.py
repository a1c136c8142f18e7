"""Buttons for menu items, to stand beside the events and beats that they act on."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QMenu, QToolButton


def action_button(action: QAction) -> QToolButton:
    """Make a button that shows the action's `iconText`, and leaves the focus where it is."""
    button = _button()
    button.setDefaultAction(action)
    return button


def menu_button(title: str, menu: QMenu) -> QToolButton:
    button = _button()
    button.setText(title)
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


def _button() -> QToolButton:
    button = QToolButton()
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button
