"""The words and colours for predictions, the same in every panel."""

from collections.abc import Iterable
from pathlib import Path

from ecgviewer.errors import EcgError
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import ViewerState
from ecgviewer.gui.theme import Theme
from ecgviewer.gui.timefmt import format_time
from ecgviewer.gui.topics.prediction import OBSTACLE
from ecgviewer.models import MODELS
from ecgviewer.models.labels import are_bundled, class_names
from ecgviewer.models.prediction import Probabilities, likeliest


def percent(share: float) -> str:
    """Return whole percents, and never claim certainty by rounding."""
    whole = round(100 * share)
    return "<1%" if whole == 0 and share else ">99%" if whole == 100 and share < 1 else f"{whole}%"


def answer(probabilities: Probabilities) -> str:
    """Return the likeliest class with its probability, as in "AF 93%"."""
    label = likeliest(probabilities)
    return f"{class_names(probabilities)[label]} {percent(probabilities[label])}"


def class_colour(theme: Theme, label: str, labels: Iterable[str]) -> str:
    """Return the colour of one of a model's `labels`. Any other label is muted."""
    own = list(labels)
    if label not in own:
        return theme.muted
    if are_bundled(own):
        return theme.classes[label]
    return theme.series[own.index(label) % len(theme.series)]


def model_title(model: str) -> str:
    """Return what to call a bundled model, or the one in a folder."""
    return MODELS[model].title if model in MODELS else Path(model).name


def time_span(start: float, stop: float) -> str:
    """Return a stretch from `start` to `stop` seconds as in "1:15–1:30"."""
    return f"{format_time(start)}–{format_time(stop)}"


def why_nothing(state: ViewerState) -> str:
    """Return the sentence for a panel that has no result to show."""
    if state.record.value is None:
        return "Open a record to see what the model makes of it."
    return state[OBSTACLE].value or "Waiting for the model…"


def failure_text(shell: Shell, error: Exception) -> str:
    """Return a panel's sentence for a failed job. A fault of ours is also shown and logged."""
    if isinstance(error, EcgError):
        return str(error)
    shell.report(error)
    return "The model failed on this record."
