"""A check that this installation can train on a user's labels, for `ecgviewer self-test`."""

from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.models import classify_record
from ecgviewer.records import Record
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.training.adaptation import N_FOLDS, adapt, read_example
from ecgviewer.training.dataset import Entry
from ecgviewer.training.own_classes import FEWEST_RECORDS

_LABELS = {"sinus": "steady", "af": "irregular"}
_SECONDS = 8


def check_training(output: Path) -> str:
    """Train a model on simulated records into the folder `output`, run it, and say what it scored.

    Raises:
        EcgError: If the model does not tell the two rhythms apart.
    """
    entries = [
        Entry(f"{rhythm} {seed}", Path(rhythm, str(seed)), label, seed % N_FOLDS, reader=_simulate)
        for rhythm, label in _LABELS.items()
        for seed in range(FEWEST_RECORDS // len(_LABELS))
    ]
    scores = adapt(entries, map(read_example, entries), output, data="simulated").scores
    for rhythm, label in _LABELS.items():
        unseen = _simulate(Path(rhythm, str(FEWEST_RECORDS)))
        if (called := classify_record(unseen, model=output).label) != label:
            raise EcgError(f"A model trained on simulated records calls {label} beats {called}.")
    return f"{scores.accuracy.value:.0f}% of {scores.records} held-out records right"


def _simulate(path: Path) -> Record:
    return simulated_record(path.parent.name, duration=_SECONDS, seed=int(path.name))
