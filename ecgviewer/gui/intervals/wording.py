"""The words and numbers of the measurement panel. No Qt."""

from ecgviewer.analysis.measurements import QUANTITIES, Measurements
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.timefmt import format_moment

EMPTY = "–"
BOUNDARY_TITLES = {
    "p_on": "P onset",
    "p_off": "P end",
    "qrs_on": "QRS onset",
    "qrs_off": "QRS end",
    "t_off": "T end",
}
BOUNDARY_SIGNS = {"p_on": "P", "p_off": "", "qrs_on": "Q", "qrs_off": "J", "t_off": "T"}
"""The letter beside each boundary's line, so that colour is not its only mark."""
TIPS = {
    "rate": "The mean rate of all beats in the stretch",
    "p_duration": "The duration of the P wave",
    "pr": "From the onset of the P wave to that of the QRS complex",
    "qrs": "The duration of the QRS complex",
    "qt": "From the onset of the QRS complex to the end of the T wave",
    "qtc_fridericia": "QT corrected for the rate by Fridericia's formula, QT / ∛RR",
    "qtc_bazett": "QT corrected for the rate by Bazett's formula, QT / √RR",
    "qtc": "The device's corrected QT. Its file does not name the formula",
    "p_axis": "The frontal axis of the P wave",
    "qrs_axis": "The frontal axis of the QRS complex",
    "t_axis": "The frontal axis of the T wave",
}
_AXES = [quantity.title for quantity in QUANTITIES.values() if quantity.unit == "°"]
_SERIES_OF_WAVE = {"p": 2, "qrs": 1, "t": 3}


def boundary_colour(theme: Theme, name: str) -> str:
    """Return the colour of the wave that a boundary such as "qrs_on" belongs to."""
    return theme.series[_SERIES_OF_WAVE[name.partition("_")[0]]]


def number(value: float | None, decimals: int = 0) -> str:
    """Return `value` with a true minus sign, or a dash for None."""
    if value is None:
        return EMPTY
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def stretch_text(measured: Measurements, clock: float | None) -> str:
    """Say which stretch, which beats and which leads the numbers are about.

    `clock` is that of the viewer's state, so that the times read as on the trace.
    """
    span = f"{format_moment(measured.start, clock)}–{format_moment(measured.stop, clock)}"
    if measured.medians is None:
        return span
    names = [lead.name for lead in measured.medians.leads]
    leads = f"{len(names)} leads" if len(names) > 2 else " and ".join(names)
    beats = f"{measured.n_beats} beat{'s' * (measured.n_beats != 1)}"
    return f"{span} · median of {beats} in {leads}"


def remarks_text(measured: Measurements) -> str:
    """Return why values are empty, and the notes, one to a line."""
    titles: dict[str, list[str]] = {}
    for name, reason in measured.reasons.items():
        titles.setdefault(reason, []).append(QUANTITIES[name].title if name in QUANTITIES else name)
    for group in titles.values():
        if group[-len(_AXES) :] == _AXES:
            group[-len(_AXES) :] = ["axes"]
    lines = [
        f"No {', '.join(group)}: {reason[0].lower()}{reason[1:]}" if measured.medians else reason
        for reason, group in titles.items()
    ]
    if measured.corrected:
        placed = [BOUNDARY_TITLES[name] for name in BOUNDARY_TITLES if name in measured.corrected]
        lines.insert(0, f"* You placed: {', '.join(placed)}.")
    return "\n".join([*lines, *measured.notes])


def intervals_text(measured: Measurements) -> str:
    """Return the intervals in one line, such as "PR 148 · QRS 96 · QT 402 · QTcF 411 ms"."""
    names = ("pr", "qrs", "qt", "qtc_fridericia")
    return (
        " · ".join(f"{QUANTITIES[n].title} {number(getattr(measured, n))}" for n in names) + " ms"
    )
