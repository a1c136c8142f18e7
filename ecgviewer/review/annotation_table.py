"""Beats and episodes read from a CSV file, be it ours or one typed in a spreadsheet."""

import csv
import io
import math
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.findings import BEAT_TYPES, EPISODE_LABELS, Beats, Episode, episode_label_of
from ecgviewer.findings.labels import TYPE_OF_SYMBOL
from ecgviewer.records import Record
from ecgviewer.records.decoding import decode
from ecgviewer.records.limits import read_whole

UNTYPED = ""
"""The type of a beat whose row gives none."""

_HEADINGS = {
    "start": ("start_s", "start", "time_s", "time", "onset"),
    "stop": ("stop_s", "stop", "end_s", "end"),
    "duration": ("duration_s", "duration"),
    "sample": ("sample",),
    "label": ("label", "type", "symbol", "description"),
    "kind": ("kind",),
    "text": ("text", "note"),
}
_LABEL_OF_WORD = {name.casefold(): name for name in EPISODE_LABELS}
# A time is rounded when it is written, and may then lie just past the record's end.
_OVERHANG_S = 0.01


def read_annotation_table(path: Path, record: Record) -> tuple[Beats, list[Episode]]:
    """Return the beats and the episodes of `record` in a table with a row of headings.

    A row has a time in seconds (`start_s` or `time_s`) or a `sample`, and may have a `stop_s`, a
    `label` and a `text`. It is a beat if `kind` says so, or if it has no length and its label is a
    beat's symbol or empty.
    """
    rows = _rows(path)
    names = [cell.strip().casefold() for cell in rows[0][1]] if rows else []
    columns = {
        role: names.index(found[0])
        for role, words in _HEADINGS.items()
        if (found := [word for word in words if word in names])
    }
    if not columns.keys() & {"start", "sample"}:
        raise EcgError(f"{path.name} needs a column named start_s, time_s or sample in row 1.")
    beats: dict[int, str] = {}
    episodes = []
    for line, cells in rows[1:]:
        row = {role: cells[index] for role, index in columns.items() if index < len(cells)}
        try:
            if len(cells) > len(names):
                raise EcgError("it has more cells than there are headings")
            finding = _finding(row, record)
        except EcgError as error:
            raise EcgError(f"Cannot import line {line} of {path.name}: {error}.") from error
        if isinstance(finding, Episode):
            episodes.append(finding)
        else:
            beats[finding[0]] = finding[1]
    samples = sorted(beats)
    types = np.array([beats[sample] for sample in samples], "U1")
    return Beats(np.array(samples, np.int64), types, "file"), episodes


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    try:
        text = decode(read_whole(path))
        separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        return [(reader.line_num, row) for row in reader if any(map(str.strip, row))]
    except (OSError, csv.Error, EcgError) as error:
        raise EcgError(f"Cannot read {path}: {getattr(error, 'strerror', error)}") from error


def _finding(row: Mapping[str, str], record: Record) -> Episode | tuple[int, str]:
    given = {role: cell for role, cell in row.items() if cell.strip()}
    start = _number(given["start"]) if "start" in given else _number(row.get("sample", ""))
    start /= 1 if "start" in given else record.fs
    stop = (
        _number(given["stop"]) if "stop" in given else start + _number(given.get("duration", "0"))
    )
    if not 0 <= start <= stop <= record.duration + _OVERHANG_S:
        raise EcgError(f"its times do not lie in order within 0 to {record.duration:g} s")
    label, kind = _text(row.get("label", "")).strip(), row.get("kind", "").strip().casefold()
    if kind == "beat" or (not kind and start == stop and label in ("", *TYPE_OF_SYMBOL)):
        if label and label not in TYPE_OF_SYMBOL:
            raise EcgError(f"{label!r} is no type of beat; use {', '.join(BEAT_TYPES)}")
        sample = min(round(start * record.fs), record.n_samples - 1)
        return sample, TYPE_OF_SYMBOL.get(label, UNTYPED)
    if not label:
        raise EcgError("an episode needs a label")
    start, stop = min(start, record.duration), min(stop, record.duration)
    text = _text(row.get("text", ""))
    if kind == "note":
        return Episode(start, stop, label, "user", text)
    known = _LABEL_OF_WORD.get(label.casefold()) or episode_label_of(label.removeprefix("("))
    return Episode(start, stop, known if known in EPISODE_LABELS else label, "file", text)


def _number(cell: str) -> float:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise EcgError(f"{cell.strip()!r} is not a number of seconds or samples")
    return value


def _text(cell: str) -> str:
    """Take off the apostrophe that keeps a spreadsheet from running text as a formula."""
    return re.sub(r"^'(?=\s*[=+\-@])", "", cell)
