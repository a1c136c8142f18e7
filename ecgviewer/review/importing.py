"""Annotations from a WFDB or CSV file, taken over as the user's corrections."""

from pathlib import Path

import numpy as np

from ecgviewer.analysis import file_findings
from ecgviewer.analysis.episodes import DERIVED_LABELS
from ecgviewer.beats.series import is_near, nearest
from ecgviewer.errors import EcgError
from ecgviewer.findings import BEAT_TYPES, EPISODE_LABELS, Beats, Episode, Findings
from ecgviewer.records import Record, read_annotations
from ecgviewer.review.annotation_table import read_annotation_table
from ecgviewer.review.changes import reject
from ecgviewer.review.correction import corrected
from ecgviewer.review.edit_files import read_saved_copy
from ecgviewer.review.edits import REACH_S, Change, Edits, Item, Mark, Note, Retyping, Verdict
from ecgviewer.signals import Floats

_TABLES = (".csv", ".tsv", ".txt")
# Times in a file are rounded, so its episode is ours if the ends agree this closely.
_SAME_EPISODE_S = 0.03


def import_annotations(edits: Edits, record: Record, findings: Findings, path: Path) -> Change:
    """Describe taking over the beats and episodes in a file, as one step.

    Only what differs from `findings` becomes a correction. Beats replace ours from the file's first
    beat to its last. If the file has episodes, ours that it lacks in that stretch are rejected.

    Args:
        edits: The edits so far.
        record: The record that the annotations are of.
        findings: Its findings.
        path: A WFDB annotation file, a CSV file as `ecgviewer export` writes, or saved edits.
    """
    if path.suffix.lower() == ".json":
        return read_saved_copy(record, path)
    if path.suffix.lower() in _TABLES:
        beats, episodes = read_annotation_table(path, record)
    else:
        given = file_findings(record, read_annotations(path, record))
        beats, episodes = given.beats, list(given.episodes)
    if not len(beats) and not episodes:
        raise EcgError(f"{path.name} holds neither beats nor episodes.")
    times = [*(beats.samples[[0, -1]] / record.fs if len(beats) else ())]
    times += [time for episode in episodes for time in (episode.start, episode.stop)]
    stretch = min(times), max(times)

    known = [e for e in episodes if e.label in EPISODE_LABELS and e.source != "user"]
    # Each stage sees the one before: episodes remove and retype beats, and beats make episodes.
    notes = (Note(e.start, e.stop, e.label, e.text) for e in set(episodes) - set(known))
    after = edits.after(Change("", frozenset(notes)))
    for derived in (False, True):
        if known:
            labels = {name for name in EPISODE_LABELS if (name in DERIVED_LABELS) == derived}
            after = _with_episodes(after, corrected(findings, after), known, labels, stretch)
        if not derived and len(beats):
            after = _with_marks(after, corrected(findings, after), beats)
            after = _with_types(after, corrected(findings, after), beats)
    items = after.items
    return Change("Import annotations", items - edits.items, edits.items - items)


def _with_marks(edits: Edits, current: Findings, given: Beats) -> Edits:
    reach, fs = REACH_S * current.fs, current.fs
    ours = current.beats.between(given.samples[0], given.samples[-1]).samples
    extra = ours[~is_near(ours, given.samples, reach)]
    missed = given.samples[~is_near(given.samples, current.beats.samples, reach)]
    put = [Mark(current.lead, sample / fs, False) for sample in extra.tolist()]
    put += [Mark(current.lead, sample / fs, True) for sample in missed.tolist()]
    drop = (m for m in edits.marks(current.lead) if m.is_beat and round(m.time * fs) in extra)
    return edits.after(Change("", frozenset(put), frozenset(drop)))


def _with_types(edits: Edits, current: Findings, given: Beats) -> Edits:
    if not len(current.beats):
        return edits
    ours = current.beats[nearest(current.beats.samples, given.samples)]
    order = max((old.order for old in edits.of_kind(Retyping)), default=-1) + 1
    put = (
        Retyping.at(ours.samples[differs] / current.fs, name, order)
        for name in BEAT_TYPES
        if (differs := (given.types == name) & (ours.types != name)).any()
    )
    return edits.after(Change("", frozenset(put)))


def _with_episodes(
    edits: Edits,
    current: Findings,
    given: list[Episode],
    labels: set[str],
    stretch: tuple[float, float],
) -> Edits:
    """Make the episodes with these `labels` within `stretch` (s) the `given` ones."""
    put: set[Item] = set()
    drop: set[Item] = set()
    for label in labels:
        theirs = [episode for episode in given if episode.label == label]
        ours = [e for e in current.labelled(label) if e.stop > stretch[0] and e.start < stretch[1]]
        cut = np.clip(_ends(ours), *stretch)
        for episode, known in zip(ours, _among(cut, _ends(theirs)), strict=True):
            if not known:
                change = reject(edits, episode)
                put |= change.put
                drop |= change.drop
        new = (e for e, known in zip(theirs, _among(_ends(theirs), cut), strict=True) if not known)
        put |= {Verdict(e.start, e.stop, label, True, "user", e.text) for e in new}
    notes = frozenset(edits.notes)  # an import deletes no text of the user's
    return edits.after(Change("", frozenset(put), frozenset(drop) - notes))


def _ends(episodes: list[Episode]) -> Floats:
    return np.array([(episode.start, episode.stop) for episode in episodes]).reshape(-1, 2)


def _among(spans: Floats, others: Floats) -> list[bool]:
    return [bool((np.abs(others - span).max(axis=1) <= _SAME_EPISODE_S).any()) for span in spans]
