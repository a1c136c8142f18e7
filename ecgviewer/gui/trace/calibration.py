"""Finds how many pixels make a millimetre on the screen that the window is on."""

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QScreen
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QSlider, QVBoxLayout, QWidget

from ecgviewer.gui.shell import Shell
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.widgets import label, present, small_font

_MM_PER_INCH = 25.4
_LEAST, _USUAL, _MOST = 2.0, 96 / _MM_PER_INCH, 9.0  # px a mm
_SLIDER_STEPS = 200  # for each px a mm
_CARD_WIDTH = 85.6  # mm, of any bank or identity card
_RULER_LENGTH = 100  # mm


def reported_scale(screen: QScreen) -> float:
    """Return the px a mm that the screen claims, unless that is absurd, as on many projectors."""
    scale = screen.physicalDotsPerInchX() / _MM_PER_INCH
    return scale if _LEAST <= scale <= _MOST else _USUAL


class ScreenCalibration:
    """Keeps the trace at the scale of its screen: the user's own measure, else the system's."""

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        shell.add_action(
            "Trace", "Calibrate the &screen…", self.ask, section="paper", needs_record=False
        )
        self.apply()

    def apply(self) -> None:
        """Call this when the window has moved to another screen, or the scaling has changed."""
        stored = self._shell.settings.get(self._key, 0.0) / self._screen.devicePixelRatio()
        default = reported_scale(self._screen) if self._shell.interactive else _USUAL
        self._shell.trace.pixels_per_mm.set(stored if _LEAST <= stored <= _MOST else default)

    def ask(self) -> None:
        shell = self._shell
        dialog = CalibrationDialog(
            shell.window, shell.state.theme.value, shell.trace.pixels_per_mm.value
        )
        dialog.accepted.connect(lambda: self._store(dialog.scale))
        dialog.open()

    @property
    def _screen(self) -> QScreen:
        return present(self._shell.window.screen())

    @property
    def _key(self) -> str:
        screen = self._screen
        width = round(screen.size().width() * screen.devicePixelRatio(), -1)
        return f"screen.{screen.name()} {screen.model()} {width:g}"

    def _store(self, scale: float) -> None:
        # In device pixels, which stay the same size when the system's scaling changes.
        self._shell.settings.set(self._key, scale * self._screen.devicePixelRatio())
        self.apply()


class _Ruler(QWidget):
    def __init__(self, theme: Theme, slider: QSlider) -> None:
        super().__init__()
        self._theme, self._slider = theme, slider
        self.setMinimumSize(round(_CARD_WIDTH * _MOST) + 20, 120)
        slider.valueChanged.connect(lambda: self.update())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        scale, theme = self._slider.value() / _SLIDER_STEPS, self._theme
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(8, 4)
            card = QRectF(0, 44, _CARD_WIDTH * scale, 200)
            painter.setPen(QColor(theme.accent))
            painter.setBrush(QColor(theme.accent_soft))
            painter.drawRoundedRect(card, 3 * scale, 3 * scale)
            card.setHeight(70)
            painter.drawText(card, Qt.AlignmentFlag.AlignCenter, "The long side of a bank card")
            painter.setFont(small_font(self))
            painter.setPen(QColor(theme.text))
            for mm in range(_RULER_LENGTH + 1):
                length = 16 if mm % 10 == 0 else 11 if mm % 5 == 0 else 6
                painter.drawLine(QPointF(mm * scale, 0), QPointF(mm * scale, length))
                if mm % 10 == 0:
                    text = f"{mm // 10} cm" if mm == _RULER_LENGTH else str(mm // 10)
                    painter.drawText(QPointF(mm * scale - 3, 31), text)


class CalibrationDialog(QDialog):
    def __init__(self, parent: QWidget, theme: Theme, scale: float) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Calibrate the screen")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Size of a millimetre")
        self.slider.setRange(round(_LEAST * _SLIDER_STEPS), round(_MOST * _SLIDER_STEPS))
        self._set_scale(scale)
        buttons, role = QDialogButtonBox(), QDialogButtonBox.ButtonRole
        save = present(buttons.addButton("Save", role.AcceptRole))
        buttons.addButton("Cancel", role.RejectRole)
        reset = present(buttons.addButton("Use the system's value", role.ResetRole))
        reset.clicked.connect(lambda: self._set_scale(reported_scale(present(parent.screen()))))
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        advice = (
            "Hold a ruler or a bank card against the screen, and move the slider until the "
            "picture matches it. The arrow keys make fine steps. Each screen keeps its own value."
        )
        layout = QVBoxLayout(self)
        layout.setSpacing(12)
        for widget in (label(advice, wrap=True), _Ruler(theme, self.slider), self.slider, buttons):
            layout.addWidget(widget)
        save.setDefault(True)
        self.slider.setFocus()

    @property
    def scale(self) -> float:
        """Pixels a millimetre."""
        return self.slider.value() / _SLIDER_STEPS

    def _set_scale(self, scale: float) -> None:
        self.slider.setValue(round(scale * _SLIDER_STEPS))
