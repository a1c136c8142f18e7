"""One panel's finished picture, and the ways to get it from another without computing."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from ecgviewer.signals import Progress
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.parameters import M, rows_below_nyquist
from ecgviewer.spectra.picture import Picture
from ecgviewer.spectra.view import View, ViewRequest

_SAME_TIME = 1e-6  # s; two ways to add up to one page differ by rounding


class Key(NamedTuple):
    """Names a panel: a method with the current settings or with the pinned ones."""

    method: str
    pinned: bool = False


@dataclass(frozen=True, eq=False)
class Frame:
    """A view's spectrogram, and the same on the panel's pixels."""

    view: View
    picture: Picture

    def cut_for(self, request: ViewRequest) -> "Frame | None":
        """Return the frame for `request` from this one's lowest rows, or None if it has too few."""
        mine, rows = self.view.request, request.settings["m"]
        if not differ_in_m_at_most(mine, request) or mine.settings["m"] < rows:
            return None
        whole = self.view.spectrogram
        result = replace(
            whole,
            magnitude=whole.magnitude[:rows],
            frequencies=whole.frequencies[:rows],
            settings={**whole.settings, "m": rows},
        )
        view = replace(self.view, request=request, spectrogram=result)
        if rows == mine.settings["m"]:
            return Frame(view, self.picture)  # with its level, if that has been found
        return Frame(view, replace(self.picture, values=self.picture.values[:rows]))


Outcome = Frame | str
"""A frame, or the sentence that says why there is none."""
Compute = Callable[[ViewRequest, Progress], Outcome]


def differ_in_m_at_most(one: ViewRequest, other: ViewRequest) -> bool:
    if math.dist((one.start, one.stop), (other.start, other.stop)) > _SAME_TIME:
        return False
    settings = {**one.settings, "m": other.settings["m"]}
    return replace(one, start=other.start, stop=other.stop, settings=settings) == other


class KeptRows:
    """Computes frames, and keeps the rows that M does not change in STFT, CWT and BurgAR.

    When M first rises, all the rows of its slider are computed, so that the rest of the drag only
    cuts them. For one thread at a time.
    """

    def __init__(self, compute: Compute) -> None:
        self._compute = compute
        self._kept: dict[Key, Frame] = {}

    def outcome(self, key: Key, request: ViewRequest, progress: Progress) -> Outcome:
        if not METHODS[request.method].independent_rows:
            return self._compute(request, progress)
        kept = self._kept.get(key)
        if kept and differ_in_m_at_most(kept.view.request, request):
            if frame := kept.cut_for(request):
                return frame
            tallest = self._compute(_with_all_rows(request), progress)
            if isinstance(tallest, Frame) and (frame := tallest.cut_for(request)):
                self._kept[key] = tallest
                return frame
        outcome = self._compute(request, progress)
        if isinstance(outcome, Frame):
            self._kept[key] = outcome
        return outcome


def _with_all_rows(request: ViewRequest) -> ViewRequest:
    settings = request.settings
    most = min(int(M.span[1]), rows_below_nyquist(settings["f0"], request.channel.record.fs))
    return replace(request, settings={**settings, "m": max(most, settings["m"])})
