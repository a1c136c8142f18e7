"""Running a model over labelled data and scoring it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np
from tqdm import tqdm

from ecgviewer.cohort.rows import class_of
from ecgviewer.errors import EcgError
from ecgviewer.models import Card, Prediction, classify_record, rhythm_timeline
from ecgviewer.models.batch import for_each
from ecgviewer.models.catalogue import ADAPTED_MODEL, ModelChoice, model_card
from ecgviewer.models.labels import AF, are_bundled
from ecgviewer.models.learned import learned_records, record_key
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
from ecgviewer.training.dataset import Entry, Reader, class_indices, digest
from ecgviewer.training.roc import RocScores, score_roc
from ecgviewer.training.scoring import Scores, answer_table, score, score_variant

Item = TypeVar("Item")
Result = TypeVar("Result")


def was_trained_on(card: Card, entries: Sequence[Entry]) -> bool:
    """Whether these are the records of the folder that the model was trained from."""
    return card.training.get("data_digest") == digest(entries)


def learned_among(
    paths: Iterable[Path], model: ModelChoice, reader: Reader = read_record
) -> set[Path] | None:
    """Return those of these records that the model has learned from, judged by their content.

    Returns None for a model that kept no list of its records.
    """
    keys = learned_records(model)
    if keys is None:
        return None
    checked = tqdm(paths, "checking", leave=False, disable=None, delay=1)
    return {path for path in checked if record_key(reader(path)) in keys}


def in_classes(entries: Sequence[Entry], card: Card) -> list[Entry]:
    """Return the entries whose label means one of the model's classes, labelled as that class."""
    meant = (replace(entry, label=class_of(entry.label, card.outputs)) for entry in entries)
    if known := [entry for entry in meant if entry.label in card.classes]:
        return known
    raise EcgError(f"No record has one of this model's labels, {' and '.join(card.classes)}.")


def evaluate_classes(entries: Sequence[Entry], model: ModelChoice) -> Scores | RocScores:
    """Score a model on those of the `entries` whose label is one of its classes."""
    card = model_card(model)
    entries = in_classes(entries, card)
    predictions = _all_of(lambda entry: classify_record(entry.open(), model=model), entries)
    answers = [each.probabilities for each in predictions]
    if set(card.classes) == {"N", AF} and card.name != ADAPTED_MODEL:
        is_af = np.array([entry.label == AF for entry in entries])
        return score_roc(is_af, np.array([answer[AF] for answer in answers]))
    labels, probabilities = answer_table(answers, [k for k in card.outputs if k in card.classes])
    truth, variants = class_indices(entries, labels), []
    for name in card.variants:
        own = [each.variants.get(name, each.probabilities) for each in predictions]
        called = answer_table(own, labels)[1].argmax(axis=1)
        variants.append(score_variant(name, truth, called, probabilities.argmax(axis=1), labels))
    return replace(score(truth, probabilities, labels), variants=variants)


def evaluate_af(folder: Path, model: ModelChoice) -> AfScores:
    """Score AF against all other rhythms of the folder's `labels.csv`, record by record."""
    _require_af_class(model)
    is_af = read_rhythm_table(folder)
    paths = {path.stem: path for path in find_records(folder)}
    if absent := sorted(is_af.keys() - paths.keys()):
        raise EcgError(f"{RHYTHM_TABLE} names {absent[0]}, which is not in {folder}.")
    called = [each.label == AF for each in _predict([paths[name] for name in is_af], model)]
    return score_af(record_counts(np.array(list(is_af.values())), np.array(called)))


def evaluate_timelines(paths: Sequence[Path], model: ModelChoice) -> AfScores:
    """Score timelines by duration. A record without rhythm annotations counts as free of AF."""
    _require_af_class(model)

    def counts(path: Path) -> Floats:
        record = read_record(path)
        if not record.annotations.beats.size and not record.annotations.rhythms:
            raise EcgError(f"{path.name} has no reference annotations.")
        return duration_counts(rhythm_timeline(record, model=model), record.annotations.rhythms)

    return score_af(np.array(_all_of(counts, paths)))


def _require_af_class(model: ModelChoice) -> None:
    classes = model_card(model).classes
    if AF not in classes or not are_bundled(classes):
        raise EcgError(f"This model has no class for AF; its classes are {', '.join(classes)}.")


def _predict(paths: Sequence[Path], model: ModelChoice) -> list[Prediction]:
    return _all_of(lambda path: classify_record(read_record(path), model=model), paths)


def _all_of(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    # A score over whichever records happened to open would mislead.
    results = []
    for result in for_each(work, items, "scoring"):
        if isinstance(result, EcgError):
            raise result
        results.append(result)
    return results
