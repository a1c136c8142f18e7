"""The part of `ecgviewer export` that writes a figure for a paper."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from ecgviewer.cli.view import importing_qt
from ecgviewer.errors import EcgError
from ecgviewer.export.selection import Selection
from ecgviewer.review.presets import find_preset
from ecgviewer.signals import Indices
from ecgviewer.spectra import METHODS

if TYPE_CHECKING:
    from ecgviewer.gui.figures.page import Page

_DRAWN = ("Trace", "Spectrograms", "Sweep", *(method.title for method in METHODS.values()))
"""The panels that are drawn from the record. Any other is taken from a window."""
_WINDOW_SIZE = (1920, 1080)
_SVG_PIXELS_PER_INCH = 96


def add_figure_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "figure",
        "For .svg, for .pdf with --panel, and for .png with one of these options. --panel is "
        "Spectrograms (the default: the trace over those of --method), Trace, a method, Sweep, or "
        "any other panel of the window.",
    )
    group.add_argument(
        "--figure-size",
        type=_millimetres,
        metavar="W[xH]",
        help="in mm, such as 85x60 (default: 170, and a height that suits the figure)",
    )
    group.add_argument("--dpi", type=int, help="of a PNG, or of the pictures inside (default: 300)")
    group.add_argument("--font-size", type=float, metavar="PT", help="default: 8")
    group.add_argument("--no-trace", action="store_true", help="leave it out of Spectrograms")
    group.add_argument(
        "--sweep",
        action="append",
        metavar="NAME[=V,V...]",
        help="draw one --method over values of a setting, such as lam=3,10,30; twice for a grid",
    )
    group.add_argument("--one-scale", action="store_true", help="colour all of a sweep alike")


def wants_figure(arguments: argparse.Namespace) -> bool:
    """Whether the output is a figure, and not a report or a picture of the screen."""
    options = (arguments.figure_size, arguments.dpi, arguments.font_size, arguments.sweep)
    asked = arguments.no_trace or any(option is not None for option in options)
    by_suffix = {".svg": True, ".pdf": asked or arguments.panel is not None, ".png": asked}
    return bool(by_suffix.get(arguments.output.suffix.lower()))


def export_figure(
    selection: Selection, arguments: argparse.Namespace, find_beats: Callable[[], Indices]
) -> None:
    """Write the figure of `selection`, whose settings are those of --method and --preset."""
    name = _drawn_panel(arguments)
    trace = name == "Trace" or (name == "Spectrograms" and not arguments.no_trace)
    beats = find_beats() if trace and selection.record.lead(selection.lead).is_ecg else None
    with importing_qt():
        from ecgviewer.gui.app import application
        from ecgviewer.gui.figures.files import figure_bytes, write_figure
        from ecgviewer.gui.figures.spectrograms import Look, spectrogram_figure
        from ecgviewer.gui.figures.sweep import Steps, sweep_figure
        from ecgviewer.gui.theme import THEMES

    page, suffix = _page(arguments), arguments.output.suffix.lower()
    if name is None:
        write_figure(arguments.output, selection.record, _from_window(selection, arguments, page))
        return
    _app, look = application(offscreen=True), Look(decibels=arguments.db)
    selection = replace(
        selection, settings={m: selection.settings[m] for m in _methods(name, arguments)}
    )
    if name == "Sweep":
        (method,) = selection.settings
        steps = [Steps.parse(method, *text.partition("=")[::2]) for text in arguments.sweep or ()]
        figure = sweep_figure(
            selection, steps, look, page.columns, shared_level=arguments.one_scale
        )
    else:
        figure = spectrogram_figure(selection, look, page.columns, trace=trace, beats=beats)
    contents = figure_bytes(figure, page, suffix, THEMES[arguments.theme])
    write_figure(arguments.output, selection.record, contents)


def _millimetres(text: str) -> tuple[float, float | None]:
    try:
        width, _, height = text.lower().removesuffix("mm").partition("x")
        return float(width), float(height) if height else None
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no size such as 170 or 85x60") from None


def _drawn_panel(arguments: argparse.Namespace) -> str | None:
    """Return the full name of --panel, or None if it has to come from a window."""
    wanted = (arguments.panel or ("Sweep" if arguments.sweep else "Spectrograms")).casefold()
    found = [name for name in _DRAWN if name.casefold().startswith(wanted)]
    name = found[0] if len(found) == 1 else None
    if arguments.sweep and name not in ("Sweep", *(m.title for m in METHODS.values())):
        raise EcgError(f"--sweep is for one method's spectrogram, not for {arguments.panel}.")
    if name == "Sweep" and not arguments.sweep:
        raise EcgError("Say what to sweep, as in --sweep lam=3,10,30.")
    if arguments.sweep and name != "Sweep":
        arguments.method = arguments.method or [m for m in METHODS if METHODS[m].title == name]
        return "Sweep"
    return name


def _methods(name: str, arguments: argparse.Namespace) -> list[str]:
    if name == "Spectrograms":
        return list(arguments.method or METHODS)
    methods = [method for method in METHODS if METHODS[method].title == name]
    if name == "Sweep":
        methods = (arguments.method or ["fourierks"])[:1]
    if arguments.method not in (None, methods):
        raise EcgError("To draw several methods, use --panel Spectrograms.")
    return methods


def _page(arguments: argparse.Namespace) -> "Page":
    from ecgviewer.gui.figures.page import MM_PER_INCH, Page

    dpi = Page.dpi if arguments.dpi is None else arguments.dpi
    width, height = arguments.figure_size or (Page.width, None)
    if arguments.size != _WINDOW_SIZE and not arguments.figure_size:
        per_inch = dpi if arguments.output.suffix.lower() == ".png" else _SVG_PIXELS_PER_INCH
        width, height = (pixels * MM_PER_INCH / max(per_inch, 1) for pixels in arguments.size)
    return Page(
        width, height, dpi, Page.font_size if arguments.font_size is None else arguments.font_size
    )


def _from_window(selection: Selection, arguments: argparse.Namespace, page: "Page") -> bytes:
    from ecgviewer.gui.exporting.pictures import find_panel
    from ecgviewer.gui.features import FEATURES
    from ecgviewer.gui.figures.sources import panel_job
    from ecgviewer.gui.snapshot import offscreen_window
    from ecgviewer.gui.topics.spectra import adopt

    if arguments.method:
        raise EcgError("--method is for the panels Spectrograms and Sweep.")
    features = [name for name in FEATURES if name != "editing" or not arguments.no_edits]
    looks = {"size": _WINDOW_SIZE, "theme": arguments.theme, "features": features}
    with offscreen_window(selection.record, start=selection.start, **looks) as window:
        shell, state = window.shell, window.state
        panel = find_panel(shell, arguments.panel)
        shell.workspace.reveal(panel)
        if arguments.preset:
            adopt(state, find_preset(arguments.preset, selection.record.fs))
        if arguments.stop is not None:
            state.show(selection.start, selection.stop)
        shell.background.wait_until_idle(3600)
        job = panel_job(state, panel, page, arguments.output.suffix.lower(), state.theme.value)
        return job(lambda _fraction: None)
