"""Scores as tables to read, and as plain values for JSON and for a model's card."""

from dataclasses import asdict
from typing import Any

from ecgviewer.models.labels import class_names
from ecgviewer.training.af_scoring import AfScores
from ecgviewer.training.roc import RocScores
from ecgviewer.training.scoring import Estimate, Scores

AnyScores = Scores | RocScores | AfScores


def as_values(scores: AnyScores) -> dict[str, Any]:
    """Return the scores rounded, and with None for NaN, which JSON cannot hold."""
    values: dict[str, Any] = _plain(asdict(scores))
    if isinstance(scores, Scores) and not scores.is_of_challenge:
        return {"mean_f1" if key == "challenge_score" else key: v for key, v in values.items()}
    return values


def as_text(scores: AnyScores) -> str:
    """Return the scores as aligned tables."""
    return _class_table(scores) if isinstance(scores, Scores) else _af_table(scores)


def headline_title(scores: Scores) -> str:
    """Return what to call `scores.challenge_score`."""
    return "Challenge score" if scores.is_of_challenge else "Mean F1"


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return round(value, 4) if value == value else None
    return value


def _class_table(scores: Scores) -> str:
    names, headline = class_names(scores.f1), headline_title(scores)
    cell = max(8, 2 + max(map(len, names.values())))
    figures = {
        headline: scores.challenge_score.format(),
        **{f"F1 {names[label]}": f1.format() for label, f1 in scores.f1.items()},
        "Accuracy": scores.accuracy.format(),
        "Calibration error": scores.calibration_error.format(3),
    }
    lines = [f"{title:<{max(19, cell + 3)}}{figure}" for title, figure in figures.items()]
    lines += ["", "Confusion matrix (rows: reference, columns: predicted)"]
    for name, row in zip(["", *names.values()], [names.values(), *scores.confusion], strict=True):
        lines.append(f"{name:<{cell}}" + "".join(f"{count:>{cell}}" for count in row))
    lines += ["", "Confidence at least  Answered %  Accuracy %"]
    for step in scores.coverage:
        lines.append(f"{step.confidence:>19.1f}{step.answered:>12.1f}{step.accuracy:>12.1f}")
    if scores.variants:
        lines += ["", f"{'Variant':<28}{headline:<20}The model is ahead by"]
    for each in scores.variants:
        lines.append(f"{each.name:<28}{each.challenge_score.format():<20}{each.behind.format()}")
    return "\n".join(lines)


def _af_table(scores: AfScores | RocScores) -> str:
    lines = []
    for name, estimate in vars(scores).items():
        if isinstance(estimate, Estimate):
            title = "AUC" if name == "auc" else name.replace("_", " ").capitalize()
            lines.append(f"{title:<23}{estimate.format(3 if name == 'auc' else 1)}")
    if isinstance(scores, RocScores):
        lines += ["", "ROC curve: AF against Normal only", "False positives %  Sensitivity %"]
        lines += [f"{false:>17.1f}{found:>15.1f}" for false, found in scores.roc]
    return "\n".join(lines)
