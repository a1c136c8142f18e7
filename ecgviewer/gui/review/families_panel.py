"""The beat families: their tiles, the chosen one large, and the buttons that retype beats."""

import numpy as np
from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtWidgets import QHBoxLayout, QStackedLayout, QVBoxLayout, QWidget

from ecgviewer.gui.review.choice_bar import ChoiceBar
from ecgviewer.gui.review.family_tiles import FamilyTiles
from ecgviewer.gui.review.family_view import FamilyView
from ecgviewer.gui.review.grouping import GROUPING, WHY_NO_FAMILIES, Family, Grouper
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.topics.beats import WHY_NO_BEATS, reveal
from ecgviewer.gui.topics.events import CHOSEN_BEATS, Choice, choose_beats
from ecgviewer.gui.topics.findings import COMPLETE, FINDINGS, why_no_findings
from ecgviewer.gui.when_shown import WhenShown
from ecgviewer.gui.widgets import label
from ecgviewer.signals import Indices

_HINT = "Click a family, or draw a loop around some of its beats."


class FamiliesPanel(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        state = self._state = shell.state
        self._shell = shell
        self.grouper = Grouper(shell)
        self.tiles = FamilyTiles(state)
        self.view = FamilyView(state, shell.worker("lasso"), self._choose)
        self.bar = ChoiceBar(state, _HINT)
        self.message = label(role="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._number = 0
        self._choice: Choice | None = None
        self._page = QWidget()
        pictures, column = QHBoxLayout(), QVBoxLayout(self._page)
        pictures.addWidget(self.tiles, 3)
        pictures.addWidget(self.view, 2)
        column.setContentsMargins(2, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.bar)
        column.addLayout(pictures, 1)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.message)
        self._pages.addWidget(self._page)

        self.tiles.currentRowChanged.connect(self.choose_family)
        self.tiles.clicked.connect(lambda index: self.choose_family(index.row()))
        WhenShown(self, state, self.grouper.update, state[FINDINGS], state[COMPLETE])
        reasons = (state[WHY_NO_FAMILIES], state[WHY_NO_BEATS], state[COMPLETE], state.record)
        WhenShown(self, state, self._show, state[GROUPING], state.theme, *reasons)
        state.watch(self._follow_choice, state[CHOSEN_BEATS], now=False)

    @property
    def family(self) -> Family | None:
        """The family that is shown large."""
        grouping = self._state[GROUPING].value
        filled = grouping.filled if grouping else []
        later = (family for family in filled if family.number >= self._number)
        return next(later, filled[-1] if filled else None)

    def choose_family(self, row: int) -> None:
        if 0 <= row < len(self.tiles.families):
            self._number = self.tiles.families[row].number
            self._show()
            self._choose(None)

    def hideEvent(self, event: QEvent | None) -> None:
        self._let_go()

    def _choose(self, caught: Indices | None) -> None:
        """Choose the whole family, or the beats of it that a loop has `caught`."""
        state, family = self._state, self.family
        record, grouping = state.record.value, state[GROUPING].value
        if not (record and grouping and family):
            return
        samples = grouping.found.samples[family.members if caught is None else caught]
        if not len(samples):
            self._let_go()
            self._shell.notify("No beat passes through that loop.")
            return
        self._choice = Choice(samples, self._move_on if caught is None else self._let_go)
        times = samples / record.fs
        with state.batch():
            choose_beats(state, self._choice)
            reveal(state, float(times[np.abs(times - state.view.value.centre).argmin()]))
        self.view.show_caught(caught)

    def _move_on(self) -> None:
        """Go to the next family that is still to be checked."""
        grouping = self._state[GROUPING].value
        waiting = [f.number for f in grouping.filled if not f.checked] if grouping else []
        self._let_go()
        if waiting:
            self._number = next((n for n in waiting if n > self._number), waiting[0])
            self._show()
            self._choose(None)

    def _let_go(self) -> None:
        if self._choice and self._choice is self._state[CHOSEN_BEATS].value:
            self._state[CHOSEN_BEATS].set(None)

    def _follow_choice(self) -> None:
        if self._choice is not self._state[CHOSEN_BEATS].value:
            self._choice = None
            self.view.show_caught(None)

    def _show(self) -> None:
        grouping, family = self._state[GROUPING].value, self.family
        self._pages.setCurrentWidget(self._page if family else self.message)
        self.view.show_family((grouping.found, family) if grouping and family else None)
        if not (grouping and family):
            self._number = 0
            self._let_go()
            self.tiles.show_families((), (), -1)
            self.message.setText(self._why_empty())
            return
        filled = grouping.filled
        self.tiles.show_families(filled, grouping.found.mixed.tolist(), filled.index(family))
        checked = sum(each.checked for each in filled)
        outside = f", {grouping.outside:,} new beats in none" if grouping.outside else ""
        self.bar.set_hint(f"{checked} of {len(filled)} families checked{outside}. {_HINT}")

    def _why_empty(self) -> str:
        state = self._state
        if reason := state[WHY_NO_BEATS].value or why_no_findings(state):
            return reason
        if not state[COMPLETE].value:
            return "Beats are grouped once the whole record has been analysed."
        if state[GROUPING].value:
            return "There are no beats to group."
        return state[WHY_NO_FAMILIES].value or "Grouping beats by shape…"
