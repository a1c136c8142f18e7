"""The row of controls for one declared parameter."""

from contextlib import suppress
from dataclasses import replace

from PyQt6.QtCore import QSignalBlocker, Qt, QTimer
from PyQt6.QtGui import QMouseEvent, QWheelEvent
from PyQt6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QLineEdit,
    QSizePolicy,
    QSlider,
    QStyle,
    QToolButton,
    QWidget,
)

from ecgviewer.errors import EcgError
from ecgviewer.gui.spectra.options import Options
from ecgviewer.gui.widgets import ElidedLabel, label, plain_tip, set_role, small_font
from ecgviewer.spectra.parameters import Parameter, Q, R

_STEPS = 400
_LINGER_MS = 1200  # for which the reconstruction stays after a key has moved q or R
_TONES_SCALE = {"Hz": 0.01, "1/s": 0.01, "s": 100.0}


class _Slider(QSlider):
    """Jumps to a click. The wheel is the column's, and the arrows the trace's until tabbed to."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton and (style := self.style()):
            handle = style.pixelMetric(QStyle.PixelMetric.PM_SliderLength, None, self)
            ends, room = (self.minimum(), self.maximum()), self.width() - handle
            x = round(event.position().x() - handle / 2)
            if abs(x - QStyle.sliderPositionFromValue(*ends, self.value(), room)) > handle / 2:
                self.setValue(QStyle.sliderValueFromPosition(*ends, x, room))
        super().mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            event.ignore()


class ChoiceBox(QComboBox):
    """Leaves the wheel to the column, so that scrolling past it changes nothing."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            event.ignore()


class Row(QWidget):
    """The symbol, the subclass's controls, a reset button, and a line on what it does."""

    def __init__(self, parameter: Parameter, options: Options, symbol_width: int) -> None:
        super().__init__()
        self.parameter, self._options = parameter, options
        self._shown: tuple[object, ...] = ()
        symbol = label(parameter.symbol)
        symbol.setMinimumWidth(symbol_width)
        self.reset = QToolButton()
        self.reset.setText("↺")
        self.reset.setAutoRaise(True)
        self.reset.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.reset.setAccessibleName(f"Reset {parameter.symbol}")
        self.reset.setToolTip(plain_tip(f"Reset {parameter.symbol}"))
        self.reset.clicked.connect(lambda: self._set(options.defaults[parameter.key]))
        self.help = ElidedLabel(parameter.help, "muted")
        self.help.setFont(small_font(self))
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setHorizontalSpacing(4)
        self.grid.setVerticalSpacing(0)
        self.grid.addWidget(symbol, 0, 0)
        self.grid.addWidget(self.reset, 0, 4)
        self.grid.addWidget(self.help, 1, 0, 1, 5)
        self.grid.setColumnStretch(1, 1)

    def controls(self) -> list[QWidget]:
        """Return what the Tab key visits, from left to right."""
        items = (self.grid.itemAtPosition(0, column) for column in range(self.grid.columnCount()))
        widgets = dict.fromkeys(item.widget() for item in items if item)
        return [w for w in widgets if w and w.focusPolicy() != Qt.FocusPolicy.NoFocus]

    def follow(self, used: object) -> None:
        """Show the tuning's value; `used` is what the open record allows of it."""
        value = self._options.tuning.value[self.parameter.key]
        if self._shown != (now := (value, used, self._options.for_tones.value)):
            self._shown = now
            self._show(value)
            self.reset.setEnabled(value != self._options.defaults[self.parameter.key])
            if used == value:
                self._say(self.parameter.help, "muted")
            else:
                self._say(f"Limited to {used:.3g} for this record.", "warning")

    def _show(self, value: object) -> None:
        raise NotImplementedError

    def _set(self, value: object) -> None:
        self._options.tune(self.parameter.key, value)

    def _say(self, text: str, role: str) -> None:
        if text != self.help.text():
            self.help.setText(text)
            set_role(self.help, role)


