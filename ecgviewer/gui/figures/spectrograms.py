"""The trace and the spectrograms of a stretch as a figure."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.export.selection import Selection
from ecgviewer.gui.colours import COLOUR_MAP, Scale, decibel_scale, round_up
from ecgviewer.gui.figure_parts import Axis, Chart, Figure, Raster
from ecgviewer.signals import Indices, Progress
from ecgviewer.spectra import METHODS, Spectrogram
from ecgviewer.spectra.methods import settings_text
from ecgviewer.spectra.picture import Picture, decibels, pooled, top_level

_LONGEST_TRACE = 3600.0  # s
_HEADROOM = 0.08  # of the trace's range
_MOST_DOTS = 400


@dataclass(frozen=True)
class Look:
    """`levels` are the tops of some methods' colour bars; the others suit their pictures."""

    colour_map: str = COLOUR_MAP.default
    decibels: bool = False
    levels: Mapping[str, float] = field(default_factory=dict)


def spectrogram_figure(
    selection: Selection,
    look: Look,
    columns: int,
    *,
    trace: bool = True,
    beats: Indices | None = None,
    progress: Progress | None = None,
) -> Figure:
    """Return the selection's methods, each on `columns` pixels, under its trace if wanted.

    `beats` are samples of the record, and get a dot on the trace.
    """
    charts = [_trace_chart(selection, beats)] if trace else []
    for method, result in selection.spectrograms(columns, progress).items():
        picture = picture_of(selection, method, result, columns)
        top = look.levels.get(method) or top_level(picture)
        charts.append(
            Chart(
                METHODS[method].title,
                settings_text(method, selection.settings[method]),
                time_axis(selection),
                frequency_axis([picture]),
                raster_of(selection, method, picture, top, look),
            )
        )
    if not charts:
        raise EcgError("Choose the trace or a spectrogram.")
    caption = caption_of(selection)
    if charts[0].dots:
        caption += " Dots mark the R-peaks."
    return Figure([[chart] for chart in charts], caption)


def caption_of(selection: Selection) -> str:
    record = selection.record
    return (
        f"{record.name}, lead {selection.lead}, {round(selection.start, 2):.10g} to "
        f"{round(selection.stop, 2):.10g} s, as recorded at {record.fs:g} Hz."
    ) + " The spectrograms are of the lead minus its median." * (
        bool(selection.settings) and selection.centred
    )


def picture_of(
    selection: Selection, method: str, result: Spectrogram | str, columns: int
) -> Picture:
    """Bring a result to `columns` pixels, or raise the sentence that stands in its place."""
    if isinstance(result, str):
        raise EcgError(f"There is no figure of {METHODS[method].title}. {result}")
    return pooled(result, selection.start, selection.stop, columns)


def time_axis(selection: Selection) -> Axis:
    return Axis("Time (s)", selection.start, selection.stop)


def frequency_axis(pictures: list[Picture]) -> Axis:
    """The axis starts at zero, half a row below the pictures."""
    return Axis("Frequency (Hz)", 0, max(_band(picture)[1] for picture in pictures))


def raster_of(
    selection: Selection,
    method: str,
    picture: Picture,
    top: float,
    look: Look,
    *,
    relative: bool = False,
) -> Raster:
    """Colour `picture` up to the magnitude `top`; if `relative`, the bar counts in shares of it."""
    unit, values, top = METHODS[method].unit.format(_unit(selection)), picture.values, round_up(top)
    linear, logarithmic = f"Magnitude ({unit})", f"Level (dB re 1 {unit})"
    if relative:
        values, top, linear, logarithmic = values / top, 1.0, "Magnitude (relative)", "Level (dB)"
    scale = Scale(0, top, linear, look.colour_map)
    if look.decibels:
        values = decibels(values, top * 1e-8)
        scale = replace(decibel_scale(top, look.colour_map), unit=logarithmic)
    return Raster(values, scale, (picture.start, picture.stop, *_band(picture)))


def _band(picture: Picture) -> tuple[float, float]:
    return picture.f0 / 2, (len(picture.values) + 0.5) * picture.f0


def _unit(selection: Selection) -> str:
    return selection.record.lead(selection.lead).unit or "a.u."


def _trace_chart(selection: Selection, beats: Indices | None) -> Chart:
    record, first = selection.record, selection.first
    if selection.span > _LONGEST_TRACE:
        raise EcgError(f"A figure of the trace holds {_LONGEST_TRACE:g} s at most.")
    y = record.samples(selection.lead, first, selection.end)
    if np.isnan(y).all():
        raise EcgError("There are no samples in this stretch.")
    low, high = float(np.nanmin(y)), float(np.nanmax(y))
    room = _HEADROOM * (high - low) or max(abs(high), 1.0)
    marked = np.empty(0, int) if beats is None else selection.within(beats)
    return Chart(
        f"Lead {selection.lead}",
        x=time_axis(selection),
        y=Axis(f"Amplitude ({_unit(selection)})", low - room, high + room),
        curve=((first + np.arange(len(y))) / record.fs, y),
        dots=(marked / record.fs, y[marked - first]) if 0 < len(marked) <= _MOST_DOTS else None,
    )
