"""How each network in the model table is trained."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from torch import nn

from ecgviewer.models.model import Model
from ecgviewer.training.batches import Example, FeatureBatches, ImageBatches, WaveformBatches
from ecgviewer.training.loop import Batches, Schedule


@dataclass(frozen=True)
class Recipe:
    """`batches` is given the examples, the untrained network and the teacher, if there is one.

    `teacher` names the member that this network learns from as part of a combined model.
    """

    schedule: Schedule
    batches: Callable[[Sequence[Example], nn.Module, Model | None], Batches]
    augmentation: str
    teacher: str = ""


RECIPES = {
    "dense18plus": Recipe(
        Schedule(epochs=14, batch_size=32, learning_rate=3e-3, weight_decay=0.1),
        lambda examples, _, teacher: ImageBatches(examples, teacher),
        "random stretches of 10 s and more, stretched time, frequency response, image contrast",
        teacher="waveform",
    ),
    "waveform": Recipe(
        Schedule(epochs=40, batch_size=32, learning_rate=4e-3, weight_decay=0.1),
        lambda examples, *_: WaveformBatches(examples),
        "crops of 10 to 28 s, stretched time, polarity, gain, frequency and phase response, noise",
    ),
    "features": Recipe(
        Schedule(epochs=24, batch_size=64, learning_rate=4e-3, weight_decay=0.3),
        lambda examples, network, _: FeatureBatches(examples, network),
        "crops of 10 to 20 s, runs of beats, heart rate, wave size, dropped measures",
    ),
}
