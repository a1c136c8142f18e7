"""The first page of training: which labels, which classes, and the model's name."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QListWidget, QListWidgetItem, QWidget

from ecgviewer.cohort.rows import Row, class_of
from ecgviewer.errors import EcgError
from ecgviewer.gui.widgets import label, present, set_role
from ecgviewer.models.catalogue import own_models_folder
from ecgviewer.models.labels import output_labels
from ecgviewer.training.dataset import Entry
from ecgviewer.training.own_classes import MOST_CLASSES, check_examples

_FOLDER_NAME = re.compile(r"\w([\w ()+,.-]*[\w)])?")
_LABEL = Qt.ItemDataRole.UserRole


class ChoicesPage(QWidget):
    """`problem` is why the choices cannot be trained on, or ""."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.rows: Sequence[Row] = ()
        self.problem = ""
        self.source, self.classes, self.name = QComboBox(), QListWidget(), QLineEdit()
        self.remark = label(wrap=True)
        self._offered: list[dict[Path, str]] = []
        self.name.setMaxLength(60)
        self.source.currentIndexChanged.connect(self._list_classes)
        self.classes.itemChanged.connect(self._check)
        self.name.textChanged.connect(self._check)
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("&Learn from", self.source)
        form.addRow("Cl&asses", self.classes)
        form.addRow("&Name", self.name)
        form.addRow(self.remark)

    @property
    def labels(self) -> dict[Path, str]:
        """The label of each record whose class is ticked."""
        items = (present(self.classes.item(row)) for row in range(self.classes.count()))
        wanted = {item.data(_LABEL) for item in items if item.checkState() == Qt.CheckState.Checked}
        return {path: word for path, word in self._all_labels.items() if word in wanted}

    @property
    def output(self) -> Path:
        return own_models_folder() / self.name.text().strip()

    def set_rows(self, rows: Sequence[Row], folder: str) -> None:
        """Offer the labels that the `rows` of the named `folder` have now."""
        self.rows = rows
        own = {row.path: row.own for row in rows if row.own}
        listed = {row.path: row.listed for row in rows if row.listed}
        # The keys of the list say "Normal" where a table of the bundled classes says "N".
        classes = output_labels(sorted(set(listed.values())))
        both = listed | {path: class_of(word, classes) or word for path, word in own.items()}
        sources = {"Your labels": own, "The reference labels": listed}
        if own and listed:
            sources["Your labels, or else the reference"] = both
        offered = {title: each for title, each in sources.items() if each} or {"Your labels": own}
        self._offered = list(offered.values())
        self.source.clear()
        self.source.addItems(f"{title} ({len(each):,} records)" for title, each in offered.items())
        stem = re.sub(r"[^\w-]+", " ", folder).strip(" -") or "model"
        names = (stem if number == 1 else f"{stem} {number}" for number in count(1))
        self.name.setText(next(name for name in names if not (own_models_folder() / name).exists()))

    @property
    def _all_labels(self) -> dict[Path, str]:
        index = self.source.currentIndex()
        return self._offered[index] if index >= 0 else {}

    def _list_classes(self) -> None:
        self.classes.clear()
        for word, number in Counter(self._all_labels.values()).most_common(10 * MOST_CLASSES):
            item = QListWidgetItem(f"{word}  ({number:,})")
            item.setData(_LABEL, word)
            item.setCheckState(Qt.CheckState.Checked)
            self.classes.addItem(item)
        self._check()

    def _check(self) -> None:
        labels = self.labels
        rows = [row for row in self.rows if row.path in labels]
        try:
            if not self._all_labels:
                raise EcgError(
                    "No listed record has a label. Give them some with Edit > Label the records, "
                    "or use File > Read labels from a table."
                )
            check_examples([Entry(r.name, r.path, labels[r.path], 0, r.patient) for r in rows])
            if not _FOLDER_NAME.fullmatch(self.name.text().strip()):
                raise EcgError("Give the model a name of letters, digits, spaces and hyphens.")
            if self.output.exists():
                raise EcgError("There is already a model of that name.")
            self.problem = ""
        except EcgError as error:
            self.problem = str(error)
        patients = {row.patient for row in rows if row.patient}
        sides = (
            f"The records of each of the {len(patients):,} patients stay on one side."
            if patients
            else "No column names the patients, so each record counts as one."
        )
        plan = f"Some of the {len(rows):,} records are held out to score the model on. {sides}"
        self.remark.setText(self.problem or plan)
        set_role(self.remark, "warning" if self.problem else "muted")
        self.changed.emit()
