"""The corrections that a user can make, each described as one step that can be undone."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ecgviewer.errors import EcgError
from ecgviewer.findings import BEAT_TYPES, BOUNDARIES, Episode
from ecgviewer.review.edits import (
    Boundary,
    Change,
    Edits,
    Item,
    Items,
    Note,
    ReportStrip,
    Retyping,
    Verdict,
)

_SAME_TIME_S = 1e-6


def retype(edits: Edits, times: ArrayLike, beat_type: str) -> Change:
    """Return the change that gives beats a type. To accept a beat, give it the one that it has.

    Args:
        edits: The edits so far.
        times: The time of each beat, in seconds from the start of the record.
        beat_type: "N", "S", "V" or "Q".
    """
    if beat_type not in BEAT_TYPES:
        raise EcgError(f"A beat's type is one of {', '.join(BEAT_TYPES)}, and not {beat_type!r}.")
    seconds = np.atleast_1d(np.asarray(times, float))
    title = "Retype beat" if len(seconds) == 1 else f"Retype {len(seconds):,} beats"
    if not len(seconds):
        return Change(title)
    _check_span(float(seconds.min()), float(seconds.max()))
    earlier = edits.of_kind(Retyping)
    new = Retyping.at(seconds, beat_type, earlier[-1].order + 1 if earlier else 0)
    # What is wholly overruled goes, so that retyping one family again does not grow the file.
    known = np.append(new.times, math.inf)
    overruled = (
        old
        for old in earlier
        if len(old.milliseconds) <= len(new.milliseconds)
        and np.array_equal(known[np.searchsorted(known, old.times)], old.times)
    )
    return Change(title, frozenset([new]), frozenset(overruled))


def accept(edits: Edits, episode: Episode) -> Change:
    """Return the change to `edits` that confirms an `episode`, whatever a later model finds."""
    if episode.source == "user":
        return Change("Accept episode")
    return _change("Accept episode", _said_of(edits, episode), _verdict(episode, present=True))


def reject(edits: Edits, episode: Episode) -> Change:
    """Return the change to `edits` that denies an `episode`, or deletes the user's own."""
    return _change("Reject episode", _said_of(edits, episode), *_denial(episode))


def relabel(edits: Edits, episode: Episode, label: str) -> Change:
    """Return the change to `edits` that gives an `episode` another `label`, as the user's own."""
    if label == episode.label:
        return accept(edits, episode)
    return _replacing("Relabel episode", edits, episode, replace(episode, label=label))


def resize(edits: Edits, episode: Episode, start: float, stop: float) -> Change:
    """Return the change to `edits` that moves an `episode`'s ends to `start` and `stop` s."""
    return _replacing("Resize episode", edits, episode, replace(episode, start=start, stop=stop))


def add_episode(edits: Edits, start: float, stop: float, label: str, text: str = "") -> Change:
    """Return the change to `edits` that adds an episode from `start` to `stop` seconds.

    `label` is a name in `EPISODE_LABELS` or the user's own, and `text` is a remark.
    """
    verdict = _verdict(Episode(start, stop, label, "user", text), present=True)
    return Change("Add episode", frozenset([verdict]) - edits.items)


def mark_noise(edits: Edits, start: float, stop: float) -> Change:
    """Return the change to `edits` that marks the seconds from `start` to `stop` as noise."""
    return replace(add_episode(edits, start, stop, "noise"), title="Mark as noise")


def restore(edits: Edits, episode: Episode) -> Change:
    """Return the change to `edits` that forgets what the user said of an `episode`."""
    return Change("Restore episode", drop=_said_of(edits, episode))


def move_boundary(edits: Edits, boundary: Boundary) -> Change:
    """Return the change to `edits` that places a wave `boundary` anew."""
    if boundary.name not in BOUNDARIES or not math.isfinite(boundary.offset):
        raise EcgError(f"A boundary is one of {', '.join(BOUNDARIES)}, at a finite time.")
    _check_span(boundary.start, boundary.stop)
    times = (boundary.start, boundary.stop, boundary.offset)
    earlier = (
        old
        for old in edits.boundaries
        if (old.lead, old.name) == (boundary.lead, boundary.name)
        and boundary.start <= (old.start + old.stop) / 2 <= boundary.stop
    )
    placed = Boundary(boundary.lead, boundary.name, *map(float, times))
    return _change("Move boundary", frozenset(earlier), placed)


def choose_strip(edits: Edits, strip: ReportStrip, chosen: bool = True) -> Change:
    """Return the change to `edits` by which a `strip` is `chosen` for the report, or is not."""
    _check_span(strip.start, strip.stop)
    same = frozenset(old for old in edits.strips if _same_span(old, strip))
    if not chosen:
        return Change("Take strip out of the report", drop=same)
    plain = ReportStrip(float(strip.start), float(strip.stop), strip.caption)
    return _change("Put strip into the report", same, plain)


def _change(title: str, old: Items, *new: Item) -> Change:
    return Change(title, frozenset(new) - old, old - frozenset(new))


def _replacing(title: str, edits: Edits, old: Episode, new: Episode) -> Change:
    own = _verdict(replace(new, source="user"), present=True)
    return _change(title, _said_of(edits, old), *_denial(old), own)


def _denial(episode: Episode) -> list[Verdict]:
    return [] if episode.source == "user" else [_verdict(episode, present=False)]


def _verdict(episode: Episode, *, present: bool) -> Verdict:
    _check_span(episode.start, episode.stop)
    if not episode.label.strip():
        raise EcgError("An episode needs a label.")
    start, stop = float(episode.start), float(episode.stop)
    return Verdict(start, stop, str(episode.label), present, episode.source, episode.text)


def _said_of(edits: Edits, episode: Episode) -> Items:
    """Return the verdicts on an episode, or the notes that it stands for."""
    verdicts = (v for v in edits.of_kind(Verdict) if v.source == episode.source)
    said: list[Item] = [v for v in verdicts if v.label == episode.label and _same_span(v, episode)]
    if episode.source == "user":
        said += [
            note
            for note in edits.notes
            if _same_span(note, episode) and episode.label in (note.label, note.counts_as)
        ]
    return frozenset(said)


def _same_span(a: Verdict | Note | ReportStrip, b: Episode | ReportStrip) -> bool:
    return abs(a.start - b.start) < _SAME_TIME_S and abs(a.stop - b.stop) < _SAME_TIME_S


def _check_span(start: float, stop: float) -> None:
    if not 0 <= start <= stop < math.inf:
        raise EcgError(f"A stretch cannot run from {start:g} s to {stop:g} s.")
