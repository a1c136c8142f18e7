"""A user's corrections, laid over any findings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np

from ecgviewer.analysis import Thresholds, analyse
from ecgviewer.analysis.episodes import derive_episodes, settle
from ecgviewer.analysis.pipeline import CONTEXT_S, DEFAULT_THRESHOLDS, checked_stretch
from ecgviewer.beats.series import is_near, nearest
from ecgviewer.findings import Beats, Episode, Findings, inside_spans, merged_spans
from ecgviewer.records import Record
from ecgviewer.review.edit_files import load_edits
from ecgviewer.review.edits import Edits, Retyping, Verdict, reach_among
from ecgviewer.signals import Floats, Indices, Mask

# A part of a pause is no pause, so one that meets a verdict goes whole.
_INDIVISIBLE = ("pause",)
_ROUNDING_S = 1e-6


def corrected(
    findings: Findings,
    edits: Edits,
    thresholds: Thresholds = DEFAULT_THRESHOLDS,
    *,
    derive: bool = True,
) -> Findings:
    """Return `findings` as the user has corrected them.

    Beats are placed and typed as the user said, and those in the user's noise are dropped. Runs,
    patterns, rates and pauses are then derived anew, and the verdicts on episodes come last.

    Args:
        findings: The result of `analyse` or of `file_findings`. A file's annotations keep their
            beats and gain no episodes; only types and verdicts on them apply.
        edits: What the user has said.
        thresholds: The limits of bradycardia, tachycardia and a pause.
        derive: Whether to derive episodes from the model's beats.
    """
    raw = findings.raw or findings
    of_file = raw.beats.source == "file"
    verdicts = [v for v in edits.of_kind(Verdict) if (v.source == "file") == of_file]
    reach = reach_among(raw.beats.samples, raw.fs)
    beats, episodes = raw.beats, raw.episodes
    if not of_file:
        verdicts += [
            Verdict(note.start, note.stop, note.counts_as, True, "user", note.text)
            for note in edits.notes
            if note.counts_as
        ]
        noise = _spans([v for v in verdicts if (v.label, v.source) == ("noise", "user")])
        if len(noise):
            beats = beats[~_strictly_inside(raw.times, noise)]
            episodes = tuple(
                part
                for episode, near in zip(episodes, _touch(episodes, noise), strict=True)
                for part in (_outside(episode, noise) if near else [episode])
            )
        beats = _placed(beats, edits, raw, reach)
    # A verdict that reaches beyond the findings is cut with them, at the end.
    result = replace(
        raw,
        beats=_retyped(beats, edits.of_kind(Retyping), raw.fs, reach),
        episodes=(*_unjudged(episodes, verdicts), *_episodes(verdicts, present=True)),
        rejected=_episodes(verdicts, present=False),
    )
    derived: tuple[Episode, ...] = ()
    if derive and not of_file:
        result = settle(result)
        derived = _unjudged(derive_episodes(result, thresholds), verdicts)
    ordered = sorted((*result.episodes, *derived), key=attrgetter("start", "stop", "label"))
    return replace(replace(result, episodes=tuple(ordered)).between(raw.start, raw.stop), raw=raw)


def reviewed(
    record: Record,
    lead: str | None = None,
    start: float = 0,
    stop: float | None = None,
    *,
    edits: Edits | None = None,
    thresholds: Thresholds = DEFAULT_THRESHOLDS,
    **options: Any,
) -> Findings:
    """Analyse a record, and lay over the findings what the user has saved in the window.

    Args:
        record: The record.
        lead: The analysed lead; by default the record's own choice.
        start: Where to begin, in seconds.
        stop: Where to end, in seconds; by default at the end of the record.
        edits: Edits to use in place of the saved ones.
        thresholds: The limits of bradycardia, tachycardia and a pause.
        **options: Further keywords of `analyse`.
    """
    first, end = checked_stretch(record, start, stop)
    around = max(0.0, first - CONTEXT_S), end + CONTEXT_S
    found = analyse(record, lead, *around, thresholds=thresholds, **options)
    saved = load_edits(record) if edits is None else edits
    return corrected(found, saved, thresholds).between(first, end)


def note_episodes(edits: Edits) -> tuple[Episode, ...]:
    """Return the notes among the `edits` as episodes, with their own words as the label."""
    return tuple(Episode(n.start, n.stop, n.label, "user", n.text, True) for n in edits.notes)


def _placed(beats: Beats, edits: Edits, findings: Findings, reach: float) -> Beats:
    """Return `beats` with the user's marks. A beat that was moved keeps its type."""
    marks = edits.marks(findings.lead)
    if not marks:
        return beats
    last = round(findings.stop * findings.fs) - 1
    samples = np.rint(np.array([mark.time for mark in marks]) * findings.fs).astype(np.int64)
    samples[samples == last + 1] = last
    added: Indices = np.unique(samples[[mark.is_beat for mark in marks]])
    types = np.full(len(added), "Q" if findings.caveat else "N")
    overruled = is_near(beats.samples, samples, reach)
    if len(removed := beats[overruled]):
        moved = is_near(added, removed.samples, 2 * reach)
        types[moved] = removed.types[nearest(removed.samples, added[moved])]
    kept = beats[~overruled]
    at = np.searchsorted(kept.samples, added)
    return Beats(
        np.insert(kept.samples, at, added),
        np.insert(kept.types, at, types),
        kept.source,
        np.insert(kept.corrected, at, True),
    )


