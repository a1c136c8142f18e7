"""Choosing the model, and reading its card."""

from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QMenu,
    QTabWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ecgviewer.errors import EcgError
from ecgviewer.gui.inference.service import ModelService
from ecgviewer.gui.inference.wording import model_title
from ecgviewer.gui.prediction.card_text import card_html
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.widgets import menu_text, present
from ecgviewer.models import MODELS, model_card
from ecgviewer.models.catalogue import KINDS, model_folder

_OWN = "own"


class CardDialog(QDialog):
    """A tab for the model's card, and one for each member's."""

    def __init__(self, parent: QWidget, model: str) -> None:
        card = model_card(model)
        cards = [card, *(model_card(model_folder(model) / member) for member in card.members)]
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Model card")
        self.tabs = QTabWidget()
        for each in cards:
            page = QTextBrowser()
            page.setFrameShape(QTextBrowser.Shape.NoFrame)
            present(page.document()).setDocumentMargin(14)
            page.setHtml(card_html(each))
            self.tabs.addTab(page, KINDS[each.name].title)
        buttons = QDialogButtonBox()
        buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tabs)
        layout.addWidget(buttons)
        self.resize(760, min(680, present(self.screen()).availableSize().height() - 80))


class ModelMenu:
    """`popup` repeats the menu's items for the class panel's button."""

    def __init__(self, shell: Shell, service: ModelService) -> None:
        self._shell, self._service = shell, service
        titles = {name: kind.title for name, kind in MODELS.items()}
        titles[_OWN] = "A model of your own…"
        self._choices = shell.add_choice("Model", titles, "", self._choose, section="model")
        card = shell.add_action(
            "Model", "Model &card…", self.show_card, section="card", needs_record=False
        )
        self.popup = QMenu(shell.window)
        self.popup.addActions(self._choices.values())
        self.popup.addSeparator()
        self.popup.addAction(card)
        self._group = present(self._choices[_OWN].actionGroup())
        shell.state.watch(self._offer_trained, service.trained)
        shell.state.watch(self._tick, service.model)

    def show_card(self) -> None:
        try:
            CardDialog(self._shell.window, self._service.model.value).show()
        except EcgError as error:
            self._shell.report(error)

    def _offer_trained(self) -> None:
        for model in self._service.trained.value:
            if model not in self._choices:
                action = self._choices[model] = QAction(menu_text(model_title(model)), self._group)
                action.setCheckable(True)
                action.triggered.connect(lambda _checked, model=model: self._use(model))
                for menu in (self._shell.menu("Model"), self.popup):
                    menu.insertAction(self._choices[_OWN], action)

    def _tick(self) -> None:
        self._choices.get(self._service.model.value, self._choices[_OWN]).setChecked(True)

    def _choose(self, choice: str) -> None:
        if choice != _OWN:
            self._use(choice)
            return
        self._tick()  # until a folder has been chosen
        current = self._service.model.value
        start = "" if current in MODELS else str(Path(current).parent)
        dialog = QFileDialog(self._shell.window, "Choose a trained model's folder", start)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.setOptions(QFileDialog.Option.ShowDirsOnly | QFileDialog.Option.ReadOnly)
        dialog.fileSelected.connect(self._use)
        dialog.open()

    def _use(self, model: str) -> None:
        try:
            self._service.choose(model)
        except EcgError as error:
            self._shell.report(error)
        self._tick()
