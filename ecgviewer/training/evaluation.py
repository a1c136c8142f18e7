"""Running a model over labelled data and scoring it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.models import LABELS, Card, Prediction, classify_record, rhythm_timeline
from ecgviewer.models.batch import for_each
from ecgviewer.models.catalogue import ModelChoice, model_card
from ecgviewer.models.labels import AF
from ecgviewer.models.prediction import Probabilities, in_label_order
from ecgviewer.records import find_records, read_record
from ecgviewer.signals import Floats
from ecgviewer.training.af_scoring import (
    RHYTHM_TABLE,
    AfScores,
    duration_counts,
    read_rhythm_table,
    record_counts,
    score_af,
)
from ecgviewer.training.dataset import Entry, class_indices, digest
from ecgviewer.training.roc import RocScores, score_roc
from ecgviewer.training.scoring import Scores, score, score_variant

Result = TypeVar("Result")


def was_trained_on(card: Card, entries: Sequence[Entry]) -> bool:
    """Whether these are the records of the folder that the model was trained from."""
    return card.training.get("data_digest") == digest(entries)


def evaluate_classes(entries: Sequence[Entry], model: ModelChoice) -> Scores | RocScores:
    """Score the four classes, or only the records of the two that the model knows."""
    card = model_card(model)
    entries = [entry for entry in entries if entry.label in card.classes]
    if not entries:
        raise EcgError(f"No record has one of this model's labels, {' and '.join(card.classes)}.")
    predictions, truth = _predict([entry.path for entry in entries], model), class_indices(entries)
    probabilities = _table([each.probabilities for each in predictions])
    if set(card.classes) != set(LABELS):
        return score_roc(truth == LABELS.index(AF), probabilities[:, LABELS.index(AF)])
    variants = []
    for name in card.variants:
        own = _table([each.variants.get(name, each.probabilities) for each in predictions])
        variants.append(score_variant(name, truth, own.argmax(1), probabilities.argmax(1)))
    return replace(score(truth, probabilities), variants=variants)


def _table(answers: Sequence[Probabilities]) -> Floats:
    return np.array([in_label_order(answer) for answer in answers])


def evaluate_af(folder: Path, model: ModelChoice) -> AfScores:
    """Score AF against all other rhythms of the folder's `labels.csv`, record by record."""
    is_af = read_rhythm_table(folder)
    paths = {path.stem: path for path in find_records(folder)}
    if absent := sorted(is_af.keys() - paths.keys()):
        raise EcgError(f"{RHYTHM_TABLE} names {absent[0]}, which is not in {folder}.")
    called = [each.label == AF for each in _predict([paths[name] for name in is_af], model)]
    return score_af(record_counts(np.array(list(is_af.values())), np.array(called)))


def evaluate_timelines(paths: Sequence[Path], model: ModelChoice) -> AfScores:
    """Score timelines by duration. A record without rhythm annotations counts as free of AF."""

    def counts(path: Path) -> Floats:
        record = read_record(path)
        if not record.annotations.beats.size and not record.annotations.rhythms:
            raise EcgError(f"{path.name} has no reference annotations.")
        return duration_counts(rhythm_timeline(record, model=model), record.annotations.rhythms)

    return score_af(np.array(_all_of(counts, paths)))


def _predict(paths: Sequence[Path], model: ModelChoice) -> list[Prediction]:
    return _all_of(lambda path: classify_record(read_record(path), model=model), paths)


def _all_of(work: Callable[[Path], Result], paths: Sequence[Path]) -> list[Result]:
    # A score over whichever records happened to open would mislead.
    results = []
    for result in for_each(work, paths, "scoring"):
        if isinstance(result, EcgError):
            raise result
        results.append(result)
    return results
