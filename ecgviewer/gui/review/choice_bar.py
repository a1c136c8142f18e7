"""Says how many beats are chosen, with buttons that accept, retype and show them."""

import numpy as np
from PyQt6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from ecgviewer.gui.buttons import action_button
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.events import BEAT_ACTIONS, CHOSEN_BEATS
from ecgviewer.gui.widgets import ElidedLabel


def show_next_chosen(state: ViewerState) -> bool:
    """Bring the next of the chosen beats to the middle of the trace, if any are chosen."""
    record, choice = state.record.value, state[CHOSEN_BEATS].value
    if record is None or choice is None:
        return False
    # Near the ends of the record the view cannot follow, so go on from what is in view.
    view = state.view.value
    after = view.stop if view.stop >= record.duration or view.start <= 0 else view.centre + 0.05
    index = np.searchsorted(choice.samples, int(after * record.fs)) % len(choice.samples)
    time, span = choice.samples[index] / record.fs, min(view.span, 6 * state.page_span.value)
    state.show(time - span / 2, time + span / 2)
    return True


class ChoiceBar(QWidget):
    """`hint` is shown while no beats are chosen."""

    def __init__(self, state: ViewerState, hint: str) -> None:
        super().__init__()
        self._state, self._hint = state, hint
        self.text = ElidedLabel(role="muted")
        self.buttons: dict[str, QToolButton] = {}
        self._box = QWidget()
        self._row = QHBoxLayout(self._box)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(1)
        show = self.buttons["Show next"] = QToolButton()
        show.setText("Show next")
        show.setToolTip("Show the next of the chosen beats on the trace (Shift+O)")
        show.clicked.connect(lambda: show_next_chosen(state))
        self._row.addWidget(show)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 1, 4, 1)
        layout.addWidget(self.text, 1)
        layout.addWidget(self._box)
        state.watch(self._add_buttons, state[BEAT_ACTIONS])
        state.watch(self._show, state[CHOSEN_BEATS])

    def set_hint(self, hint: str) -> None:
        self._hint = hint
        self._show()

    def _add_buttons(self) -> None:
        for action in self._state[BEAT_ACTIONS].value:
            button = self.buttons[action.iconText()] = action_button(action)
            self._row.addWidget(button)

    def _show(self) -> None:
        choice = self._state[CHOSEN_BEATS].value
        count = len(choice.samples) if choice else 0
        self.text.setText(f"{count:,} beat{'s' * (count > 1)} chosen" if count else self._hint)
        self._box.setEnabled(bool(count))
