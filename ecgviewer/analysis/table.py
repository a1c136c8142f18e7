"""The results of the analysis as one row of a table, for the window and the commands alike."""

from collections.abc import Mapping
from dataclasses import dataclass

from ecgviewer.analysis.measurements import measure
from ecgviewer.analysis.summary import summarise
from ecgviewer.analysis.variability import hrv
from ecgviewer.findings import BEAT_TYPES, EPISODE_LABELS, Findings
from ecgviewer.records import Record

Cell = int | float | str | None


@dataclass(frozen=True)
class Column:
    """A column's `title` for people, its `unit`, and its `decimals`, which are None for text."""

    title: str
    unit: str = ""
    decimals: int | None = 0


_WITH_BURDEN = ("AF", "bigeminy", "trigeminy", "brady", "tachy")
_INTERVALS = {
    "pr": "PR",
    "qrs": "QRS",
    "qt": "QT",
    "qtc_fridericia": "QTc (Fridericia)",
    "qtc_bazett": "QTc (Bazett)",
}
_HRV_MS = {"mean_nn": "Mean NN", "sdnn": "SDNN", "rmssd": "RMSSD", "sd1": "SD1", "sd2": "SD2"}

COLUMNS = {
    "lead": Column("Lead", decimals=None),
    "duration_s": Column("Length", "s", 1),
    "analysed_s": Column("Analysed", "s", 1),
    "noise_s": Column("Noise", "s", 1),
    "rate_bpm": Column("Rate", "bpm", 1),
    "lowest_rate_bpm": Column("Lowest rate", "bpm", 1),
    "highest_rate_bpm": Column("Highest rate", "bpm", 1),
    "beats": Column("Beats"),
    **{f"{name.lower()}_beats": Column(f"{name} beats") for name in BEAT_TYPES},
    **{f"{name.lower()}_couplets": Column(f"{name} couplets") for name in "SV"},
    **{f"{name.lower()}_runs": Column(f"{name} runs") for name in "SV"},
    **{f"{name.lower()}_episodes": Column(f"Episodes of {name}") for name in EPISODE_LABELS},
    **{f"{name.lower()}_burden_pct": Column(f"Burden of {name}", "%", 1) for name in _WITH_BURDEN},
    **{f"{name.lower()}_burden_pct": Column(f"Burden of {name} beats", "%", 2) for name in "SV"},
    "vt_s": Column("Time in VT", "s", 1),
    "vf_s": Column("Time in VF", "s", 1),
    "longest_pause_s": Column("Longest pause", "s", 2),
    **{f"{name}_ms": Column(title, "ms") for name, title in _INTERVALS.items()},
    "qrs_axis_deg": Column("QRS axis", "°"),
    "nn_intervals": Column("NN intervals"),
    **{f"{name}_ms": Column(title, "ms", 1) for name, title in _HRV_MS.items()},
    "pnn50_pct": Column("pNN50", "%", 1),
    "lf_ms2": Column("LF", "ms²", 1),
    "hf_ms2": Column("HF", "ms²", 1),
    "lf_hf": Column("LF/HF", "", 2),
    "corrections": Column("Corrections"),
}
"""The columns of `findings_row`, by their name in a CSV file and in their order."""


def findings_row(
    record: Record, findings: Findings, boundaries: Mapping[str, float] | None = None
) -> dict[str, Cell]:
    """Return the value of each of `COLUMNS`, rounded, and None for what cannot be measured.

    `boundaries` are those that a user has moved, as `Edits.boundary_offsets` returns them.
    """
    start, stop = findings.start, findings.stop
    measured = measure(record, start, stop, findings=findings, boundaries=boundaries)
    summary, variability = summarise(findings), hrv(findings)
    beats, pause = len(findings.beats), summary.longest_pause
    corrections = summary.corrected_beats, summary.checked, summary.rejected, len(boundaries or ())
    cells: dict[str, Cell] = {
        "lead": findings.lead,
        "duration_s": findings.stop - findings.start,
        "analysed_s": summary.analysed_s,
        "rate_bpm": summary.mean_rate,
        "lowest_rate_bpm": summary.lowest.bpm if summary.lowest else None,
        "highest_rate_bpm": summary.highest.bpm if summary.highest else None,
        "beats": beats,
        **{f"{name}_ms": getattr(measured, name) for name in _INTERVALS},
        "qrs_axis_deg": measured.qrs_axis,
        "corrections": sum(corrections),
    }
    # Where the models do not apply, a count of zero would claim that they had looked.
    if not findings.caveat:
        cells |= {f"{name.lower()}_beats": count for name, count in summary.counts.items()}
        cells |= {f"{name.lower()}_episodes": count for name, count in summary.episodes.items()}
        for name in "SV":
            cells[f"{name.lower()}_couplets"] = summary.couplets[name]
            cells[f"{name.lower()}_runs"] = summary.runs[name]
            cells[f"{name.lower()}_burden_pct"] = beats and 100 * summary.counts[name] / beats
        for name in _WITH_BURDEN:
            burden = summary.burden(name)
            cells[f"{name.lower()}_burden_pct"] = None if burden is None else 100 * burden
        cells |= {f"{name}_ms": getattr(variability, name) for name in _HRV_MS}
        cells |= {
            "noise_s": summary.noise_s,
            "vt_s": summary.seconds["VT"],
            "vf_s": summary.seconds["VF"],
            "longest_pause_s": pause.duration if pause else None,
            "nn_intervals": variability.n_intervals,
            "pnn50_pct": variability.pnn50,
            "lf_ms2": variability.lf,
            "hf_ms2": variability.hf,
            "lf_hf": variability.lf_hf,
        }
    return {name: _rounded(cells.get(name), column) for name, column in COLUMNS.items()}


def _rounded(value: Cell, column: Column) -> Cell:
    if isinstance(value, int | float) and column.decimals is not None:
        return round(float(value), column.decimals) if column.decimals else round(value)
    return value