class ChoiceRow(Row):
    def __init__(self, parameter: Parameter, options: Options, symbol_width: int) -> None:
        super().__init__(parameter, options, symbol_width)
        self.box = ChoiceBox(parameter.symbol)
        self.box.addItems(choice.replace("-", " ").capitalize() for choice in parameter.choices)
        self.box.activated.connect(lambda index: self._set(parameter.choices[index]))
        self.grid.addWidget(self.box, 0, 1, 1, 3)

    def _show(self, value: object) -> None:
        self.box.setCurrentIndex(self.parameter.choices.index(str(value)))


class SliderRow(Row):
    """The slider covers the useful range; the field takes any valid value."""

    def __init__(self, parameter: Parameter, options: Options, symbol_width: int) -> None:
        super().__init__(parameter, options, symbol_width)
        self.slider = _Slider()
        self.slider.setAccessibleName(parameter.symbol)
        if parameter.whole:
            self.slider.setRange(*map(int, parameter.span))
        else:
            self.slider.setRange(0, _STEPS)
            self.slider.setSingleStep(_STEPS // 100)
            self.slider.setPageStep(_STEPS // 10)
        self.slider.valueChanged.connect(lambda position: self._set(self._value_at(position)))
        if parameter in (Q, R):
            self._probe_while_moved()
        self.field = QLineEdit()
        self.field.setAccessibleName(f"Value of {parameter.symbol}")
        self.field.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.field.setFixedWidth(self.fontMetrics().horizontalAdvance("0.000888") + 14)
        self.field.editingFinished.connect(self._take_typed)
        unit = label(parameter.unit.removeprefix("1"), "muted")
        unit.setMinimumWidth(self.fontMetrics().horizontalAdvance("Hz"))
        for column, widget in enumerate((self.slider, self.field, unit), start=1):
            self.grid.addWidget(widget, 0, column)

    def _probe_while_moved(self) -> None:
        lingering, probe = QTimer(self), self._options.probe
        lingering.setSingleShot(True)
        lingering.setInterval(_LINGER_MS)
        lingering.timeout.connect(lambda: probe(self.slider.isSliderDown()))
        self.slider.sliderPressed.connect(lambda: probe(True))
        self.slider.sliderReleased.connect(lambda: probe(False))
        self.slider.valueChanged.connect(lambda: probe(True))
        self.slider.valueChanged.connect(lambda: lingering.start())

    def _scale(self) -> float:
        """The factor by which the test tones shift this slider's range."""
        if not self._options.for_tones.value:
            return 1.0
        if self.parameter in (Q, R):
            return float(self._options.defaults[self.parameter.key])
        return _TONES_SCALE.get(self.parameter.unit, 1.0)

    def _value_at(self, position: int) -> float:
        if self.parameter.whole:
            return position
        return float(f"{self._scale() * self.parameter.value_at(position / _STEPS):.3g}")

    def _position_of(self, value: float) -> int:
        if self.parameter.whole:
            return round(value)
        return round(_STEPS * self.parameter.share_of(value / self._scale()))

    def _show(self, value: object) -> None:
        assert isinstance(value, int | float)
        if self._value_at(self.slider.value()) != value:
            with QSignalBlocker(self.slider):
                self.slider.setValue(self._position_of(value))
        self.field.setText(f"{value:.4g}")

    def _take_typed(self) -> None:
        if not self.field.isModified():
            return
        typed: object = self.field.text()
        with suppress(ValueError):
            typed = float(self.field.text().replace(",", ".").replace("−", "-"))
        try:
            named = replace(self.parameter, name=self.parameter.symbol)
            self._set(named.checked(typed))
        except EcgError as error:
            self._say(str(error), "danger")
        else:
            if self.help.property("role") == "danger":
                self._say(self.parameter.help, "muted")
        self._show(self._options.tuning.value[self.parameter.key])


def make_row(parameter: Parameter, options: Options, symbol_width: int) -> Row:
    return (ChoiceRow if parameter.choices else SliderRow)(parameter, options, symbol_width)
