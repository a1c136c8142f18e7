"""Training examples: recordings as the analysis sees them, with what each candidate may be."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecgviewer.beats.candidates import find_candidates
from ecgviewer.beats.conditioning import WORK_RATE
from ecgviewer.beats.matching import TOLERANCE_S
from ecgviewer.beats.series import is_near, nearest
from ecgviewer.models.beat_types.features import Inputs, network_inputs
from ecgviewer.models.beat_types.network import CLASSES, NO_BEAT
from ecgviewer.models.beat_types.shapes import sample_shapes
from ecgviewer.signals import Indices, Mask
from ecgviewer.training.beat_types.sources import ANYTHING, Source, allowing

_FARTHEST_CLUE_BEATS = 24


@dataclass(frozen=True, eq=False)
class Examples:
    """Candidate beats of many recordings, end to end.

    Attributes:
        inputs: What the network reads, in half precision and always with two leads.
        allowed: The classes that each may be, as (candidate, class).
        recording: The number of the recording that each is from.
    """

    inputs: Inputs
    allowed: Mask
    recording: Indices

    def __len__(self) -> int:
        return len(self.allowed)


def examples_of(source: Source) -> Examples | None:
    """Search `source` for beats as the analysis would; None if it finds hardly any."""
    found = find_candidates(source.leads, np.zeros(source.leads.shape, bool))
    if min(len(found.positions), len(source.beats)) < 2:
        return None
    positions = found.positions
    inputs = network_inputs(sample_shapes(source.leads, found), found)
    if len(source.leads) == 1:
        doubled = {
            name: np.concatenate([part, np.zeros_like(part)], axis=1)
            for name, part in inputs._asdict().items()
            if name != "timing"
        }
        inputs = inputs._replace(**doubled)
    partner = nearest(source.beats, positions)
    paired = np.abs(source.beats[partner] - positions) <= TOLERANCE_S * WORK_RATE
    paired &= nearest(positions, source.beats[partner]) == np.arange(len(positions))
    unpaired = allowing([ANYTHING, NO_BEAT])[source.known[positions].astype(int)]
    allowed = np.where(paired[:, None], _knowable(source)[partner], unpaired)
    halved = Inputs(*(part.astype(np.float16) for part in inputs))
    return Examples(halved, allowed, np.zeros(len(allowed), np.int64))


def _knowable(source: Source) -> Mask:
    """Let S beats deep inside a run be N, since nothing near tells it from sinus tachycardia."""
    normal, allowed = np.flatnonzero(source.are("N")), source.allowed.copy()
    clueless = ~is_near(np.arange(len(allowed)), normal, _FARTHEST_CLUE_BEATS)
    allowed[source.are("S") & clueless, CLASSES.index("N")] = True
    return allowed


def joined(parts: Sequence[Examples]) -> Examples:
    """Put `parts` end to end, keeping their recordings apart."""
    firsts = np.cumsum([0, *(part.recording[-1] + 1 for part in parts[:-1])])
    return Examples(
        Inputs(*map(np.concatenate, zip(*(part.inputs for part in parts), strict=True))),
        np.concatenate([part.allowed for part in parts]),
        np.concatenate([part.recording + first for part, first in zip(parts, firsts, strict=True)]),
    )
