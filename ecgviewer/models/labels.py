"""A model's classes: the four of the bundled models, or any labels that a user trained on."""

import re
from collections.abc import Iterable

LABELS = ("N", "A", "O", "~")
"""The rhythm classes of the PhysioNet/CinC Challenge 2017, which the bundled models give."""
AF = "A"
NOISY = "~"
"""The label of a noisy record, and with any model that of one in which no rhythm can be read."""
LABEL_NAMES = {"N": "Normal", "A": "AF", "O": "Other", "~": "Noisy"}
"""The word for each of `LABELS`."""


def are_bundled(labels: Iterable[str]) -> bool:
    """Tell whether `labels` are among the bundled four, so that "A" means AF and not a letter."""
    return set(labels) <= set(LABELS)


def output_labels(classes: Iterable[str]) -> tuple[str, ...]:
    """Return the labels that a model of these `classes` gives a probability for, in order.

    A model that knows only some of the bundled four still has all four outputs.
    """
    own = tuple(classes)
    return LABELS if are_bundled(own) else own


def class_names(labels: Iterable[str]) -> dict[str, str]:
    """Return the word for each of a model's `labels`. A user's own labels stand for themselves."""
    own = tuple(labels)
    words = LABEL_NAMES if are_bundled(own) else {}
    return {label: words.get(label, label) for label in own}


def class_columns(labels: Iterable[str], prefix: str) -> dict[str, str]:
    """Return a distinct name for each label's column in a table, such as "f1_normal"."""
    columns: dict[str, str] = {}
    for number, (label, name) in enumerate(class_names(labels).items(), 1):
        column = prefix + (re.sub(r"\W+", "_", name.lower()).strip("_") or str(number))
        while column in columns.values():
            column += f"_{number}"
        columns[label] = column
    return columns


def probability_columns(labels: Iterable[str]) -> dict[str, str]:
    """Return the name of each label's column of probabilities, such as "p_normal"."""
    return class_columns(labels, "p_")
