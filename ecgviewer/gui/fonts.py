"""The bundled font, so that reports and figures are the same on every system."""

from PyQt6.QtGui import QFont, QFontDatabase
from PyQt6.QtWidgets import QApplication

from ecgviewer.storage import resource_dir

FAMILY = "DejaVu Sans"
"""It has Greek letters, µ and subscripts."""


def load_bundled_font() -> None:
    """Make `FAMILY` known to Qt, and use it for all text on a platform without fonts of its own.

    Qt's off-screen platform is one on Windows. Call this once, after the application is made.
    """
    without_fonts = not QFontDatabase.families()
    for path in sorted((resource_dir() / "fonts").glob("*.ttf")):
        # Not by its path: on Windows, FreeType cannot open one that is not ASCII.
        QFontDatabase.addApplicationFontFromData(path.read_bytes())
    if without_fonts:
        QApplication.setFont(QFont(FAMILY, QApplication.font().pointSize()))
