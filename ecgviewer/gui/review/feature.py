"""Puts the Review workspace together: its panels and menu items."""

from functools import partial

from PyQt6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from ecgviewer.gui.buttons import action_button
from ecgviewer.gui.interval_plots import IntervalPlots
from ecgviewer.gui.review.choice_bar import ChoiceBar, show_next_chosen
from ecgviewer.gui.review.families_panel import FamiliesPanel
from ecgviewer.gui.review.figures import keep_figures
from ecgviewer.gui.review.hour_page import HourPanel
from ecgviewer.gui.review.hours_table import HoursTable
from ecgviewer.gui.review.hrv_panel import HrvPanel
from ecgviewer.gui.review.report_strips import ReportStrips
from ecgviewer.gui.review.summary_panel import SummaryPanel
from ecgviewer.gui.review.trend import Trend
from ecgviewer.gui.shell import Shell

_MENU = "&Review"
_LASSO_HINT = "Draw a loop around some points to retype their beats."


class Review:
    def __init__(self, shell: Shell) -> None:
        self._shell, state = shell, shell.state
        keep_figures(shell)
        self.trend, self.summary, self.hrv = Trend(state), SummaryPanel(state), HrvPanel(shell)
        self.families, self.hour = FamiliesPanel(shell), HourPanel(shell)
        self.plots, self.plots_bar = IntervalPlots(state), ChoiceBar(state, _LASSO_HINT)
        self.hours, self.strips = HoursTable(state), ReportStrips(shell)
        self.tabs = QTabWidget()
        shell.place("trend", self.trend)
        shell.place("review", self.tabs)
        shell.place("review_side", self.summary, 10)
        shell.place("review_side", self.hrv, 20)
        for name, panel in (
            ("Heart-rate trend", self.trend),
            ("Beat families", self.families),
            ("Hour page", self.hour.sheet),
        ):
            shell.add_panel(name, panel)
        for title, page, key in (
            ("Beat families", self.families, "Shift+B"),
            ("Intervals", _column(self.plots_bar, self.plots), "Shift+P"),
            ("Hour page", self.hour, "Shift+H"),
            ("By hour", self.hours, "Shift+D"),
            ("Report strips", self.strips, "Alt+Shift+H"),
        ):
            self.tabs.addTab(page, title)
            show = partial(self._show_page, page)
            shell.add_action(_MENU, title, show, shortcut=key, section="pages")
        self._add_enlarger()
        add = partial(shell.add_action, _MENU, section="tools")
        add("Show the next ch&osen beat", self._show_next_chosen, shortcut="Shift+O")
        add("Group the &beats again", self._group_again, shortcut="Alt+Shift+B")
        add("&HRV of a stretch…", self._ask_for_stretch, shortcut="Shift+M")
        tip = "Put the seconds in view into the Holter report, or take them out again"
        add("Choose this &strip for the report", self.strips.toggle_view, shortcut="H", tip=tip)

    def _add_enlarger(self) -> None:
        enlarge = self._shell.add_action(
            _MENU,
            "Enlar&ge the lower panel",
            self._shell.workspace.set_review_enlarged,
            shortcut="Alt+Shift+E",
            checked=False,
            section="pages",
            tip="Give the families or the hour page most of the window",
        )
        enlarge.setIconText("Enlarge")
        self.tabs.setCornerWidget(action_button(enlarge))

    def _show_page(self, page: QWidget) -> None:
        self.tabs.setCurrentWidget(page)
        self._shell.workspace.reveal(self.tabs)
        if page is self.families:
            self.families.tiles.setFocus()
            self.families.choose_family(self.families.tiles.currentRow())

    def _show_next_chosen(self) -> None:
        if not show_next_chosen(self._shell.state):
            self._shell.notify("Choose a family, or draw a loop around some beats, first.")

    def _group_again(self) -> None:
        self.families.grouper.group_again()
        self._show_page(self.families)

    def _ask_for_stretch(self) -> None:
        self._shell.state.workspace.set("review")
        self.hrv.ask_for_stretch()


def _column(bar: QWidget, body: QWidget) -> QWidget:
    page = QWidget()
    layout = QVBoxLayout(page)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    layout.addWidget(bar)
    layout.addWidget(body, 1)
    return page
