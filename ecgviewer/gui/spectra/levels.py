"""The tops of the colour bars: when they follow the pictures, and when they stay."""

from typing import NamedTuple

from ecgviewer.gui.colours import round_up
from ecgviewer.gui.spectra.engine import Engine
from ecgviewer.gui.spectra.frames import Key
from ecgviewer.gui.spectra.options import Options
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.spectra import LEVELLINGS
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.parameters import LAM, Settings
from ecgviewer.spectra.view import ViewRequest

_KALMAN_SETTINGS = {p.name for m in METHODS.values() if LAM in m.parameters for p in m.parameters}


class _Hold(NamedTuple):
    """A level was taken at these `settings`, and stays for as long as the `scene` does."""

    scene: tuple[object, ...]
    settings: Settings


class Levels:
    """A level suits the first picture of a view, and is held while the Kalman settings change.

    q and R change little but the pictures' strength, which a level that followed would cancel.
    A lock holds the levels through other views and settings too, until they are levelled again.
    """

    def __init__(self, state: ViewerState, options: Options, engine: Engine) -> None:
        self._options, self._engine, self._levellings = options, engine, state[LEVELLINGS]
        self._holds: dict[str, _Hold] = {}
        self._levels: dict[tuple[str, str], float] = {}
        self._taken_at: dict[tuple[str, str], int] = {}

    def top(self, method: str) -> float:
        """Return the top of the colour bar that a method's current and pinned pictures share."""
        keys = [key for key in (Key(method), Key(method, True)) if key in self._engine.wanted.value]
        frames = [frame for key in keys if (frame := self._engine.frame(key))]
        if frames and not self._is_locked(method, "top"):
            request, hold = frames[0].view.request, self._holds.get(method)
            if hold is None or hold.scene != self._scene(request):
                self._holds.pop(method, None)
                final = all(map(self._engine.is_current, keys))
                self._take(method, "top", max(frame.picture.top for frame in frames), final)
                if final:
                    self._holds[method] = _Hold(self._scene(request), request.settings)
        return self._levels.get((method, "top"), 1.0)

    def of_difference(self, method: str, unit: str, level: float) -> float:
        """Return `level`, rounded, or while the levels are locked the one from before."""
        if not self._is_locked(method, kind := f"difference in {unit}"):
            self._take(method, kind, level, final=True)
        return self._levels.get((method, kind), 1.0)

    def is_held(self, method: str) -> bool:
        """Whether the level was taken at other settings than those of the picture."""
        frame, hold = self._engine.frame(Key(method)), self._holds.get(method)
        return bool(frame and hold and hold.settings != frame.view.request.settings)

    def _scene(self, request: ViewRequest) -> tuple[object, ...]:
        others = [value for name, value in request.settings.items() if name not in _KALMAN_SETTINGS]
        place = (request.channel, request.start, request.stop)
        return *place, request.centred, request.as_stamped, self._levellings.value, *others

    def _is_locked(self, method: str, kind: str) -> bool:
        fresh = self._taken_at.get((method, kind)) == self._options.relocks.value
        return self._options.locked.value and fresh

    def _take(self, method: str, kind: str, level: float, final: bool) -> None:
        if level > 0:
            self._levels[method, kind] = round_up(level)
            if final:
                self._taken_at[method, kind] = self._options.relocks.value
