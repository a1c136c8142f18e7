"""`ecgviewer train`: a labelled folder in; a model folder, or a table of scores, out."""

import argparse
import sys
from pathlib import Path

from ecgviewer.cli.model_options import add_scheduler_option
from ecgviewer.errors import EcgError
from ecgviewer.models.catalogue import IMAGE_MODEL, KINDS
from ecgviewer.models.image import IMAGE_SETTINGS, REPRESENTATIONS

_ONLY_ONE_MODEL = ("teacher", "initial_weights", "credit", "calibration_fold")
_ONLY_COMPARING = ("run_folds", "jobs", "scheduler")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, help="records with REFERENCE.csv and maybe FOLDS.csv")
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        help="the folder for the results; the same command again resumes from what is in it",
    )
    add(
        "--model",
        choices=KINDS,
        action="append",
        metavar="NAME",
        help=f"{', '.join(KINDS)} (default: {IMAGE_MODEL})",
    )
    add(
        "--representation",
        choices=REPRESENTATIONS,
        action="append",
        help="the spectrogram behind the averaged image (default: fourierks)",
    )
    add("--epochs", type=int, help="default: the model's own schedule")
    add("--trees", type=int, help="the size of a random forest (default: 500)")
    add("--seed", type=int, default=0, help="default: %(default)s")

    add = parser.add_argument_group("for one model").add_argument
    add(
        "--calibration-fold",
        type=int,
        metavar="FOLD",
        help="held out to calibrate on (default: 1); fold 0 is never used",
    )
    add("--teacher", metavar="NAME", help="a model whose answers dense18plus also learns from")
    add("--initial-weights", type=Path, metavar="FILE", help="a safetensors file to start from")
    add("--credit", help="the data's source, for the card")

    comparing = parser.add_argument_group(
        "to cross-validate", "--model and --representation may then be repeated, for a grid"
    )
    add = comparing.add_argument
    add("--cross-validate", type=int, metavar="FOLDS", help="print scores, and keep no model")
    add("--run-folds", type=int, metavar="N", help="score only the first N of these folds")
    add("--jobs", type=int, metavar="N", help="processes at a time (default: one a core)")
    add_scheduler_option(comparing)


def run(arguments: argparse.Namespace) -> None:
    if getattr(sys, "frozen", False):
        raise EcgError("The installed app cannot train; use the Python package for that.")
    comparing = arguments.cross_validate is not None
    for name in ("epochs", "trees", "seed", "run_folds", "jobs"):
        least, value = int(name != "seed"), getattr(arguments, name)
        if value is not None and value < least:
            raise EcgError(f"{_flag(name)} must be {least} or more, not {value}.")
    for name in _ONLY_ONE_MODEL if comparing else _ONLY_COMPARING:
        if getattr(arguments, name) is not None:
            raise EcgError(
                f"{_flag(name)} {'excludes' if comparing else 'needs'} --cross-validate."
            )
    models = list(dict.fromkeys(arguments.model or [IMAGE_MODEL]))
    representations = list(dict.fromkeys(arguments.representation or []))
    if comparing:
        _compare(arguments, models, representations or [IMAGE_SETTINGS["method"]])
    elif len(models) > 1 or len(representations) > 1:
        raise EcgError("Several models or representations need --cross-validate.")
    else:
        _train(arguments, models[0], next(iter(representations), None))


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _train(arguments: argparse.Namespace, model: str, representation: str | None) -> None:
    from ecgviewer.training.dataset import split_folder

    fold = arguments.calibration_fold
    split = split_folder(arguments.folder, 1 if fold is None else fold)

    from ecgviewer.training.trainer import Run, train

    choices = Run(
        split,
        seed=arguments.seed,
        epochs=arguments.epochs,
        credit=arguments.credit or "",
        teacher=arguments.teacher,
        representation=representation,
        trees=arguments.trees,
        initial_weights=arguments.initial_weights,
    )
    train(model, arguments.output, choices)
    print(arguments.output)


def _compare(arguments: argparse.Namespace, models: list[str], representations: list[str]) -> None:
    from ecgviewer.training.comparison import Comparison, cross_validate

    folds = arguments.cross_validate
    effort = arguments.seed, arguments.epochs, arguments.trees
    plan = Comparison(arguments.output, folds, arguments.run_folds or folds, *effort)
    results = cross_validate(
        arguments.folder, models, representations, plan, arguments.jobs, arguments.scheduler
    )
    print("model,representation,records,score,low,high,f1_normal,f1_af,f1_other,f1_noisy")
    for cell, scores in results.items():
        overall = scores.challenge_score
        figures = (overall.value, overall.low, overall.high, *(f.value for f in scores.f1.values()))
        print(*cell, scores.records, *(f"{figure:.2f}" for figure in figures), sep=",")
