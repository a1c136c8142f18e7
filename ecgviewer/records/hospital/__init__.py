"""The formats of ECG carts, Holter recorders and hand-held devices."""

from ecgviewer.aliases import forward_names

__getattr__ = forward_names(__name__)
