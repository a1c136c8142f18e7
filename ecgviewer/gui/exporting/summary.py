"""The top of the report: the record, its predicted rhythm and its beats, side by side."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from PyQt6.QtCore import QRectF

from ecgviewer.beats import rhythm_statistics
from ecgviewer.gui.exporting.report import Report, time_range
from ecgviewer.gui.exporting.sheet import BODY, MUTED, SMALL, WIDTH, Block, Sheet, Style
from ecgviewer.gui.inference.wording import model_title, percent
from ecgviewer.gui.prediction.wording import HEADLINES, caveats
from ecgviewer.gui.theme import LIGHT
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.models import LABEL_NAMES
from ecgviewer.signals import true_runs

_COLUMN, _BETWEEN, _LABEL = 81.0, 11.0, 22.0  # mm
_CAPTION = Style(2.4, LIGHT.muted, bold=True)


class _Line(NamedTuple):
    """Text, after a label if it has one, and after a bar if it has a `share`."""

    text: str
    style: Style = BODY
    label: str = ""
    share: float | None = None
    colour: str = ""


def summary_block(sheet: Sheet, report: Report) -> Block:
    selection = report.selection
    columns = {
        "RECORD": _record(report),
        "RHYTHM, AS PREDICTED BY A MODEL": _rhythm(sheet, report),
        f"BEATS FROM {time_range(selection.start, selection.stop).upper()}": _beats(sheet, report),
    }
    lines = [[_Line(caption, _CAPTION), *column] for caption, column in columns.items()]
    height = max(sum(line.style.leading for line in column) for column in lines)
    return Block(height + 3, partial(_paint, sheet, lines))


def _paint(sheet: Sheet, columns: list[list[_Line]], top: float) -> None:
    for index, column in enumerate(columns):
        left, y = index * (WIDTH + _BETWEEN) / len(columns), top
        for line in column:
            y += line.style.leading
            x = left + _LABEL * bool(line.label)
            sheet.text(left, y, line.label, MUTED, room=_LABEL - 1)
            if line.share is None:
                sheet.text(x, y, line.text, line.style, room=left + _COLUMN - x)
                continue
            length = _COLUMN - _LABEL - 14
            sheet.fill(QRectF(x, y - 2.2, length, 2.2), LIGHT.hover)
            sheet.fill(QRectF(x, y - 2.2, length * line.share, 2.2), line.colour)
            sheet.text(left + _COLUMN, y, line.text, line.style, "right")


def _record(report: Report) -> list[_Line]:
    record = report.selection.record
    facts = {
        "Format": record.format or ("Simulated" if record.simulated else ""),
        "Rate": f"{record.fs:.7g} Hz",
        "Length": format_duration(record.duration),
        "Lead": report.selection.lead,
    }
    return [_Line(text, label=label) for label, text in facts.items() if text]


def _rhythm(sheet: Sheet, report: Report) -> list[_Line]:
    prediction = report.prediction
    if isinstance(prediction, str):
        return [_Line("No prediction", Style(4.4, bold=True)), *_sentences(sheet, prediction)]
    model = model_title(prediction.model)
    source = _sentences(sheet, f"{model} model, on {time_range(*prediction.span)}.", SMALL)
    said = [prediction.reason] if prediction.reason else caveats(prediction, edited=report.edited)
    if prediction.partial:
        said.append("This is only a part of a long record.")
    note = _sentences(sheet, " ".join(said), Style(2.8, LIGHT.warning))
    if prediction.reason:
        return [_Line("No rhythm", Style(4.4, bold=True)), *note, *source]
    colour = LIGHT.warning if prediction.uncertain else LIGHT.classes[prediction.label]
    headline = Style(4.4, colour, bold=True)
    shares = {label: prediction.probabilities[label] for label in prediction.classes}
    bars = [
        _Line(percent(share), BODY, LABEL_NAMES[label], share, LIGHT.classes[label])
        for label, share in shares.items()
    ]
    title = "Uncertain" if prediction.uncertain else HEADLINES[prediction.label]
    return [_Line(title, headline), *note, *bars, *source]


def _beats(sheet: Sheet, report: Report) -> list[_Line]:
    if isinstance(report.beats, str):
        return _sentences(sheet, report.beats)
    selection = report.selection
    samples = selection.record.samples(selection.lead, selection.first, selection.end)
    gaps = selection.first + true_runs(np.isnan(samples))
    found = rhythm_statistics(report.shown_beats, selection.record.fs, gaps=gaps)
    figures = {
        "Heart rate": (found.heart_rate, " bpm"),
        "SDNN": (found.sdnn, " ms"),
        "RMSSD": (found.rmssd, " ms"),
        "pNN50": (found.pnn50, "%"),
    }
    return [
        _Line(f"{found.n_beats}{', edited' if report.edited else ''}", label="Beats"),
        *(
            _Line("too few beats" if math.isnan(value) else f"{value:.0f}{unit}", label=label)
            for label, (value, unit) in figures.items()
        ),
        _Line("Over all RR intervals; on the strip they are in ms.", SMALL),
    ]


def _sentences(sheet: Sheet, text: str, style: Style = MUTED) -> list[_Line]:
    return [_Line(line, style) for line in sheet.wrap(text, style, _COLUMN)]
