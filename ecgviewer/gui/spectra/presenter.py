"""Decides what each panel shows: which picture, on which colour scale, under which title."""

from collections.abc import Mapping
from dataclasses import replace

from ecgviewer.gui.colours import DIVERGING, Scale, decibel_scale
from ecgviewer.gui.spectra.engine import Engine
from ecgviewer.gui.spectra.frames import Frame, Key
from ecgviewer.gui.spectra.levels import Levels
from ecgviewer.gui.spectra.options import Options
from ecgviewer.gui.spectra.panel import SpectrogramPanel
from ecgviewer.gui.state import Value, ViewerState
from ecgviewer.gui.topics.spectra import LEVELLINGS, LEVELS
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.parameters import Settings
from ecgviewer.spectra.picture import DB_RANGE, Picture, decibels, difference, top_level
from ecgviewer.spectra.tuning import Tuning

_VARIANTS = {
    name: [p for p in method.parameters if p.name in ("estimate", "dynamics", "wavelet")]
    for name, method in METHODS.items()
}


class Presenter:
    def __init__(
        self,
        state: ViewerState,
        options: Options,
        engine: Engine,
        panels: Mapping[Key, SpectrogramPanel],
    ) -> None:
        self._state, self._options, self._engine, self._panels = state, options, engine, panels
        self._levels = Levels(state, options, engine)
        self._drawn_from: dict[Key, tuple[object, ...]] = {}
        self.holding = Value(state, False)
        """Whether some colour level was taken at other settings than its picture's."""
        state.watch(
            self._update,
            *(engine.outcomes, state.theme, state.record, state[LEVELLINGS]),
            *(options.colour_map, options.decibels, options.locked),
            *(options.pinned, options.comparison, options.focus, options.layout),
        )
        state.watch(self._follow_requests, engine.wanted, now=False)

    def _follow_requests(self) -> None:
        """A drag's next frames are moments away, so only slow work and messages need a word."""
        slow = any(request.is_slow for request in self._engine.wanted.value.values())
        if slow or any(panel.message for panel in self._panels.values()):
            self._update()

    def _update(self) -> None:
        options, band = self._options, self._band()
        tops = {method: self._levels.top(method) for method in METHODS}
        look = (
            *(self._engine.channel, self._state.theme.value, options.colour_map.value),
            *(options.decibels.value, options.comparing("difference")),
            *(options.locked.value, self._state[LEVELLINGS].value),
        )
        for key, panel in self._panels.items():
            frame, top = self._engine.frame(key), tops[key.method]
            twin = self._engine.frame(Key(key.method, not key.pinned))
            panel.set_band(*band)
            panel.set_text(self._remark(key), self._message(key))
            if self._drawn_from.get(key) != (inputs := (frame, twin, top, *look)):
                self._drawn_from[key] = inputs
                if not options.comparing("difference"):
                    panel.set_picture(*self._plain(key.method, frame, top))
                elif not key.pinned:
                    panel.set_picture(*self._difference(key.method, frame, twin, top))
        self.holding.set(any(map(self._levels.is_held, METHODS)))
        self._state[LEVELS].set({m: tops[m] for m in METHODS if self._engine.frame(Key(m))})

    def _band(self) -> tuple[float, float]:
        """The axis follows the pictures and not the slider, so that both are painted once."""
        options, frame = self._options, self._engine.frame(Key("stft"))
        grids = [frame.view.request.settings if frame else self._settings(options.tuning.value)]
        if options.pinned.value is not None and options.comparing("side"):
            grids.append(self._settings(options.pinned.value))
        return min(g["f0"] / 2 for g in grids), max((g["m"] + 0.5) * g["f0"] for g in grids)

    def _settings(self, tuning: Tuning) -> Settings:
        return tuning.settings("stft", self._options.fs)

    def _keys_behind(self, key: Key) -> list[Key]:
        return [key, Key(key.method, True)] if self._options.comparing("difference") else [key]

    def _message(self, key: Key) -> str | None:
        if self._state.record.value is None:
            return "Open a record to see its spectrogram."
        for each in self._keys_behind(key):
            outcome = self._engine.outcomes.value.get(each)
            if isinstance(outcome, str) and self._engine.is_current(each):
                return outcome
        current, pinned = self._options.tuning.value, self._options.pinned.value
        if (
            pinned
            and self._options.comparing("difference")
            and not pinned.contrast(current, key.method)
        ):
            return "No difference until one of its settings changes."
        return None

    def _remark(self, key: Key) -> str:
        engine, options = self._engine, self._options
        for each in self._keys_behind(key):
            request = engine.wanted.value.get(each)
            if request and request.is_slow and not engine.is_current(each):
                return "computing…"
        current, pinned = options.tuning.value, options.pinned.value
        if pinned is None:
            held = not METHODS[key.method].independent_rows and self._levels.is_held(key.method)
            variants = (
                current[p.key] for p in _VARIANTS[key.method] if current[p.key] != p.default
            )
            words = [*variants, *["levels held"] * held]
            in_stack = options.layout.value == "stack"
            return ", ".join(words) or ("" if in_stack else METHODS[key.method].measures)
        theirs = pinned.contrast(current, key.method)
        if key.pinned:
            return f"pinned: {theirs}" if theirs else "pinned"
        if not theirs:
            return "same as pinned"
        if options.comparing("difference"):
            return f"minus pinned {theirs}"
        return f"current: {current.contrast(pinned, key.method)}"

    def _unit(self, method: str) -> str:
        if self._options.decibels.value:
            return "dB"
        channel = self._engine.channel
        unit = channel.record.lead(channel.lead).unit if channel else ""
        return METHODS[method].unit.format(unit or "a.u.")

    def _plain(self, method: str, frame: Frame | None, top: float) -> tuple[Picture | None, Scale]:
        options, picture = self._options, frame.picture if frame else None
        scale = Scale(0, top, self._unit(method), options.colour_map.value)
        if options.decibels.value:
            scale = decibel_scale(top, scale.colour_map)
            if picture:
                picture = replace(picture, values=decibels(picture.values, top * 1e-8))
        return picture, scale

    def _difference(
        self, method: str, frame: Frame | None, pinned: Frame | None, top: float
    ) -> tuple[Picture | None, Scale]:
        picture, limit, unit = None, 1.0, self._unit(method)
        if frame and pinned:
            floor = top * 10 ** (-DB_RANGE / 20) if self._options.decibels.value else None
            picture = difference(frame.picture, pinned.picture, floor)
            # Equal pictures give no level, and must not lock the scale at nothing.
            found = top_level(picture)
            limit = self._levels.of_difference(method, unit, found) if found else top
            limit = 1.0 if floor and not found else limit
        return picture, Scale(-limit, limit, unit, DIVERGING)
