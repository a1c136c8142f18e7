"""A model card as a page to read. A user's card may hold anything, so all of it is escaped."""

import html
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ecgviewer.models import LABELS, Card
from ecgviewer.models.catalogue import KINDS
from ecgviewer.models.labels import class_names

_NAMES = {
    "f1": "F1",
    "mean_f1": "Mean F1",
    "auc": "Area under the ROC curve",
    "behind": "The model is ahead by",
    "lam": "λ",
    "f0": "f₀",
    "m": "M",
    "q": "q",
    "r": "R",
    "ecgviewer": "ECG Viewer version",
    "confusion": "Confusion (a row for each reference class)",
    "coverage": "Accuracy against coverage",
    "confidence": "Confidence from",
    "answered": "Answered, %",
}
_DEEPEST = 4


def card_html(card: Card) -> str:
    parts = [f"<h2>{KINDS[card.name].title}</h2><p>{_text(card.summary)}</p>"]
    if isinstance(threshold := card.uncertain_below, float) and threshold:
        parts.append(f"<p>Below a confidence of {threshold:.0%} the answer reads “Uncertain”.</p>")
    for title, points in (("Limits", card.limits), ("Differs from the paper", card.departures)):
        if points:
            listed = points if isinstance(points, list) else [points]
            items = "".join(f"<li>{_text(point)}</li>" for point in listed)
            parts.append(f"<h3>{title}</h3><ul>{items}</ul>")
    if isinstance(card.scores, Mapping) and card.scores:
        parts.append("<h3>Scores</h3><p>In brackets: 95% bootstrap intervals over records.</p>")
        parts += [f"<h4>{_text(data)}</h4>{_block(each)}" for data, each in card.scores.items()]
    else:
        parts.append("<h3>Scores</h3><p>This model has not been scored.</p>")
    for title, section in (("Training", card.training), ("Input", card.settings)):
        if section:
            parts.append(f"<h3>{title}</h3>{_block(section)}")
    return "".join(parts)


def _block(value: object) -> str:
    return _table(list(_rows(value))) if isinstance(value, Mapping) else _text(value)


def _rows(fields: Mapping[str, Any]) -> Iterator[list[str]]:
    by_class = fields.get("f1") or fields.get("training_records")
    words = class_names(by_class if isinstance(by_class, dict) else LABELS)
    for key, value in fields.items():
        if key == "roc" or value == []:  # the curve is drawn in the Models tab
            continue
        if key == "confusion" and _all_are(value, list) and len(value) == len(words):
            names = [html.escape(word) for word in words.values()]
            counts = [[name, *map(_text, row)] for name, row in zip(names, value, strict=True)]
            yield [_name(key), _table([["", *names], *counts])]
        elif _all_are(value, dict):
            rows = [[_text(cell) for cell in row.values()] for row in value]
            yield [_name(key), _table([[_name(column) for column in value[0]], *rows])]
        elif isinstance(value, dict) and _all_are(list(value.values()), dict):
            for label, each in value.items():
                yield [f"{_name(key)}, {_text(words.get(label, label))}", _text(each)]
        elif value is by_class and isinstance(value, dict):
            yield [_name(key), "; ".join(f"{_text(words[k])} {_text(n)}" for k, n in value.items())]
        else:
            yield [_name(key), _text(value)]


def _all_are(value: object, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, kind) for v in value)


def _table(rows: Sequence[Sequence[str]]) -> str:
    cell = '<td style="padding: 1px 14px 1px 0">{}</td>'
    return (
        f"<table>{''.join('<tr>' + ''.join(map(cell.format, r)) + '</tr>' for r in rows)}</table>"
    )


def _name(key: str) -> str:
    return html.escape(_NAMES.get(key) or key.replace("_", " ").capitalize())


def _text(value: object, depth: int = 0) -> str:
    if depth > _DEEPEST:
        return "…"
    if isinstance(value, Mapping) and value.keys() == {"value", "low", "high"}:
        estimate, low, high = (_text(value[key], depth + 1) for key in ("value", "low", "high"))
        return f"<b>{estimate}</b> ({low}–{high})"
    if isinstance(value, Mapping):
        return "; ".join(f"{_name(key)} {_text(each, depth + 1)}" for key, each in value.items())
    if isinstance(value, list):
        return ", ".join(_text(each, depth + 1) for each in value)
    if isinstance(value, float):
        return f"{value:.1f}" if abs(value) >= 10 else f"{value:.3g}"
    return "n/a" if value is None else html.escape(str(value))
