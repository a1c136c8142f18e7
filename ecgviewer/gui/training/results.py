"""The last page of training: the held-out score and the confusion matrix."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from ecgviewer.gui.theme import Theme
from ecgviewer.gui.widgets import faded, label, present
from ecgviewer.models.labels import NOISY, class_names
from ecgviewer.training.adaptation import Outcome
from ecgviewer.training.score_text import headline_title


class ResultsPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.headline = label(role="title", wrap=True)
        self.details = label(role="muted", wrap=True)
        self.matrix = QTableWidget()
        self.notes = label(role="warning", wrap=True)
        self.place = label(role="muted", wrap=True)
        self.place.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.matrix.setAccessibleName("Confusion matrix of the held-out records")
        self.matrix.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.matrix.setTabKeyNavigation(False)
        columns = present(self.matrix.horizontalHeader())
        columns.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        columns.setMinimumSectionSize(56)
        columns.setStretchLastSection(True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.headline, self.details, self.matrix, self.notes, self.place):
            layout.addWidget(widget)

    def show_outcome(self, outcome: Outcome, folder: str, theme: Theme) -> None:
        """Show the scores of the model that has been saved in `folder`."""
        scores = outcome.scores
        self.headline.setText(f"{headline_title(scores)}: {scores.challenge_score.format()}")
        self.details.setText(
            f"On {scores.records:,} held-out records, of which {scores.accuracy.value:.0f}% are "
            "right. Scores are in percent, with 95% intervals. Rows: label. Columns: prediction."
        )
        self.notes.setText("\n".join(outcome.notes))
        self.place.setText(f"The model is in the Model menu, and is kept in {folder}")
        known = class_names(outcome.card.classes)
        words = [known.get(each, "No rhythm" if each == NOISY else each) for each in scores.f1]
        self.matrix.setRowCount(len(known))
        self.matrix.setColumnCount(len(words) + 1)
        self.matrix.setVerticalHeaderLabels(known.values())
        self.matrix.setHorizontalHeaderLabels([*words, "F1"])
        for row, (each, counts) in enumerate(zip(known, scores.confusion, strict=False)):
            for column, text in enumerate([*map(str, counts), scores.f1[each].format(0)]):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                if column < len(counts):
                    share = counts[column] / max(sum(counts), 1)
                    item.setBackground(
                        faded(theme.good if row == column else theme.danger, 0.35 * share**0.5)
                    )
                self.matrix.setItem(row, column, item)
