"""Findings written by hand, whose figures can be worked out on paper."""

import numpy as np

from ecgviewer.analysis.episodes import Thresholds
from ecgviewer.findings import Beats, Episode, Findings
from ecgviewer.review import Edits, corrected

FS = 250.0


def made(types, intervals=1.0, episodes=(), gaps=(), first=1.0, **more):
    """Beats of these `types` from `first` s on, with what the rules derive from them."""
    steps = np.broadcast_to(intervals, len(types) - 1)
    samples = np.rint(FS * (first + np.append(0, np.cumsum(steps)))).astype(np.int64)
    raw = Findings(
        fs=FS,
        start=0.0,
        stop=samples[-1] / FS + 1,
        lead="ECG",
        beats=Beats(samples, np.array(list(types))),
        episodes=tuple(Episode(*row) for row in episodes),
        gaps=np.rint(FS * np.array(gaps)).astype(np.int64).reshape(-1, 2),
        **more,
    )
    return corrected(raw, Edits(), Thresholds())


def spans(findings, label):
    return [(round(e.start, 3), round(e.stop, 3)) for e in findings.labelled(label)]
