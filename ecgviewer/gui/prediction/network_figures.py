"""Dense18+'s images and maps as figures: for a paper, and for the five methods side by side."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyqtgraph as pg

from ecgviewer.gui.colours import DIVERGING, Scale
from ecgviewer.gui.figure_parts import Axis, Chart, Figure, Raster, Segment
from ecgviewer.gui.inference.wording import answer, time_span
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.topics.prediction import STRETCH
from ecgviewer.models import LABEL_NAMES
from ecgviewer.models.views import ImageView
from ecgviewer.signals import Floats
from ecgviewer.spectra import METHODS

CONTOUR_LEVELS = (0.5, 0.8)
"""Of the Grad-CAM map's peak."""
_OWN_SCALE = "Share of each map's peak"


def attention_contours(view: ImageView, label: str) -> list[list[Segment]]:
    """Return Grad-CAM's outlines for one class, from 0 to 1 across and up the image."""
    attention = view.attention[label]
    cells = np.tile(attention.shape[::-1], 2)
    contours = (pg.isocurve(attention.T, level, extendToEdge=True) for level in CONTOUR_LEVELS)
    return [[tuple(np.ravel(piece) / cells) for piece in pieces] for pieces in contours]


def image_figure(view: ImageView, title: str, colour_map: str, explained: str) -> Figure:
    """Return the averaged image, with Grad-CAM for the class `explained` unless that is ""."""
    chart = _image_chart(view, title, Scale(0, 1, "Relative value (fourth root)", colour_map))
    caption = f"{view.recipe}. {view.image.segments} beats are combined. {_caution(view)}"
    if explained and chart.x and chart.y:
        low = np.tile([chart.x.low, chart.y.low], 2)
        size = np.tile([chart.x.high, chart.y.high], 2) - low
        contours = attention_contours(view, explained)
        chart = replace(chart, contours=[[tuple(low + size * s) for s in c] for c in contours])
        caption += f" Outlines: Grad-CAM for {LABEL_NAMES[explained]}, at 50% and 80% of its peak."
    return Figure([[chart]], caption)


def activations_figure(view: ImageView, colour_map: str) -> Figure:
    """Return one layer's kernels and maps, each on its own scale."""
    signed, positive = Scale(-1, 1, _OWN_SCALE, DIVERGING), Scale(0, 1, _OWN_SCALE, colour_map)
    stages = (
        ("Kernels", view.kernels, signed),
        ("Maps before the nonlinearity", view.before, signed),
        ("Maps after it", view.after, positive),
    )
    charts = [
        Chart(title, raster=_sheet(maps / _peaks(maps), 8, scale)) for title, maps, scale in stages
    ]
    caption = (
        f"Layer {view.layer} of Dense18+ on the averaged image of {view.recipe}. In each map, time "
        f"runs to the right and frequency upwards. {_caution(view)}"
    )
    return Figure([charts], caption)


def methods_figure(
    results: Mapping[str, ImageView | str], colour_map: str, *, compact: bool
) -> Figure:
    """Return every method's image and maps, as in Fig. 9 of Zhao et al. (2020).

    A kernel's maps share one scale over the methods, so that their strength can be compared.
    The `compact` form is one row without axes, and leaves out the maps before the nonlinearity.
    """
    views = [view for view in results.values() if isinstance(view, ImageView)]
    before = np.max([_peaks(view.before) for view in views], axis=0, initial=0)
    after = np.max([_peaks(view.after) for view in views], axis=0, initial=0)
    unit = "" if compact else "Share of peak"
    signed, positive = Scale(-1, 1, unit, DIVERGING), Scale(0, 1, unit, colour_map)
    rows = []
    for method, view in results.items():
        title = METHODS[method].title
        if isinstance(view, str):
            row = [Chart(title), *[Chart(message=view)] * (1 if compact else 2)]
        elif compact:
            said = answer(view.prediction.probabilities)
            row = [
                Chart(title, raster=Raster(view.image.values, positive, smooth=False)),
                Chart(note=said, raster=_sheet(view.after / after, 8, positive)),
            ]
        else:
            row = [
                _image_chart(view, title, replace(positive, unit="")),
                Chart(note="Feature maps", raster=_sheet(view.before / before, 16, signed)),
                Chart(note="Activations", raster=_sheet(view.after / after, 16, positive)),
            ]
        widths = (1, 1.5) if compact else (1.6, 4, 4)
        rows.append([replace(c, size=(w, 1)) for c, w in zip(row, widths, strict=True)])
    if compact:
        return Figure([[chart for row in rows for chart in row]])
    layer = f"Layer {views[0].layer} of " if views else ""
    caption = (
        f"{layer}Dense18+ on each method's averaged image. A kernel's maps share one scale over "
        "the methods. "
        + ", ".join(view.recipe for view in views)
        + ". The network was trained on one "
        "method only, so its answers for the others are unreliable."
    )
    return Figure(rows, caption)


def with_stretch(figure: Figure, state: ViewerState) -> Figure:
    """Return `figure` with a caption that says which stretch the network was shown."""
    stretch = state[STRETCH].value
    about = f"Stretch {time_span(*stretch.span)}. " if stretch else ""
    return replace(figure, caption=about + figure.caption)


def _caution(view: ImageView) -> str:
    return "The image is as in training." if view.as_trained else "The image is outside training."


def _image_chart(view: ImageView, title: str, scale: Scale) -> Chart:
    image = view.image
    return Chart(
        title,
        answer(view.prediction.probabilities),
        _axis("Time from R (s)", image.times),
        _axis("Frequency (Hz)", image.frequencies),
        Raster(image.values, scale, smooth=False),
    )


def _axis(label: str, centres: Floats) -> Axis:
    half = max(float(np.median(np.diff(centres))) / 2, 1e-3)
    return Axis(label, round(float(centres[0]) - half, 6), round(float(centres[-1]) + half, 6))


def _peaks(maps: Floats) -> Floats:
    peaks: Floats = np.maximum(np.abs(maps).max(axis=(1, 2), keepdims=True), 1e-12)
    return peaks


def _sheet(maps: Floats, columns: int, scale: Scale) -> Raster:
    """Tile `maps`, whose number is a multiple of `columns`, in reading order with gaps between."""
    magnified = maps.repeat(times := -(-24 // maps.shape[1]), axis=1).repeat(times, axis=2)
    gap = magnified.shape[1] // 12
    padded = np.pad(magnified, ((0, 0), (0, gap), (0, gap)), constant_values=np.nan)
    tiles = padded.reshape(-1, columns, *padded.shape[1:])[::-1].swapaxes(1, 2)
    return Raster(tiles.reshape(-1, columns * padded.shape[2])[:-gap, :-gap], scale, smooth=False)
