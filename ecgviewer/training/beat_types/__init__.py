"""Trains the model of beat types: `ecgviewer train DATA --model beat-types -o OUT`."""

from ecgviewer.training.beat_types.trainer import train

__all__ = ["train"]
