"""What training on a user's own labels needs, and what the model's card must then warn of."""

from collections import Counter
from collections.abc import Sequence

from ecgviewer.errors import EcgError
from ecgviewer.training.dataset import Entry

FEWEST_RECORDS = 20
FEWEST_OF_A_CLASS = 6
FEWEST_PATIENTS_OF_A_CLASS = 3
MOST_CLASSES = 50
_FEWEST_TO_TRAIN_ON = 3
_MOST_NAMED = 5

OWN_LIMITS = (
    "For research; not a medical device.",
    "It knows only the labels that it was trained on, and gives one to any rhythm or noise.",
    "It reads one lead, scaled to the size of its QRS, so it knows no voltage and no axis.",
    "Its score holds only for patients, devices and leads like those of its data.",
)


def check_examples(entries: Sequence[Entry]) -> None:
    """Raise an `EcgError` that says what is lacking, unless these labels are enough to train on."""
    counts = Counter(entry.label for entry in entries)
    if len(counts) < 2:
        has = (
            f"all {len(entries):,} records are labelled {entries[0].label}"
            if entries
            else "there is none"
        )
        raise EcgError(f"Training needs at least two different labels, and {has}.")
    if len(counts) > MOST_CLASSES:
        raise EcgError(f"There are {len(counts):,} different labels; the limit is {MOST_CLASSES}.")
    if rare := _fewer_than(counts, FEWEST_OF_A_CLASS):
        raise EcgError(
            f"Too few examples: each label needs at least {FEWEST_OF_A_CLASS} records, and {rare}. "
            "Label more records, or leave such labels out."
        )
    if len(entries) < FEWEST_RECORDS:
        raise EcgError(
            f"Too few examples: training needs at least {FEWEST_RECORDS} labelled records, "
            f"and there are {len(entries)}."
        )
    patients = Counter(label for label, _ in {(e.label, e.patient or e.path) for e in entries})
    if rare := _fewer_than(patients, FEWEST_PATIENTS_OF_A_CLASS):
        raise EcgError(
            f"Too few patients: each label needs at least {FEWEST_PATIENTS_OF_A_CLASS}, and {rare}."
        )


def check_parts(
    classes: Sequence[str], training: Sequence[Entry], held_out: Sequence[Entry], cause: str = ""
) -> None:
    """Raise an `EcgError` unless enough was readable on both sides. `cause` is why some was not."""
    counts = Counter(entry.label for entry in training)
    if rare := _fewer_than(Counter({k: counts[k] for k in classes}), _FEWEST_TO_TRAIN_ON):
        raise EcgError(
            f"Too few examples are left to train on: {rare} with a readable rhythm. {cause}".strip()
        )
    if not held_out:
        raise EcgError("No record is left to score on: fold 0 is empty, or holds only copies.")


def _fewer_than(counts: Counter[str], fewest: int) -> str:
    rare = [f"{label!r} has {count}" for label, count in sorted(counts.items()) if count < fewest]
    return ", ".join(rare[:_MOST_NAMED]) + " and so on" * (len(rare) > _MOST_NAMED)
