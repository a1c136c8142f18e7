"""`ecgviewer models`: the bundled models, or one model's card."""

import argparse

from ecgviewer.models import DEFAULT_MODEL, MODELS, model_card
from ecgviewer.models.cards import CARD_FILE
from ecgviewer.models.catalogue import model_folder

_HEADLINES = (("challenge_score", "challenge score", 1), ("auc", "AUC", 3))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", help="print the card of this model or folder, as JSON")


def run(arguments: argparse.Namespace) -> None:
    if arguments.model:
        model_card(arguments.model)
        print((model_folder(arguments.model) / CARD_FILE).read_text(encoding="utf-8-sig"), end="")
        return
    for name in MODELS:
        card = model_card(name)
        print(f"{name:<17}{card.summary}{' (default)' if name == DEFAULT_MODEL else ''}")
        for data, scores in card.scores.items():
            for key, title, digits in _HEADLINES:
                if score := scores.get(key):
                    value, low, high = (f"{score[k]:.{digits}f}" for k in ("value", "low", "high"))
                    print(f"{'':<17}{title} {value} ({low}-{high}) on {data}")
