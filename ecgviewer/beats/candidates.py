"""Possible beats in one or two leads, each lead counting as far as it is clear at that moment."""

from dataclasses import dataclass

import numpy as np

from ecgviewer.beats import network
from ecgviewer.beats.network import CELL
from ecgviewer.signals import Floats, Indices, Mask

_LEAST_LOG_ODDS = -2.0
# One lead's "no" is bounded, since a beat can be all but invisible in a clean lead.
_STRONGEST_DENIAL = -3.0
_TRUST_CELLS = 75
_DOUBT_FLOOR = 0.02
_ABSENT = -10.0


@dataclass(frozen=True, eq=False)
class Candidates:
    """Places where there may be a beat, and what each lead says of them.

    Attributes:
        positions: Rising indices into the conditioned signal.
        log_odds: The detector's score, as (candidate, lead).
        trust: How clear the lead is in the seconds around, from 0 (missing) to 1; same shape.
    """

    positions: Indices
    log_odds: Floats
    trust: Floats


def find_candidates(x: Floats, missing: Mask, positions: Indices | None = None) -> Candidates:
    """Search the conditioned leads `x` (lead, sample), which have no signal where `missing`.

    The search errs towards too many. Given `positions`, it only weighs those.
    """
    from scipy.ndimage import maximum_filter1d

    weights, absent = network.bundled_weights(), missing[:, ::CELL]
    scores = np.array([network.log_odds(network.network_input(lead), weights) for lead in x])
    scores[absent] = _ABSENT
    trust = np.where(absent, 0, _trust(scores))
    if positions is None:
        shares = trust**2 / np.maximum((trust**2).sum(axis=0), np.finfo(np.float32).tiny)
        joint = (shares * np.maximum(scores, _STRONGEST_DENIAL)).sum(axis=0)
        joint[absent.all(axis=0)] = _ABSENT
        centres = network.centres_of(joint, network.likely_cells(joint, _LEAST_LOG_ODDS))
        positions = np.unique(np.minimum(centres, x.shape[1] - 1))
    cells = np.minimum((positions + CELL // 2) // CELL, scores.shape[1] - 1)
    nearby = maximum_filter1d(scores, 3, axis=1)
    return Candidates(positions, nearby[:, cells].T, trust[:, cells].T)


def _trust(scores: Floats) -> Floats:
    """A lead is clear where the detector is sure of some beats, and in doubt about little else."""
    from scipy.ndimage import uniform_filter1d

    def smooth(values: Floats) -> Floats:
        once = uniform_filter1d(values, _TRUST_CELLS, axis=1, mode="reflect")
        return np.asarray(
            np.maximum(uniform_filter1d(once, _TRUST_CELLS // 2, axis=1, mode="reflect"), 0)
        )

    p = 0.5 + 0.5 * np.tanh(scores / 2)
    # The flanks of a sure beat are always in doubt, so only the tops count.
    top = np.zeros(scores.shape, bool)
    top[:, 1:-1] = (scores[:, 1:-1] >= scores[:, :-2]) & (scores[:, 1:-1] >= scores[:, 2:])
    sure, doubt = smooth(top * p**4), smooth(top * 4 * p * (1 - p))
    clarity = _DOUBT_FLOOR * sure / (_DOUBT_FLOOR * (sure + 0.002) + 0.25 * doubt)
    return np.asarray(np.maximum(clarity, 1e-3), np.float32)
