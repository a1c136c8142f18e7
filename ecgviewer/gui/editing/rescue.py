"""Asks what to do with edits that could not be saved, and offers another place for them."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFileDialog, QMessageBox

from ecgviewer.errors import EcgError
from ecgviewer.gui.shell import Shell
from ecgviewer.review.history import EditHistory

_HOW_BACK = "To bring them back, open the record and choose File > Import annotations."


class Rescue:
    """Holds the histories whose saving has failed, by key, until they are safe or given up."""

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self.unsaved: dict[str, EditHistory] = {}
        self.question: QMessageBox | None = None
        self.chooser: QFileDialog | None = None
        self._names: dict[str, str] = {}
        self._settled: dict[str, object] = {}
        """The edits of which the user has kept a copy, or that they have given up."""

    def hold(self, history: EditHistory, record_name: str) -> None:
        self.unsaved[history.key], self._names[history.key] = history, record_name

    def record_changed(self) -> None:
        if problem := self._try_again():
            self._ask(problem, closing=False)

    def may_close(self) -> bool:
        """Tell whether all edits are safe. If not, ask, and close the window after the answer."""
        problem = self._try_again()
        if problem:
            self._ask(problem, closing=True)
        return not problem or not self._shell.interactive

    def _at_risk(self) -> list[EditHistory]:
        return [h for key, h in self.unsaved.items() if self._settled.get(key) != h.edits.items]

    def _try_again(self) -> str:
        """Save what is left. Return why some edits are still at risk, or ""."""
        problem = ""
        for key, history in list(self.unsaved.items()):
            try:
                history.save()
                del self.unsaved[key]
            except EcgError as error:
                problem = str(error)
        return problem if self._at_risk() else ""

    def _ask(self, problem: str, *, closing: bool) -> None:
        if not self._shell.interactive:
            self._shell.report(f"Some edits are not saved. {problem}")
            return
        self._dismiss()
        names = ", ".join(self._names[history.key] for history in self._at_risk())
        box = self.question = QMessageBox(self._shell.window)
        box.setWindowTitle("Unsaved edits")
        box.setIcon(QMessageBox.Icon.Warning)
        box.setTextFormat(Qt.TextFormat.PlainText)
        fate = (
            "They are lost if you close now." if closing else "They last until this window closes."
        )
        box.setText(f"Your edits of {names} are not saved. {fate}\n\n{problem}")
        roles = QMessageBox.ButtonRole
        answers: list[tuple[str, QMessageBox.ButtonRole, Callable[[], object]]] = [
            ("Save &elsewhere…", roles.AcceptRole, lambda: self._choose_folder(problem, closing)),
            ("&Try again", roles.ActionRole, lambda: self._go_on(closing)),
            ("&Keep the window open" if closing else "&Later", roles.RejectRole, lambda: None),
        ]
        if closing:
            answers.append(("Close and &lose them", roles.DestructiveRole, self._give_up))
        buttons = {box.addButton(text, role): answer for text, role, answer in answers}
        box.setDefaultButton(next(iter(buttons)))

        def answered() -> None:
            answer = next((a for b, a in buttons.items() if b is box.clickedButton()), None)
            box.deleteLater()
            self.question = None
            if answer:
                answer()

        box.finished.connect(answered)
        box.open()

    def _dismiss(self) -> None:
        if self.question:
            self.question.done(0)

    def _go_on(self, closing: bool) -> None:
        if closing:
            self._shell.window.close()
        else:
            self.record_changed()

    def _give_up(self) -> None:
        self._settled |= {history.key: history.edits.items for history in self._at_risk()}
        self._shell.window.close()

    def _choose_folder(self, problem: str, closing: bool) -> None:
        title = "Choose a folder for the edits (File > Import annotations brings them back)"
        dialog = self.chooser = QFileDialog(self._shell.window, title, str(Path.home()))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.setOption(QFileDialog.Option.ShowDirsOnly)
        dialog.accepted.connect(lambda: self._copy(Path(dialog.selectedFiles()[0]), closing))
        dialog.rejected.connect(lambda: self._ask(problem, closing=closing))
        dialog.open()

    def _copy(self, folder: Path, closing: bool) -> None:
        for history in self._at_risk():
            try:
                path = history.save_copy(folder)
            except EcgError as error:
                self._ask(str(error), closing=closing)
                return
            self._settled[history.key] = history.edits.items
            text = f"The edits of {self._names[history.key]} are in {path}. {_HOW_BACK}"
            self._shell.banner.show_message(text, "warning", lasting=True)
        if closing:
            self._shell.window.close()
