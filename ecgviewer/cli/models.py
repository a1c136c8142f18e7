"""`ecgviewer models`: the bundled models, or one model's card."""

import argparse

from ecgviewer.models import DEFAULT_MODEL, MODELS, model_card
from ecgviewer.models.cards import CARD_FILE
from ecgviewer.models.catalogue import model_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", help="print the card of this model or folder, as JSON")


def run(arguments: argparse.Namespace) -> None:
    if arguments.model:
        model_card(arguments.model)
        print((model_folder(arguments.model) / CARD_FILE).read_text(encoding="utf-8-sig"), end="")
        return
    for name in MODELS:
        card = model_card(name)
        print(f"{name:<13}{card.summary}{' (default)' if name == DEFAULT_MODEL else ''}")
        for data, scores in card.scores.items():
            if score := scores.get("challenge_score"):
                interval = f"{score['low']:.1f}-{score['high']:.1f}"
                print(f"{'':<13}challenge score {score['value']:.1f} ({interval}) on {data}")
