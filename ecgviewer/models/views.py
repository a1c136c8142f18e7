"""What the networks saw and what moved them, as plain arrays that need no torch to unpack."""

from dataclasses import dataclass

from ecgviewer.models.prediction import Prediction
from ecgviewer.signals import Floats
from ecgviewer.spectra.averaged import AveragedImage

BLOCKS = 4
LAYERS_PER_BLOCK = 4
"""Dense18+ has one first convolution, and then this many in each of its dense blocks."""


@dataclass(frozen=True, eq=False)
class ImageView:
    """Dense18+ at work on one image. All maps are shaped (frequency, time), lowest row first.

    Attributes:
        prediction: Dense18+'s own answer for this image.
        kernels: The layer's kernels: 64 of 7×7 in the first, and 48 of 3×3 in the others. Those
            read many maps, and each is shown by its weights for the one that it weighs most.
        before, after: Their maps, before and after the next batch normalisation and ReLU.
        attention: For each label, a Grad-CAM map from 0 to 1 over the image.
        layer: The convolution that is shown, from 1 to 17.
        recipe: The spectral method and its settings, in words.
        as_trained: Whether the image was made as those in training were.
    """

    image: AveragedImage
    prediction: Prediction
    kernels: Floats
    before: Floats
    after: Floats
    attention: dict[str, Floats]
    layer: int = 1
    recipe: str = ""
    as_trained: bool = True


@dataclass(frozen=True, eq=False)
class Picture:
    """A system's input, shaped (frequency, time), with its pixels' centres in Hz and seconds."""

    title: str
    values: Floats
    frequencies: Floats
    times: Floats


@dataclass(frozen=True, eq=False)
class SystemView:
    """Any model at work on one strip. What it does not have is None.

    Attributes:
        activations: The first layer's maps for `picture`, shaped (kernel, row, column).
        course: Times in seconds, and the probabilities (time, class) from the signal up to each.
        reason: Why a rule called the strip noisy, so that no picture was made.
    """

    picture: Picture | None = None
    activations: Floats | None = None
    course: tuple[Floats, Floats] | None = None
    reason: str = ""


@dataclass(frozen=True, eq=False)
class Evidence:
    """For each label, how much each moment spoke for it to the waveform network, from 0 to 1.

    `times` are in seconds from the start of the strip.
    """

    times: Floats
    support: dict[str, Floats]


@dataclass(frozen=True)
class Facts:
    """Plain measures of a strip.

    Attributes:
        heart_rate: Beats a minute, from the mean RR interval.
        irregularity: The RMS of successive RR differences, as a share of the mean RR interval.
        quality: The mean correlation of the beats with their template; 1 is a perfect match.
    """

    beats: int
    heart_rate: float
    irregularity: float
    quality: float


@dataclass(frozen=True, eq=False)
class Explanation:
    """All that the window shows beside a prediction."""

    facts: Facts
    image: ImageView
    evidence: Evidence
