"""Trains the default beat detector: `python -m ecgviewer.training.detector --help`."""
