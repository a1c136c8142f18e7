"""One method over a row or a grid of values of its settings."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

from ecgviewer.errors import EcgError
from ecgviewer.export.selection import Selection
from ecgviewer.gui.figure_parts import Chart, Figure
from ecgviewer.gui.figures import spectrograms
from ecgviewer.signals import Progress, progress_within
from ecgviewer.spectra import METHODS
from ecgviewer.spectra.methods import limit_settings, settings_text
from ecgviewer.spectra.parameters import M, Parameter, Q, R, Settings, Value
from ecgviewer.spectra.picture import top_level

MOST_VALUES = 8

_USUAL = {
    "lam": (1, 3, 10, 30),
    "q": (0.001, 0.01, 0.1, 1),
    "r": (1, 10, 100, 1000),
    "m": (25, 50, 100, 200),
}
_FEWEST_PIXELS = 50
_SHARES = (0.2, 0.4, 0.6, 0.8)  # of a slider's travel


def sweepable(method: str) -> list[Parameter]:
    return [parameter for parameter in METHODS[method].parameters if not parameter.choices]


@dataclass(frozen=True)
class Steps:
    """The values that one setting takes along one direction of a sweep."""

    parameter: Parameter
    values: tuple[Value, ...]

    @classmethod
    def parse(cls, method: str, name: str, text: str) -> Self:
        """Read numbers with commas or spaces between them; without any, take the usual ones."""
        known = {parameter.name: parameter for parameter in sweepable(method)}
        if name.lower() not in known:
            choices = ", ".join(known)
            raise EcgError(f"{METHODS[method].title} has no number {name!r}; it has {choices}.")
        parameter = known[name.lower()]
        given = [_number(word) for word in re.split(r"[,;\s]+", text) if word]
        if len(given) > MOST_VALUES:
            raise EcgError(f"A sweep takes {MOST_VALUES} values of a setting at most.")
        return cls(parameter, tuple(map(parameter.checked, given or _usual(parameter))))

    @property
    def text(self) -> str:
        return ", ".join(f"{value:g}" for value in self.values)


def combinations(steps: Sequence[Steps]) -> list[list[dict[Parameter, Value]]]:
    """Return each chart's values: the first `steps` run across, and any second ones down."""
    if not 1 <= len(steps) <= 2 or len({each.parameter for each in steps}) < len(steps):
        raise EcgError("A sweep takes one setting, or two different ones.")
    across, *down = ([{each.parameter: value} for value in each.values] for each in steps)
    return [[column | row for column in across] for row in (down[0] if down else [{}])]


def sweep_figure(
    selection: Selection,
    steps: Sequence[Steps],
    look: spectrograms.Look,
    columns: int,
    *,
    shared_level: bool = False,
    progress: Progress | None = None,
) -> Figure:
    """Return the sweep of the selection's one method, on `columns` pixels in all.

    Charts that differ only in q, R or M have the strongest one's colour scale, so that the
    dimming shows. With a `shared_level`, all charts have.
    """
    ((method, fixed),) = selection.settings.items()
    cells = [values for row in combinations(steps) for values in row]
    across, count = len(steps[0].values), len(cells)
    pixels = max(columns // across, _FEWEST_PIXELS)
    titles, pictures = [], []
    for done, values in enumerate(cells):
        settings = _limited(fixed, values, selection.record.fs)
        stage = progress_within(progress, done / count, (done + 1) / count)
        result = replace(selection, settings={method: settings}).spectrograms(pixels, stage)
        pictures.append(spectrograms.picture_of(selection, method, result[method], pixels))
        titles.append(", ".join(each.text(settings[each.name]) for each in values))

    apart = [] if shared_level else [s.parameter for s in steps if s.parameter not in (Q, R, M)]
    groups = [tuple(values[parameter] for parameter in apart) for values in cells]
    tops = dict.fromkeys(groups, 0.0)
    for group, picture in zip(groups, pictures, strict=True):
        tops[group] = max(tops[group], top_level(picture))
    x, y = spectrograms.time_axis(selection), spectrograms.frequency_axis(pictures)
    charts, relative = [], len(tops) > 1
    for title, picture, group in zip(titles, pictures, groups, strict=True):
        raster = spectrograms.raster_of(
            selection, method, picture, tops[group], look, relative=relative
        )
        charts.append(Chart(note=title, x=x, y=y, raster=raster))

    others = settings_text(method, fixed, skip=[each.parameter.name for each in steps])
    caption = f"{METHODS[method].title} with {others}. {spectrograms.caption_of(selection)}"
    if relative:
        caption += f" Each value of {' and '.join(p.symbol for p in apart)} has its own full scale."
    return Figure([charts[first : first + across] for first in range(0, count, across)], caption)


def _limited(fixed: Mapping[str, Any], values: dict[Parameter, Value], fs: float) -> Settings:
    return limit_settings({**fixed, **{each.name: value for each, value in values.items()}}, fs)[0]


def _usual(parameter: Parameter) -> Sequence[float]:
    along = (parameter.value_at(share) for share in _SHARES)
    rounded = [round(value) if parameter.whole else float(f"{value:.2g}") for value in along]
    return _USUAL.get(parameter.name, rounded)


def _number(word: str) -> float | str:
    with suppress(ValueError):
        return float(word.replace("−", "-"))
    return word
