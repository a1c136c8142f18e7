"""What the user has chosen for the spectrograms, and which of it comes back at the next start."""

from collections.abc import Collection
from typing import TypeVar

from ecgviewer.gui.colours import COLOUR_MAP, COLOUR_MAPS
from ecgviewer.gui.settings import Settings
from ecgviewer.gui.state import Topic, Value, ViewerState
from ecgviewer.gui.topics import spectra as topics
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.tuning import TONES_TUNING, Tuning

T = TypeVar("T")

LAYOUTS = {"grid": "Grid", "stack": "Stack", "single": "Single"}
COMPARISONS = {"side": "Side by side", "difference": "Difference"}


class Options:
    def __init__(self, state: ViewerState, settings: Settings) -> None:
        self._state, self._settings = state, settings
        self.layout = self._kept("layout", Topic("grid"), LAYOUTS)
        self.focus = self._kept("focus", topics.FOCUS, METHODS)
        self.colour_map = self._kept("colour_map", COLOUR_MAP, COLOUR_MAPS)
        self.decibels = self._kept("decibels", topics.DECIBELS)
        self.centred = self._kept("centred", topics.CENTRED)
        self.as_stamped = self._kept("as_stamped", topics.AS_STAMPED)
        self.reconstruction = self._kept("reconstruction", Topic(False))
        self.residual = self._kept("residual", Topic(False))
        self.comparison = self._kept("comparison", Topic("side"), COMPARISONS)
        self.locked = Value(state, False)
        self.relocks = Value(state, 0)
        """How often the user has asked for new levels, which even a lock then takes."""
        self.pinned: Value[Tuning | None] = Value(state, None)
        self.tuning = state[topics.TUNING]
        self.tuning.set(Tuning.salvaged(settings.get("spectra.tuning", {})))
        self.probing = Value(state, False)
        """Whether q or R is being moved, so that the trace shows the reconstruction."""
        self.gain_plot = state[Topic(False, "record")]
        """It appears when q or R is first moved, and stays so that nothing jumps."""
        self.for_tones = Value(state, False)
        """The test tones are a hundred times slower than an ECG, and have a tuning of their own."""
        self._put_aside = TONES_TUNING
        state.watch(self._follow_lock, self.locked, now=False)
        state.watch(self._suit_record, state.record)
        state.watch(self._keep_tuning, self.tuning, now=False)
        state.watch(self._publish, self.tuning, state.record)

    @property
    def defaults(self) -> Tuning:
        return TONES_TUNING if self.for_tones.value else Tuning()

    @property
    def fs(self) -> float:
        """The open record's rate in Hz, or a usual one."""
        return self._state.record.value.fs if self._state.record.value else 300.0

    def comparing(self, how: str) -> bool:
        return self.pinned.value is not None and self.comparison.value == how

    def tune(self, key: str, value: object) -> None:
        self.tuning.set(self.tuning.value.changed({key: value}))

    def level_again(self) -> None:
        with self._state.batch():
            self.relocks.set(self.relocks.value + 1)
            topics.level_again(self._state)

    def probe(self, on: bool) -> None:
        """Note that q or R has begun to move, or has come to rest."""
        with self._state.batch():
            self.probing.set(on)
            if on:
                self.gain_plot.set(True)

    def enlarge(self, method: str) -> None:
        """Show only `method`, or go back to the grid if it is enlarged already."""
        again = self.layout.value == "single" and self.focus.value == method
        with self._state.batch():
            self.focus.set(method)
            self.layout.set("grid" if again else "single")

    def _follow_lock(self) -> None:
        if not self.locked.value:
            topics.level_again(self._state)

    def _kept(self, name: str, topic: Topic[T], allowed: Collection[T] | None = None) -> Value[T]:
        """Return the topic's value, which comes back at the next start."""
        key, value = f"spectra.{name}", self._state[topic]
        stored = self._settings.get(key, value.value)
        if allowed is None or stored in allowed:
            value.set(stored)
        self._state.watch(lambda: self._settings.set(key, value.value), value, now=False)
        return value

    def _suit_record(self) -> None:
        record = self._state.record.value
        tones = bool(record and record.true_tones)
        with self._state.batch():
            if tones != self.for_tones.value:
                self.for_tones.set(tones)
                incoming, self._put_aside = self._put_aside, self.tuning.value
                self.tuning.set(incoming)
                self.pinned.set(None)
                self.locked.set(False)
            if record and tones:
                self._state.show(0, record.duration)

    def _keep_tuning(self) -> None:
        if not self.for_tones.value:
            self._settings.set("spectra.tuning", dict(self.tuning.value))

    def _publish(self) -> None:
        tuning = self.tuning.value
        self._state.spectral_settings.set({m: tuning.settings(m, self.fs) for m in METHODS})
