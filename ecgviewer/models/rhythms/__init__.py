"""The rhythms that need a model: AF, VF or flutter, and noise. They run in NumPy.

One network reads each lead's waveform, and another the sequence of beats. `decisions` joins
their answers into episodes. `ecgviewer.training.rhythms` makes the weights.
"""

from ecgviewer.models.rhythms.finder import find_rhythms

__all__ = ["find_rhythms"]
