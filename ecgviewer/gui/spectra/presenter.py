"""Decides what each panel shows: which picture, on which colour scale, under which title."""

import math
from collections.abc import Mapping
from dataclasses import replace

from ecgviewer.gui.colours import DIVERGING, Scale, round_up
from ecgviewer.gui.spectra.engine import Engine, Frame, Key
from ecgviewer.gui.spectra.options import Options
from ecgviewer.gui.spectra.panel import SpectrogramPanel
from ecgviewer.gui.state import ViewerState
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.picture import DB_RANGE, Picture, decibels, difference, top_level


class Presenter:
    def __init__(
        self,
        state: ViewerState,
        options: Options,
        engine: Engine,
        panels: Mapping[Key, SpectrogramPanel],
    ) -> None:
        self._state, self._options, self._engine, self._panels = state, options, engine, panels
        self._levels: dict[tuple[str, str], float] = {}
        self._drawn_from: dict[Key, tuple[object, ...]] = {}
        state.watch(
            self._update,
            *(engine.outcomes, engine.wanted, state.theme, state.record),
            *(options.colour_map, options.decibels, options.locked),
            *(options.tuning, options.pinned, options.comparison, options.focus),
        )

    def _update(self) -> None:
        options, band = self._options, self._band()
        look = (
            *(self._engine.channel, self._state.theme.value, options.colour_map.value),
            *(options.decibels.value, options.locked.value, options.comparing("difference")),
        )
        for key, panel in self._panels.items():
            twin = Key(key.method, not key.pinned)
            frame, other = self._engine.frame(key), self._engine.frame(twin)
            panel.set_band(*band)
            panel.set_message(self._message(key))
            panel.set_remark(self._remark(key))
            if self._drawn_from.get(key) != (inputs := (frame, other, *look)):
                self._drawn_from[key] = inputs
                if not options.comparing("difference"):
                    panel.set_picture(*self._plain(key.method, frame, other))
                elif not key.pinned:
                    panel.set_picture(*self._difference(key.method, frame, other))

    def _band(self) -> tuple[float, float]:
        options = self._options
        tunings = [
            options.tuning.value,
            options.pinned.value if options.comparing("side") else None,
        ]
        grids = [tuning.settings("stft", options.fs) for tuning in tunings if tuning]
        return min(g["f0"] / 2 for g in grids), max((g["m"] + 0.5) * g["f0"] for g in grids)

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
            settings = current.settings(key.method, options.fs)
            variants = (settings.get(name) for name in ("estimate", "dynamics", "wavelet"))
            return ", ".join(v for v in variants if v not in (None, "smoother", "decay", "morse"))
        theirs = pinned.contrast(current, key.method)
        if key.pinned:
            return f"pinned: {theirs}" if theirs else "pinned"
        if not theirs:
            return "same as pinned"
        if options.comparing("difference"):
            return f"minus pinned {theirs}"
        return f"current: {current.contrast(pinned, key.method)}"

    def _level(self, method: str, kind: str, level: float) -> float:
        """Return `level`, or while the levels are locked the one from before."""
        if level > 0 and not (self._options.locked.value and (method, kind) in self._levels):
            self._levels[method, kind] = round_up(level)
        return self._levels.get((method, kind), 1.0)

    def _top(self, method: str, *frames: Frame | None) -> float:
        return self._level(method, "top", max((f.top for f in frames if f), default=0))

    def _unit(self, method: str) -> str:
        if self._options.decibels.value:
            return "dB"
        channel = self._engine.channel
        unit = channel.record.lead(channel.lead).unit if channel else ""
        return METHODS[method].unit.format(unit or "a.u.")

    def _plain(
        self, method: str, frame: Frame | None, beside: Frame | None
    ) -> tuple[Picture | None, Scale]:
        top, picture = self._top(method, frame, beside), frame.picture if frame else None
        scale = Scale(0, top, self._unit(method), self._options.colour_map.value)
        if self._options.decibels.value:
            high = math.ceil(20 * math.log10(top))
            scale = replace(scale, low=high - DB_RANGE, high=high)
            if picture:
                picture = replace(picture, values=decibels(picture.values, top * 1e-8))
        return picture, scale

    def _difference(
        self, method: str, frame: Frame | None, pinned: Frame | None
    ) -> tuple[Picture | None, Scale]:
        top, unit = self._top(method, frame, pinned), self._unit(method)
        picture, limit = None, 1.0
        if frame and pinned:
            floor = top * 10 ** (-DB_RANGE / 20) if self._options.decibels.value else None
            picture = difference(frame.picture, pinned.picture, floor)
            # Equal pictures give no level, and must not lock the scale at nothing.
            found = top_level(picture)
            limit = self._level(method, f"difference in {unit}", found) if found else top
            limit = 1.0 if floor and not found else limit
        return picture, Scale(-limit, limit, unit, DIVERGING)
