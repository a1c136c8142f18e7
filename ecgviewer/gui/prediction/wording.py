"""The words for predictions, the same in every panel."""

from pathlib import Path

from ecgviewer.gui.inference.wording import percent
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.timefmt import format_time
from ecgviewer.gui.topics.prediction import OBSTACLE
from ecgviewer.models import LABEL_NAMES, MODELS, Prediction
from ecgviewer.models.catalogue import KINDS
from ecgviewer.models.prediction import Probabilities, likeliest

EDITED = "Uses your edited beats."
_UNEDITED = "This model does not read your edited beats."
HEADLINES = {
    "N": "Normal rhythm",
    "A": "Atrial fibrillation",
    "O": "Other rhythm",
    "~": "Too noisy",
}


def answer(probabilities: Probabilities) -> str:
    """Return the likeliest class with its probability, as in "AF 93%"."""
    label = likeliest(probabilities)
    return f"{LABEL_NAMES[label]} {percent(probabilities[label])}"


def model_title(model: str) -> str:
    return MODELS[model].title if model in MODELS else Path(model).name


def time_span(start: float, stop: float) -> str:
    return f"{format_time(start)}–{format_time(stop)}"


def caveats(prediction: Prediction, *, edited: bool) -> list[str]:
    """Return what a reader must know before relying on the headline."""
    name = LABEL_NAMES[prediction.label]
    members = prediction.members.items()
    others = [KINDS[each].title for each, own in members if likeliest(own) != prediction.label]
    verb = "model disagrees" if len(others) == 1 else "models disagree"
    sentences = (
        (prediction.restriction, prediction.restriction),
        (prediction.stage, prediction.stage),
        (prediction.uncertain, f"{name} is likeliest, but too unsure to call."),
        (others, f"The {' and '.join(others)} {verb}."),
        (prediction.label == "O", "“Other” is no diagnosis: it means neither normal nor AF."),
        (edited, EDITED if KINDS[prediction.model].reads_beats else _UNEDITED),
        (prediction.partial, "For the whole record, see AF episodes."),
    )
    return [sentence for holds, sentence in sentences if holds]


def why_nothing(state: ViewerState) -> str:
    """Return the sentence for a panel that has no result to show."""
    if state.record.value is None:
        return "Open a record to see what the model makes of it."
    return state[OBSTACLE].value or "Waiting for the model…"
