"""The table of every model's answer."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ecgviewer.gui.inference import wording
from ecgviewer.gui.inference.wording import percent
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.widgets import plain_tip, present, small_font
from ecgviewer.models import MODELS, Prediction

_WIDEST = "Spectrogram CNN Normal 69% ?"
Answer = Prediction | str
"""A prediction, or why there is none."""


class AnswerTable(QTreeWidget):
    """A row for each bundled model, and one for the user's own. The model in use is bold."""

    def __init__(self, state: ViewerState) -> None:
        super().__init__()
        self.rows: dict[str, QTreeWidgetItem] = {}
        self.answers: dict[str, Answer] = {}
        self._state = state
        self.setAccessibleName("Answers of all models")
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setFrameShape(QTreeWidget.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFont(small_font(self))
        self.setStyleSheet("QTreeView::item { padding: 0 3px; }")
        present(self.header()).setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance(_WIDEST) + 36)
        state.watch(lambda: self.set_answers(self.answers), state.theme)

    @property
    def current(self) -> str:
        return next((name for name, row in self.rows.items() if row is self.currentItem()), "")

    def set_model(self, in_use: str) -> None:
        self.rows = {}
        self.clear()
        for name in dict.fromkeys([*MODELS, in_use]):
            title = self.fontMetrics().elidedText(
                wording.model_title(name), Qt.TextElideMode.ElideMiddle, self.width() // 2
            )
            row = self.rows[name] = QTreeWidgetItem(self, [title])
            row.setToolTip(0, plain_tip(MODELS[name].summary if name in MODELS else name))
            font = self.font()
            font.setBold(name == in_use)
            row.setFont(0, font)
        self.setCurrentItem(self.rows[in_use])

    def set_answers(self, answers: dict[str, Answer]) -> None:
        self.answers, theme = answers, self._state.theme.value
        for name, row in self.rows.items():
            answer, colour = answers.get(name, ""), theme.muted
            text, tip = "–", answer if isinstance(answer, str) else answer.note
            if isinstance(answer, Prediction) and answer.reason:
                text = "No rhythm"
            elif isinstance(answer, Prediction):
                text = wording.answer(answer.probabilities) + " ?" * answer.uncertain
                text = text.replace("Normal", "Not AF") if answer.restriction else text
                colour = wording.class_colour(theme, answer.label, answer.probabilities)
                tip = f"{all_classes(answer)}\n{tip}"
            row.setText(1, text)
            row.setForeground(1, QColor(colour))
            row.setToolTip(1, plain_tip(tip.strip()))


def all_classes(prediction: Prediction) -> str:
    shares = prediction.probabilities
    return " · ".join(f"{prediction.names[k]} {percent(shares[k])}" for k in prediction.classes)
