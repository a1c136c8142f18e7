"""Rhythm classification. torch is loaded by the first prediction, not by this import."""

from ecgviewer.models.cards import Card
from ecgviewer.models.catalogue import DEFAULT_MODEL, MODELS, model_card
from ecgviewer.models.classification import classify, classify_record
from ecgviewer.models.labels import LABEL_NAMES, LABELS
from ecgviewer.models.prediction import Prediction
from ecgviewer.models.timeline import Timeline, rhythm_timeline

__all__ = [
    "DEFAULT_MODEL",
    "LABELS",
    "LABEL_NAMES",
    "MODELS",
    "Card",
    "Prediction",
    "Timeline",
    "classify",
    "classify_record",
    "model_card",
    "rhythm_timeline",
]