def _retyped(beats: Beats, retypings: Sequence[Retyping], fs: float, reach: float) -> Beats:
    if not retypings or not len(beats):
        return beats
    types, touched = beats.types.copy(), beats.corrected.copy()
    for beat_type, alike in groupby(retypings, attrgetter("type")):
        times = np.frombuffer(b"".join(each.milliseconds for each in alike), np.int64) / 1000
        samples = np.rint(times * fs).astype(np.int64)
        closest = nearest(beats.samples, samples)
        closest = closest[np.abs(beats.samples[closest] - samples) <= reach]
        types[closest], touched[closest] = beat_type, True
    return replace(beats, types=types, corrected=touched)


def _episodes(verdicts: Sequence[Verdict], *, present: bool) -> tuple[Episode, ...]:
    return tuple(
        Episode(v.start, v.stop, v.label, v.source, v.text, checked=True)
        for v in verdicts
        if v.present == present
    )


def _unjudged(episodes: Sequence[Episode], verdicts: Sequence[Verdict]) -> tuple[Episode, ...]:
    """Return what is left of `episodes` beside the verdicts on their label.

    A new model draws an episode's ends a little differently, so one that is mostly covered goes
    whole, and leaves no slivers to be checked again.
    """
    if not verdicts:
        return tuple(episodes)
    labels = {verdict.label for verdict in verdicts}
    judged = {label: _spans([v for v in verdicts if v.label == label]) for label in labels}
    left: list[Episode] = []
    for episode, near in zip(episodes, _touch(episodes, _spans(verdicts)), strict=True):
        if not near or episode.label not in judged:
            left.append(episode)
            continue
        parts = list(_outside(episode, judged[episode.label]))
        seconds = sum(part.duration for part in parts)
        if parts == [episode] or (
            2 * seconds >= episode.duration and episode.label not in _INDIVISIBLE
        ):
            left += parts
    return tuple(left)


def _touch(episodes: Sequence[Episode], spans: Floats) -> list[bool]:
    """Tell for each episode whether it meets one of the merged `spans`. Most of a day's do not."""
    begun = spans[:, 0].searchsorted([episode.stop for episode in episodes], "right")
    over = spans[:, 1].searchsorted([episode.start for episode in episodes], "left")
    return list((begun > over).tolist())


def _outside(episode: Episode, spans: Floats) -> Iterator[Episode]:
    """Yield the parts of an `episode` that lie outside the merged `spans`."""
    if not episode.duration:
        if not inside_spans(np.array([episode.start]), spans)[0]:
            yield episode
        return
    first = spans[:, 1].searchsorted(episode.start + _ROUNDING_S)
    end = spans[:, 0].searchsorted(episode.stop - _ROUNDING_S)
    if first >= end:
        yield episode
        return
    edges = [episode.start, *spans[first:end].ravel().tolist(), episode.stop]
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        if stop - start > _ROUNDING_S:
            yield replace(episode, start=start, stop=stop)


def _strictly_inside(times: Floats, spans: Floats) -> Mask:
    inner = spans + np.array([_ROUNDING_S, -_ROUNDING_S])
    return inside_spans(times, inner[inner[:, 0] <= inner[:, 1]])


def _spans(verdicts: Sequence[Verdict]) -> Floats:
    return merged_spans(np.array([(verdict.start, verdict.stop) for verdict in verdicts]))
