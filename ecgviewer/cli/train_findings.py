"""`ecgviewer train` for the models of beat types, rhythms and waves."""

import argparse
from importlib import import_module

from ecgviewer.errors import EcgError

TRAINERS = {
    "beat-types": "ecgviewer.training.beat_types",
    "rhythms": "ecgviewer.training.rhythms",
    "waves": "ecgviewer.training.waves",
}
"""The package of each model. It has `train(data_folder, output, *, epochs=None, seed=0)`."""

_ONLY_CLASSIFIERS = (
    "representation",
    "trees",
    "calibration_fold",
    "teacher",
    "initial_weights",
    "credit",
    "cross_validate",
)


def wants_findings_model(arguments: argparse.Namespace) -> bool:
    """Tell whether `--model` names one of `TRAINERS`."""
    return any(name in TRAINERS for name in arguments.model or ())


def train_findings(arguments: argparse.Namespace) -> None:
    """Train the one model that `--model` names, on the data sets inside `arguments.folder`."""
    name = next(name for name in arguments.model if name in TRAINERS)
    if set(arguments.model) != {name}:
        raise EcgError(f"The {name} model is trained alone; give --model once.")
    for option in _ONLY_CLASSIFIERS:
        if getattr(arguments, option, None) is not None:
            raise EcgError(f"The {name} model takes no --{option.replace('_', '-')}.")
    if not arguments.folder.is_dir():
        raise EcgError(f"There is no folder {arguments.folder}.")
    trainer = import_module(TRAINERS[name])
    trainer.train(arguments.folder, arguments.output, epochs=arguments.epochs, seed=arguments.seed)
    print(arguments.output)
