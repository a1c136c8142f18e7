"""Training of the model that finds AF, VF and noise: `ecgviewer train DATA --model rhythms`."""

from ecgviewer.training.rhythms.trainer import train

__all__ = ["train"]
