"""Annotations from a WFDB or CSV file, taken over as the user's corrections."""

from dataclasses import dataclass
from itertools import compress
from pathlib import Path

import numpy as np

from ecgviewer.analysis import file_findings
from ecgviewer.analysis.episodes import DERIVED_LABELS
from ecgviewer.beats.series import is_near, nearest
from ecgviewer.errors import EcgError
from ecgviewer.findings import BEAT_TYPES, EPISODE_LABELS, Beats, Episode, Findings
from ecgviewer.findings.track import rhythm_track
from ecgviewer.records import Record, read_annotations
from ecgviewer.review.annotation_table import read_annotation_table
from ecgviewer.review.changes import reject
from ecgviewer.review.correction import corrected
from ecgviewer.review.edit_files import read_saved_copy
from ecgviewer.review.edits import Change, Edits, Item, Mark, Note, Retyping, Verdict, reach_among
from ecgviewer.signals import Floats, Mask

_TABLES = (".csv", ".tsv", ".txt")
# A file with beats and rhythms denies these by its silence. Few mark pauses, rates or noise.
_RHYTHMS = ("AF", "VF", "VT", "SVT", "bigeminy", "trigeminy")
# Times in a file are rounded, so its episode is ours if the ends agree this closely.
_SAME_EPISODE_S = 0.03


def import_annotations(edits: Edits, record: Record, findings: Findings, path: Path) -> Change:
    """Describe taking over the beats and episodes in a file, as one step.

    Only what differs from `findings` becomes a correction. Beats replace ours from the file's first
    beat to its last. Our episodes in that stretch are rejected if the file speaks of their kind
    and lacks them.

    Args:
        edits: The edits so far.
        record: The record that the annotations are of.
        findings: Its findings.
        path: A WFDB annotation file, a CSV file as `ecgviewer export` writes, or saved edits.
    """
    if path.suffix.lower() == ".json":
        return read_saved_copy(record, path)
    if is_table := path.suffix.lower() in _TABLES:
        beats, episodes = read_annotation_table(path, record)
    else:
        annotated = file_findings(record, read_annotations(path, record))
        beats, episodes = annotated.beats, list(annotated.episodes)
    if not len(beats) and not episodes:
        raise EcgError(f"{path.name} holds neither beats nor episodes.")
    times = [*(beats.samples[[0, -1]] / record.fs if len(beats) else ())]
    times += [time for episode in episodes for time in (episode.start, episode.stop)]

    known = [e for e in episodes if e.label in EPISODE_LABELS and e.source != "user"]
    spoken_of = {e.label for e in known} | set(_RHYTHMS if len(beats) and known else ())
    given = _GivenEpisodes(known, (min(times), max(times)), one_at_a_time=not is_table)
    notes = (Note(e.start, e.stop, e.label, e.text) for e in set(episodes) - set(known))

    # Each stage sees the one before: episodes remove and retype beats, and beats make episodes.
    after = edits.after(Change("", frozenset(notes)))
    after = given.imposed(after, corrected(findings, after), spoken_of - set(DERIVED_LABELS))
    if len(beats):
        after = _with_marks(after, corrected(findings, after), beats)
        after = _with_types(after, corrected(findings, after), beats)
    after = given.imposed(after, corrected(findings, after), spoken_of & set(DERIVED_LABELS))
    return Change("Import annotations", after.items - edits.items, edits.items - after.items)


def _with_marks(edits: Edits, current: Findings, given: Beats) -> Edits:
    reach, fs = reach_among(current.beats.samples, current.fs), current.fs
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


@dataclass(frozen=True)
class _GivenEpisodes:
    """A file's `episodes` within a `stretch` (s). A WFDB file has only `one_at_a_time`."""

    episodes: list[Episode]
    stretch: tuple[float, float]
    one_at_a_time: bool

    def imposed(self, edits: Edits, current: Findings, labels: set[str]) -> Edits:
        """Return `edits` with the verdicts that make the episodes of these `labels` the file's."""
        start, stop = self.stretch
        within = current.between(start, stop).episodes
        visible = rhythm_track(within) if self.one_at_a_time else within
        put: set[Item] = set()
        drop: set[Item] = set()
        for label in labels:
            theirs = [episode for episode in self.episodes if episode.label == label]
            ours = _ends([episode for episode in visible if episode.label == label])
            disputed = ours[~_among(ours, _ends(theirs))]
            for episode in current.labelled(label):
                if np.any((disputed[:, 0] < episode.stop) & (disputed[:, 1] > episode.start)):
                    change = reject(edits, episode)
                    put, drop = put | change.put, drop | change.drop
                    ours = ours[(ours[:, 0] >= episode.stop) | (ours[:, 1] <= episode.start)]
            new = compress(theirs, ~_among(_ends(theirs), ours))
            put |= {Verdict(e.start, e.stop, label, True, "user", e.text) for e in new}
        # An import deletes no text of the user's.
        return edits.after(Change("", frozenset(put), frozenset(drop) - frozenset(edits.notes)))


def _ends(episodes: list[Episode]) -> Floats:
    return np.array([(episode.start, episode.stop) for episode in episodes]).reshape(-1, 2)


def _among(spans: Floats, others: Floats) -> Mask:
    """Tell for each row of `(start, stop)` seconds whether one of `others` has the same ends."""
    same = ((np.abs(others - span).max(axis=1) <= _SAME_EPISODE_S).any() for span in spans)
    return np.fromiter(same, bool)
