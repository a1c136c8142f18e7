"""Dresses Qt's widgets in a theme."""

from string import Template

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QGuiApplication, QPalette
from PyQt6.QtWidgets import QApplication

from ecgviewer.gui.theme import DARK, LIGHT, THEMES, Theme
from ecgviewer.gui.widgets import present
from ecgviewer.storage import resource_dir

THEME_CHOICES = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}


def theme_named(name: str) -> Theme:
    """Return the light or the dark theme; for any other name, the one that the system uses."""
    scheme = present(QGuiApplication.styleHints()).colorScheme()
    return THEMES.get(name) or (DARK if scheme == Qt.ColorScheme.Dark else LIGHT)


def apply_theme(theme: Theme) -> None:
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    if app.property("theme") == theme.name:
        return
    if app.property("theme") is None:
        app.setStyle("Fusion")  # the one style that takes a palette on every system
    app.setProperty("theme", theme.name)
    app.setPalette(_palette(theme))
    folder, size = resource_dir() / "style", app.font().pointSizeF()
    sheet = Template((folder / "window.qss").read_text(encoding="utf-8").partition("*/")[2])
    sizes = {"headline_size": 1.6 * size, "title_size": 1.15 * size, "small_size": 0.88 * size}
    app.setStyleSheet(sheet.substitute(vars(theme), folder=folder.as_posix(), **sizes))


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.raised), QColor(theme.panel))
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    colours = {
        role.Window: theme.panel,
        role.Base: theme.panel,
        role.AlternateBase: theme.window,
        role.Button: theme.raised,
        role.ToolTipBase: theme.raised,
        role.Mid: theme.border,
        role.PlaceholderText: theme.muted,
        role.Highlight: theme.accent,
        role.HighlightedText: theme.on_accent,
        role.Accent: theme.accent,
        role.Link: theme.accent,
    } | dict.fromkeys(texts, theme.text)
    for part, colour in colours.items():
        palette.setColor(part, QColor(colour))
    for part in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor(theme.disabled))
    return palette
