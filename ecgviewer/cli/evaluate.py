"""`ecgviewer evaluate`: a model's or a beat detector's scores against reference labels."""

import argparse
import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ecgviewer.cli import evaluate_beats, report
from ecgviewer.cli.model_options import add_model_option, records_in
from ecgviewer.errors import EcgError
from ecgviewer.models import LABEL_NAMES, Card, model_card
from ecgviewer.models.catalogue import model_folder
from ecgviewer.training import evaluation
from ecgviewer.training.af_scoring import AfScores
from ecgviewer.training.dataset import FOLDS_FILE, REPORT_FOLD, in_folds, list_entries
from ecgviewer.training.roc import RocScores
from ecgviewer.training.scoring import Estimate, Scores


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="a folder with REFERENCE.csv; with --beats or --timeline, annotated files or folders",
    )
    task = parser.add_mutually_exclusive_group()
    task.add_argument("--beats", action="store_true", help="score R-peaks, not a model")
    task.add_argument("--timeline", action="store_true", help="score AF by duration")
    task.add_argument("--af", action="store_true", help="score AF by record, from labels.csv")
    task.add_argument(
        "--fold",
        type=int,
        action="append",
        help="score this fold; may be repeated (default: 0 if the folder has folds, else all)",
    )
    add_model_option(parser)
    parser.add_argument("--json", action="store_true", help="print a model's scores as JSON")
    parser.add_argument("--update-card", action="store_true", help="store them on its card too")
    evaluate_beats.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int | None:
    if arguments.beats:
        return evaluate_beats.run(arguments)
    card = model_card(arguments.model)
    title, scores = _evaluate(arguments, card)
    stored = _plain(asdict(scores))
    if arguments.json:
        print(json.dumps({"model": card.name, "data": title, **stored}, indent=2))
    else:
        print(f"{card.name} on {title}: {scores.records} records, with 95% bootstrap intervals\n")
        print(_class_table(scores) if isinstance(scores, Scores) else _af_table(scores))
    if arguments.update_card:
        replace(card, scores={**card.scores, title: stored}).write(model_folder(arguments.model))
    return None


def _evaluate(
    arguments: argparse.Namespace, card: Card
) -> tuple[str, Scores | RocScores | AfScores]:
    folder = arguments.paths[0]
    name = folder.resolve().name
    if arguments.timeline:
        paths = [found for path in arguments.paths for found in records_in(path)]
        if not folder.is_dir():
            name = " ".join([folder.resolve().parent.name, *(path.stem for path in paths)])
        return f"{name}, AF by duration", evaluation.evaluate_timelines(paths, arguments.model)
    if len(arguments.paths) > 1:
        raise EcgError("Give one labelled folder; only --beats and --timeline take several paths.")
    if arguments.af:
        return f"{name}, AF by record", evaluation.evaluate_af(folder, arguments.model)
    entries = list_entries(folder)
    is_own = evaluation.was_trained_on(card, entries)
    folds = arguments.fold or ([REPORT_FOLD] if is_own or (folder / FOLDS_FILE).exists() else [])
    if is_own and set(folds) != {REPORT_FOLD}:
        report(f"warning: the model has seen all folds but {REPORT_FOLD}; its scores will flatter.")
    if folds:
        entries = in_folds(entries, folds)
        name += f", fold {' '.join(map(str, folds))}"
    return name, evaluation.evaluate_classes(entries, arguments.model)


def _plain(value: Any) -> Any:
    """Round, and turn NaN into None, which JSON can hold."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return round(value, 4) if value == value else None
    return value


def _class_table(scores: Scores) -> str:
    names = LABEL_NAMES.values()
    lines = [f"{'Challenge score':<19}{scores.challenge_score.format()}"]
    lines += [f"F1 {LABEL_NAMES[label]:<16}{f1.format()}" for label, f1 in scores.f1.items()]
    lines += [
        f"{'Accuracy':<19}{scores.accuracy.format()}",
        f"{'Calibration error':<19}{scores.calibration_error.format(3)}",
        "",
        "Confusion matrix (rows: reference, columns: predicted)",
        " " * 8 + "".join(f"{name:>8}" for name in names),
    ]
    for name, row in zip(names, scores.confusion, strict=True):
        lines.append(f"{name:<8}" + "".join(f"{count:>8}" for count in row))
    lines += ["", "Confidence at least  Answered %  Accuracy %"]
    for step in scores.coverage:
        lines.append(f"{step.confidence:>19.1f}{step.answered:>12.1f}{step.accuracy:>12.1f}")
    if scores.variants:
        lines += ["", f"{'Variant':<28}{'Challenge score':<20}The model is ahead by"]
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
