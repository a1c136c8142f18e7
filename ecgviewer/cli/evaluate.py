"""`ecgviewer evaluate`: a model's or a beat detector's scores against reference labels."""

import argparse
import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from ecgviewer.cli import evaluate_beats, evaluate_episodes, report
from ecgviewer.cli.label_options import add_label_options, label_source, naming_the_flags
from ecgviewer.cli.model_options import add_model_option, records_in
from ecgviewer.cohort.rows import class_of
from ecgviewer.errors import EcgError
from ecgviewer.models import Card, model_card
from ecgviewer.models.catalogue import model_folder
from ecgviewer.models.learned import learned_records
from ecgviewer.training import evaluation
from ecgviewer.training.af_scoring import read_rhythm_table
from ecgviewer.training.dataset import REPORT_FOLD, Entry, fold_table, in_folds, list_entries
from ecgviewer.training.score_text import AnyScores, as_text, as_values

_MOST_LABELS_NAMED = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="a labelled folder; with --beats, --beat-types, --episodes or --timeline, "
        "annotated files or folders",
    )
    task = parser.add_mutually_exclusive_group()
    task.add_argument("--beats", action="store_true", help="score R-peaks, not a model")
    task.add_argument(
        "--beat-types",
        action="store_true",
        help="score the types of beats (V and S) against annotations",
    )
    task.add_argument(
        "--episodes",
        action="store_true",
        help="score the episodes of the analysis against annotations, or against alarms.csv",
    )
    task.add_argument("--timeline", action="store_true", help="score AF by duration")
    task.add_argument("--af", action="store_true", help="score AF by record, from labels.csv")
    task.add_argument(
        "--fold",
        type=int,
        action="append",
        help="score this fold; may be repeated (default: 0 if the folder has folds, else all, "
        "without the records that the model learned from)",
    )
    add_model_option(parser)
    parser.add_argument("--json", action="store_true", help="print a model's scores as JSON")
    parser.add_argument("--update-card", action="store_true", help="store them on its card too")
    evaluate_beats.add_arguments(parser)
    parser.add_argument(
        "--annotator",
        metavar="ENDING",
        help="the ending of the reference annotation files, if not the usual one",
    )
    add_label_options(parser)
    parser.add_argument(
        "--fs", type=float, metavar="HZ", help="for a labelled folder's files that state no rate"
    )
    parser.add_argument("--unit", help="for those that state no unit: V, mV, uV, nV or counts")


def run(arguments: argparse.Namespace) -> int | None:
    if arguments.beats:
        return evaluate_beats.run(arguments)
    if arguments.beat_types:
        return evaluate_beats.run_types(arguments)
    if arguments.episodes:
        return evaluate_episodes.run(arguments)
    card = model_card(arguments.model)
    with naming_the_flags():
        title, scores, seen = _evaluate(arguments, card)
    stored = as_values(scores) | {key: count for key, count in asdict(seen).items() if count}
    if arguments.json:
        print(json.dumps({"model": card.name, "data": title, **stored}, indent=2))
    else:
        print(f"{card.name} on {title}: {scores.records} records, with 95% bootstrap intervals")
        print(*filter(None, [seen.sentence]), "", as_text(scores), sep="\n")
    if seen.learned_and_scored:
        report(f"warning: {seen.sentence}")
    if arguments.update_card:
        replace(card, scores={**card.scores, title: stored}).write(model_folder(arguments.model))
    return None


@dataclass(frozen=True)
class _Overlap:
    """How many of the records the model had learned from."""

    learned_and_scored: int = 0
    learned_and_left_out: int = 0

    @property
    def sentence(self) -> str:
        if count := self.learned_and_scored:
            return f"The model learned from {count} of these records, so its scores will flatter."
        if count := self.learned_and_left_out:
            return f"Records that the model learned from, which are left out: {count}."
        return ""


def _evaluate(arguments: argparse.Namespace, card: Card) -> tuple[str, AnyScores, _Overlap]:
    folder, model = arguments.paths[0], arguments.model
    name = folder.resolve().name
    if arguments.timeline:
        paths = [found for path in arguments.paths for found in records_in(path)]
        if not folder.is_dir():
            name = " ".join([folder.resolve().parent.name, *(path.stem for path in paths)])
        scores = evaluation.evaluate_timelines(paths, model)
        return f"{name}, AF by duration", scores, _overlap(paths, model)
    if len(arguments.paths) > 1:
        raise EcgError(
            "Give one labelled folder; only scores against annotations take several paths."
        )
    if arguments.af:
        scores, names = evaluation.evaluate_af(folder, model), read_rhythm_table(folder)
        paths = [path for path in records_in(folder) if path.stem in names]
        return f"{name}, AF by record", scores, _overlap(paths, model)
    entries, part, seen = _entries_to_score(arguments, card)
    return name + part, evaluation.evaluate_classes(entries, model), seen


def _overlap(paths: list[Path], model: str) -> _Overlap:
    return _Overlap(len(evaluation.learned_among(paths, model) or ()))


def _entries_to_score(
    arguments: argparse.Namespace, card: Card
) -> tuple[list[Entry], str, _Overlap]:
    """Return the entries, the words for that part of the folder, and what was learned of it."""
    folder = arguments.paths[0]
    source = label_source(folder, arguments)
    listed = list_entries(folder, source)
    has_list = learned_records(arguments.model) is not None
    is_own = evaluation.was_trained_on(card, listed)
    by_fold = fold_table(folder, source) or (is_own and not has_list)
    folds = arguments.fold or ([REPORT_FOLD] if by_fold else [])
    part = f", fold {' '.join(map(str, folds))}" if folds else ""
    chosen = in_folds(listed, folds) if folds else listed
    entries = evaluation.in_classes(chosen, card)
    if foreign := [entry for entry in chosen if not class_of(entry.label, card.outputs)]:
        words = ", ".join(sorted({entry.label for entry in foreign})[:_MOST_LABELS_NAMED])
        report(f"warning: {len(foreign)} records are left out, since the model lacks {words}.")
    learned = evaluation.learned_among((e.path for e in entries), arguments.model, source.reader)
    if learned is None:
        report("warning: this model has no list of its training records; some may be scored.")
        return entries, part, _Overlap(is_own * sum(e.fold != REPORT_FOLD for e in entries))
    unseen = [entry for entry in entries if entry.path not in learned]
    if arguments.fold or not unseen or not learned:
        return entries, part, _Overlap(len(learned))
    if not folds and {entry.fold for entry in unseen} == {REPORT_FOLD}:
        return unseen, f", fold {REPORT_FOLD}", _Overlap(0, len(learned))
    return unseen, f"{part}, unseen records", _Overlap(0, len(learned))
