"""A model's probabilities as bars."""

from collections.abc import Sequence

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QFont, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from ecgviewer.gui.inference.wording import class_colour, percent
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.widgets import plain_tip
from ecgviewer.models import LABELS
from ecgviewer.models.labels import class_names, output_labels
from ecgviewer.models.prediction import Probabilities, likeliest

_THICKNESS = 8
_GAP = 8
_MOST_BARS = 6
_ROOM_FOR_NAMES = 0.45  # of the width


class ProbabilityBars(QWidget):
    """A bar for each class, or for the likeliest six of more.

    Without probabilities it shows empty tracks, so that nothing jumps while they are due.
    """

    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self._state = state
        self.setAccessibleName("Probabilities")
        self.set_probabilities(None)
        state.watch(self.update, state.theme)

    def set_probabilities(
        self, probabilities: Probabilities | None, known: Sequence[str] = LABELS
    ) -> None:
        """Show the answer of a model that knows these classes.

        A bundled class that is not `known` gets a dash, since 0% would rule it out.
        """
        self.probabilities, self._known = probabilities, known
        self._names = class_names(output_labels(known))
        shares = probabilities or {}
        likely = sorted(self._names, key=lambda label: -shares.get(label, 0))[:_MOST_BARS]
        self.labels = [label for label in self._names if label in likely]
        spoken = [f"{self._names[k]} {percent(p)}" for k, p in shares.items() if k in known]
        self.setAccessibleDescription(", ".join(spoken))
        self.setToolTip(plain_tip("\n".join(spoken)))
        self.setFixedHeight(len(self.labels) * (self.fontMetrics().height() + 2))
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme, shares = self._state.theme.value, self.probabilities
        bold = QFont(self.font())
        bold.setBold(True)
        height, middle = self.height() / len(self.labels), Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(bold)
            metrics = painter.fontMetrics()
            widest = max(map(metrics.horizontalAdvance, self._names.values())) + 1
            room = min(widest, round(_ROOM_FOR_NAMES * self.width()))
            left = room + _GAP
            length = self.width() - left - metrics.horizontalAdvance(">99%") - _GAP
            for row, label in enumerate(self.labels):
                line = QRectF(0, row * height, self.width(), height)
                chosen = shares is not None and label == likeliest(shares)
                painter.setFont(bold if chosen else self.font())
                painter.setPen(QColor(theme.text if chosen else theme.muted))
                name = metrics.elidedText(self._names[label], Qt.TextElideMode.ElideRight, room)
                painter.drawText(line, middle, name)
                fills = [(theme.hover, 1.0)]
                if shares:
                    share = percent(shares[label]) if label in self._known else "–"
                    painter.drawText(line, middle | Qt.AlignmentFlag.AlignRight, share)
                    fills.append((class_colour(theme, label, self._names), shares[label]))
                painter.setPen(Qt.PenStyle.NoPen)
                top = round(line.center().y() - _THICKNESS / 2)
                for colour, part in fills:
                    painter.setBrush(QColor(colour))
                    painter.drawRoundedRect(QRectF(left, top, part * length, _THICKNESS), 2, 2)
