"""Records that are made from formulas and come from no patient."""

from ecgviewer.aliases import forward_names

__getattr__ = forward_names(__name__)
