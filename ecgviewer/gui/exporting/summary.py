"""The top of the strip report: the record, its predicted rhythm and its beats, side by side."""

import math

import numpy as np

from ecgviewer.analysis import hrv, remarks, summarise
from ecgviewer.beats import rhythm_statistics
from ecgviewer.findings import Findings
from ecgviewer.gui.exporting.report import Report, time_range
from ecgviewer.gui.exporting.sheet import BODY, SMALL, Block, Sheet, Style
from ecgviewer.gui.exporting.text_blocks import Line, column_width, columns, sentences
from ecgviewer.gui.inference.wording import caveats, class_colour, headline, model_title, percent
from ecgviewer.gui.theme import LIGHT
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.signals import true_runs

_COLUMN = column_width(3)
_HEADLINE = Style(4.4, bold=True)


def summary_block(sheet: Sheet, report: Report) -> Block:
    """Return the three columns."""
    stretch = time_range(report.selection.start, report.selection.stop)
    return columns(
        sheet,
        {
            "Record": _record(report),
            "Rhythm, as predicted by a model": _rhythm(sheet, report),
            f"Beats from {stretch}": _beats(sheet, report),
        },
    )


def _record(report: Report) -> list[Line]:
    record = report.selection.record
    facts = {
        "Format": record.format or ("Simulated" if record.simulated else ""),
        "Rate": f"{record.fs:.7g} Hz",
        "Length": format_duration(record.duration),
        "Lead": report.selection.lead,
    }
    return [Line(text, label=label) for label, text in facts.items() if text]


def _rhythm(sheet: Sheet, report: Report) -> list[Line]:
    prediction = report.prediction
    if isinstance(prediction, str):
        return [Line("No prediction", _HEADLINE), *sentences(sheet, prediction, _COLUMN)]
    model = f"{model_title(prediction.model)} model, on {time_range(*prediction.span)}."
    source = sentences(sheet, model, _COLUMN, SMALL)
    said = [prediction.reason] if prediction.reason else caveats(prediction, edited=report.edited)
    said.append(report.lead_caveat)
    if prediction.partial:
        said.append("This is only a part of a long record.")
    note = sentences(sheet, " ".join(said), _COLUMN, Style(2.8, LIGHT.warning))
    if report.findings and (found := remarks(report.findings.between(*prediction.span))):
        text = f"Found there: {'; '.join(remark.text for remark in found)}."
        note = [*sentences(sheet, text, _COLUMN, Style(2.8)), *note]
    if prediction.reason:
        return [Line("No rhythm", _HEADLINE), *note, *source]
    colours = {name: class_colour(LIGHT, name, prediction.classes) for name in prediction.classes}
    shares = {name: prediction.probabilities[name] for name in prediction.classes}
    bars = [
        Line(percent(share), BODY, prediction.names[name], share, colours[name])
        for name, share in shares.items()
    ]
    colour = LIGHT.warning if prediction.uncertain else colours[prediction.label]
    return [Line(headline(prediction), Style(4.4, colour, bold=True)), *note, *bars, *source]


def _beats(sheet: Sheet, report: Report) -> list[Line]:
    if isinstance(report.beats, str):
        return sentences(sheet, report.beats, _COLUMN)
    selection = report.selection
    lines = [Line(f"{len(report.shown_beats)}{', edited' if report.edited else ''}", label="Beats")]
    if report.findings and not report.findings.caveat:
        return lines + _typed(report.findings.between(selection.start, selection.stop))
    samples = selection.record.samples(selection.lead, selection.first, selection.end)
    gaps = selection.first + true_runs(np.isnan(samples))
    found = rhythm_statistics(report.shown_beats, selection.record.fs, gaps=gaps)
    figures = _figures(found.heart_rate, found.sdnn, found.rmssd, found.pnn50)
    return [*lines, *figures, Line("Over all RR intervals; on the strip they are in ms.", SMALL)]


def _typed(findings: Findings) -> list[Line]:
    summary, found = summarise(findings), hrv(findings)
    types = ", ".join(f"{count} {name}" for name, count in summary.counts.items() if count)
    return [
        Line(types or "–", label="Types"),
        *_figures(summary.mean_rate, found.sdnn, found.rmssd, found.pnn50),
        Line("Variability is that of normal beats, outside AF.", SMALL),
        Line("On the strip, RR intervals are in ms.", SMALL),
    ]


def _figures(*values: float | None) -> list[Line]:
    units = {"Heart rate": " bpm", "SDNN": " ms", "RMSSD": " ms", "pNN50": "%"}
    return [
        Line("too few intervals" if v is None or math.isnan(v) else f"{v:.0f}{unit}", label=label)
        for (label, unit), v in zip(units.items(), values, strict=True)
    ]
