"""What the window shows, taken on the GUI thread so that a figure of it can be made on another."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from PyQt6.QtWidgets import QWidget

from ecgviewer.export.selection import Selection
from ecgviewer.gui.colours import COLOUR_MAP
from ecgviewer.gui.figure_parts import Drawable
from ecgviewer.gui.figures.files import figure_bytes, widget_bytes
from ecgviewer.gui.figures.page import Page
from ecgviewer.gui.figures.spectrograms import Look, spectrogram_figure
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.theme import LIGHT, Theme
from ecgviewer.gui.topics import spectra as topics
from ecgviewer.gui.widgets import present
from ecgviewer.signals import Progress

Job = Callable[[Progress], bytes]
"""Gives a file's contents, on any thread."""
Source = Callable[[Page, str], Job]
"""Takes a page and a file's suffix, on the GUI thread. It may raise `EcgError`."""


def selection_in_view(state: ViewerState, methods: Iterable[str]) -> Selection:
    record, tuning = present(state.record.value), state[topics.TUNING].value
    return Selection(
        record=record,
        lead=state.lead.value,
        start=state.view.value.start,
        stop=state.view.value.stop,
        settings={method: tuning.settings(method, record.fs) for method in methods},
        centred=state[topics.CENTRED].value,
        as_stamped=state[topics.AS_STAMPED].value,
    )


def look_of(state: ViewerState) -> Look:
    return Look(state[COLOUR_MAP].value, state[topics.DECIBELS].value, state[topics.LEVELS].value)


def spectrograms_job(
    state: ViewerState, methods: Iterable[str], trace: bool, page: Page, suffix: str
) -> Job:
    selection, look, beats = selection_in_view(state, methods), look_of(state), state.beats.value

    def job(progress: Progress) -> bytes:
        figure = spectrogram_figure(
            selection, look, page.columns, trace=trace, beats=beats, progress=progress
        )
        return figure_bytes(figure, page, suffix)

    return job


def panel_job(
    state: ViewerState, panel: QWidget, page: Page, suffix: str, theme: Theme = LIGHT
) -> Job:
    """A panel that has no figure of its own is painted at once, and in the window's theme."""
    about = f"{present(state.record.value).name}, lead {state.lead.value}."
    if isinstance(panel, Drawable):
        figure = panel.figure()
        figure = replace(figure, caption=f"{about} {figure.caption}")
        return lambda _progress: figure_bytes(figure, page, suffix, theme)
    contents = widget_bytes(panel, about, page, suffix, state.theme.value)
    return lambda _progress: contents
