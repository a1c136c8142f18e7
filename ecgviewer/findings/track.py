"""Overlapping episodes as one rhythm at a time, which is all that a WFDB annotation file holds."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from ecgviewer.findings.kinds import Episode

PRECEDENCE = ("VF", "VT", "noise", "SVT", "AF", "bigeminy", "trigeminy", "pause", "brady", "tachy")
"""Where episodes overlap, the first of these labels names the rhythm."""


def rhythm_track(episodes: Iterable[Episode]) -> list[Episode]:
    """Return the stretches of each rhythm in order of time, without overlaps.

    Instants, and episodes whose label is not in `PRECEDENCE`, are left out.
    """
    edges = sorted(
        (time, step, episode.label)
        for episode in episodes
        if episode.label in PRECEDENCE
        for time, step in ((episode.start, 1), (episode.stop, -1))
    )
    track, running = [], Counter[str]()
    began, rhythm = 0.0, ""
    for time, changes in groupby(edges, key=lambda edge: edge[0]):
        for _, step, label in changes:
            running[label] += step
        if (now := next((label for label in PRECEDENCE if running[label]), "")) != rhythm:
            if rhythm:
                track.append(Episode(began, time, rhythm))
            began, rhythm = time, now
    return track
