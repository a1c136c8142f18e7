"""Adding an episode, marking noise, and changing an episode or a note by its numbers."""

from ecgviewer import review
from ecgviewer.findings import EPISODE_LABELS, Episode
from ecgviewer.gui.events.listing import Listing
from ecgviewer.gui.events.verdicts import Builder, Verdicts, together
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.span_dialog import EpisodeDialog, NoteDialog
from ecgviewer.gui.topics.events import Event, Kind, select_event
from ecgviewer.records import Record
from ecgviewer.review import Change, Note


class EpisodeEditor:
    def __init__(self, shell: Shell, listing: Listing, verdicts: Verdicts) -> None:
        self._shell, self._state = shell, shell.state
        self._listing, self._verdicts = listing, verdicts
        self._last_label = "AF"
        self.dialog: EpisodeDialog | NoteDialog | None = None

    def mark_view_as_noise(self) -> None:
        self._verdicts.make(lambda edits: review.mark_noise(edits, *self._in_view()))

    def add(self, span: tuple[float, float] | None = None) -> None:
        """Ask for a new episode's label, starting from `span` or else from what is in view."""
        self._ask("Add an episode", Note(*(span or self._in_view()), self._last_label), None)

    def change_selected(self) -> None:
        event = self._listing.selected
        if event is None or (episode := event.episode) is None:
            self._shell.notify("Select an episode or a note first.")
            return
        draft = Note(episode.start, episode.stop, episode.label, episode.text)
        if event.kind.form == "episode":
            self._ask("Change the episode", draft, episode)
        elif record := self._state.record.value:

            def save(note: Note) -> None:
                change = Change("Change note", frozenset([note]), frozenset([draft]))
                self._make(record, lambda _: change)

            self.dialog = NoteDialog(self._shell.window, "Note", draft, record, save)
            self.dialog.open()

    def resize(self, episode: Episode, start: float, stop: float) -> None:
        if self._verdicts.make(lambda edits: review.resize(edits, episode, start, stop)):
            self._select(Note(start, stop, episode.label, episode.text))

    def _in_view(self) -> tuple[float, float]:
        record, view = self._state.record.value, self._state.view.value
        return view.start, min(view.stop, record.duration if record else 0.0)

    def _ask(self, title: str, draft: Note, old: Episode | None) -> None:
        if (record := self._state.record.value) is None:
            return

        def save(new: Note) -> None:
            self._last_label = new.label if new.label in EPISODE_LABELS else self._last_label
            if (old is None or new != draft) and self._make(record, _replacing(old, new)):
                self._select(new)

        dialog = self.dialog = EpisodeDialog(self._shell.window, title, draft, record, save)
        dialog.offer({name: Kind(name).words for name in (*EPISODE_LABELS, draft.label)})
        dialog.open()

    def _make(self, record: Record, build: Builder) -> bool:
        if self._state.record.value is not record:
            self._shell.report(f"Nothing was changed: {record.name} is no longer open.")
            return False
        return self._verdicts.make(build)

    def _select(self, span: Note) -> None:
        episode = Episode(span.start, span.stop, span.label, "user", span.text, checked=True)
        select_event(self._state, Event.of(episode))


def _replacing(old: Episode | None, new: Note) -> Builder:
    def add(edits: review.Edits) -> Change:
        return review.add_episode(edits, new.start, new.stop, new.label, new.text)

    if old is None:
        return add
    return together("Change episode", lambda edits: review.reject(edits, old), add)
