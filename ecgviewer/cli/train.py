"""`ecgviewer train`: a labelled folder in, a model folder out."""

import argparse
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.models.catalogue import IMAGE_MODEL, MODELS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="records with REFERENCE.csv and maybe FOLDS.csv")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        help="the model's folder; the same command again resumes from the checkpoint in it",
    )
    parser.add_argument("--model", choices=MODELS, default=IMAGE_MODEL, help="default: %(default)s")
    parser.add_argument("--epochs", type=int, help="default: the model's own schedule")
    parser.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    parser.add_argument(
        "--calibration-fold",
        type=int,
        default=1,
        metavar="FOLD",
        help="held out to calibrate on (default: %(default)s); fold 0 is never used",
    )
    parser.add_argument(
        "--teacher", metavar="NAME", help="a model whose answers dense18plus also learns from"
    )
    parser.add_argument("--credit", default="", help="the data's source, for the card")


def run(arguments: argparse.Namespace) -> None:
    if arguments.epochs is not None and arguments.epochs < 1:
        raise EcgError(f"--epochs must be 1 or more, not {arguments.epochs}.")
    if arguments.seed < 0:
        raise EcgError(f"--seed must be 0 or more, not {arguments.seed}.")
    from ecgviewer.training.dataset import split_folder

    split = split_folder(arguments.folder, arguments.calibration_fold)

    from ecgviewer.training.trainer import Run, train

    choices = Run(split, arguments.seed, arguments.epochs, arguments.credit, arguments.teacher)
    train(arguments.model, arguments.output, choices)
    print(arguments.output)
