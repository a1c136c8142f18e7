"""The class panel's headlines and caveats."""

from ecgviewer.gui.inference.wording import answer, time_span, why_nothing
from ecgviewer.models import Prediction
from ecgviewer.models.catalogue import KINDS
from ecgviewer.models.labels import are_bundled
from ecgviewer.models.prediction import likeliest

__all__ = ["EDITED", "HEADLINES", "answer", "caveats", "headline", "time_span", "why_nothing"]

EDITED = "Uses your edited beats."
_UNEDITED = "This model does not read your edited beats."
HEADLINES = {
    "N": "Normal rhythm",
    "A": "Atrial fibrillation",
    "O": "Other rhythm",
    "~": "Too noisy",
}


def headline(prediction: Prediction) -> str:
    """Return the answer in a word or two."""
    if prediction.uncertain:
        return "Uncertain"
    return HEADLINES[prediction.label] if are_bundled(prediction.classes) else prediction.name


def caveats(prediction: Prediction, *, edited: bool) -> list[str]:
    """Return what a reader must know before relying on the headline."""
    name = prediction.name
    members = prediction.members.items()
    others = [KINDS[each].title for each, own in members if likeliest(own) != prediction.label]
    verb = "model disagrees" if len(others) == 1 else "models disagree"
    is_other = prediction.label == "O" and are_bundled(prediction.classes)
    sentences = (
        (prediction.restriction, prediction.restriction),
        (prediction.stage, prediction.stage),
        (prediction.uncertain, f"{name} is likeliest, but too unsure to call."),
        (others, f"The {' and '.join(others)} {verb}."),
        (is_other, "“Other” is no diagnosis: it means neither normal nor AF."),
        (edited, EDITED if KINDS[prediction.model].reads_beats else _UNEDITED),
        (prediction.partial, "For the whole record, see AF episodes."),
    )
    return [sentence for holds, sentence in sentences if holds]
