"""EDF, EDF+, BDF and BDF+."""

from ecgviewer.aliases import forward_names

__getattr__ = forward_names(__name__)
