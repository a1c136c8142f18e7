"""The four probabilities as bars."""

from collections.abc import Sequence

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QFont, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from ecgviewer.gui.inference.wording import percent
from ecgviewer.gui.state import ViewerState
from ecgviewer.models import LABEL_NAMES, LABELS
from ecgviewer.models.prediction import Probabilities, likeliest

_THICKNESS = 8
_GAP = 8


class ProbabilityBars(QWidget):
    """Without probabilities it shows empty tracks, so that nothing jumps while they are due."""

    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self.probabilities: Probabilities | None = None
        self._state = state
        self._known: Sequence[str] = LABELS
        self.setAccessibleName("Probabilities")
        self.setFixedHeight(len(LABELS) * (self.fontMetrics().height() + 2))
        state.watch(self.update, state.theme)

    def set_probabilities(
        self, probabilities: Probabilities | None, known: Sequence[str] = LABELS
    ) -> None:
        """A class that is not `known` to the model gets a dash: 0% would rule it out."""
        self.probabilities, self._known = probabilities, known
        spoken = (
            f"{LABEL_NAMES[k]} {percent(p)}" for k, p in (probabilities or {}).items() if k in known
        )
        self.setAccessibleDescription(", ".join(spoken))
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme, shares = self._state.theme.value, self.probabilities
        bold = QFont(self.font())
        bold.setBold(True)
        height, middle = self.height() / len(LABELS), Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(bold)
            advance = painter.fontMetrics().horizontalAdvance
            left = max(map(advance, LABEL_NAMES.values())) + _GAP
            length = self.width() - left - advance(">99%") - _GAP
            for row, label in enumerate(LABELS):
                line = QRectF(0, row * height, self.width(), height)
                chosen = shares is not None and label == likeliest(shares)
                painter.setFont(bold if chosen else self.font())
                painter.setPen(QColor(theme.text if chosen else theme.muted))
                painter.drawText(line, middle, LABEL_NAMES[label])
                fills = [(theme.hover, 1.0)]
                if shares:
                    share = percent(shares[label]) if label in self._known else "–"
                    painter.drawText(line, middle | Qt.AlignmentFlag.AlignRight, share)
                    fills.append((theme.classes[label], shares[label]))
                painter.setPen(Qt.PenStyle.NoPen)
                top = round(line.center().y() - _THICKNESS / 2)
                for colour, part in fills:
                    painter.setBrush(QColor(colour))
                    painter.drawRoundedRect(QRectF(left, top, part * length, _THICKNESS), 2, 2)
