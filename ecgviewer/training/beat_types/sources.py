"""Recordings with typed beats, read from the public data sets.

Where a set does not type its beats, they are model-labelled: found by the detector, and given
every type that the set's own labels leave open.
"""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgviewer.beats.candidates import find_candidates
from ecgviewer.beats.conditioning import WORK_RATE, condition, windows_at
from ecgviewer.errors import EcgError
from ecgviewer.findings.labels import beat_type_of
from ecgviewer.models.beat_types.network import CLASSES
from ecgviewer.models.beat_types.shapes import QRS, directions, sample_shapes
from ecgviewer.records import Record
from ecgviewer.signals import Floats, Indices, Mask

RECORDS_FILE = Path(__file__).with_name("records.csv")
REPORTING = "report"
"""The fold of the patients that are only ever scored."""

ANYTHING = "".join(CLASSES)
_OPEN_SYMBOLS = {"F": "NV", "f": "NQ", "Q": "NSVQ", "?": "NSVQ", "j": "NS", "e": "NS"}
_LEAST_LIKENESS = 0.9
_EARLY = 0.9  # of the interval before
# For each rhythm of the malignant ectopy database: what a beat like the usual one may be, what
# the others may be, and what an early one like the usual may be.
_IN_RHYTHM = {
    "N": ("N", ANYTHING, "NS"),
    "BI": ("N", ANYTHING, "NS"),
    "NOD": ("NS", ANYTHING, "NS"),
    "SVTA": ("NS", ANYTHING, "NS"),
    "VT": ("V", "V", "V"),
}
_IN_STRIP = {"N": ("N", "N-", "NS"), "A": ("N", "NV-", "N")}


@dataclass(frozen=True)
class Listed:
    """A row of `RECORDS_FILE`: a record's set and name, and its fold or `REPORTING`."""

    data: str
    name: str
    fold: str

    def path(self, folder: Path, ending: str = "hea") -> Path:
        """Return its file below `folder`, which holds one folder for each set."""
        path = folder / self.data / f"{self.name}.{ending}"
        if not path.is_file():
            raise EcgError(f"Training the beat types needs {path}; see docs/beats.md.")
        return path


def listed_records() -> list[Listed]:
    """Return the records that the bundled model is trained and scored on."""
    with RECORDS_FILE.open(newline="", encoding="ascii") as lines:
        return [Listed(**row) for row in csv.DictReader(lines)]


@dataclass(frozen=True, eq=False)
class Source:
    """A recording at the working rate.

    Attributes:
        leads: The signal as (lead, sample), with QRS complexes about 1 high.
        beats: Positions in samples.
        allowed: Which of `CLASSES` each beat may be, as (beat, class).
        known: False for each sample near which there may be a beat that is not listed.
    """

    leads: Floats
    beats: Indices
    allowed: Mask
    known: Mask

    def are(self, kind: str) -> Mask:
        """Tell which beats are surely of this `kind`."""
        return np.asarray(self.allowed[:, CLASSES.index(kind)] & (self.allowed.sum(axis=1) == 1))


def allowing(letters: list[str]) -> Mask:
    """Return `Source.allowed` for a string of possible classes for each beat."""
    rows = {text: [name in text for name in CLASSES] for text in set(letters)}
    return np.array([rows[text] for text in letters], bool).reshape(-1, len(CLASSES))


def annotated(record: Record) -> Source:
    """Take a record whose beats are typed. Ventricular flutter counts as unknown."""
    x = _conditioned(record)
    beats = np.rint(record.annotations.beats * WORK_RATE / record.fs).astype(np.int64)
    letters = [_OPEN_SYMBOLS.get(s) or beat_type_of(s) for s in record.annotations.symbols]
    known = np.ones(x.shape[1], bool)
    for span in record.annotations.rhythms:
        if span.label == "VFL":
            known[int(span.start * WORK_RATE) : int(span.stop * WORK_RATE)] = False
    return Source(_unit_sized(x, beats), beats, allowing(letters), known)


def by_rhythm(record: Record) -> Source:
    """Take a record that has only rhythm marks, for the sake of its ventricular tachycardia."""
    x = _conditioned(record)
    beats, cases = _detect(x)
    letters = [ANYTHING] * len(beats)
    for span in record.annotations.rhythms:
        # The marks can be a beat or two off.
        first, end = np.searchsorted(beats, np.array([span.start, span.stop]) * WORK_RATE)
        for k in range(first + 1, end - 1) if span.label in _IN_RHYTHM else ():
            letters[k] = _IN_RHYTHM[span.label][cases[k]]
    return Source(_unit_sized(x, beats), beats, allowing(letters), np.zeros(x.shape[1], bool))


def by_diagnosis(record: Record, header: str) -> Source:
    """Take a 12-lead record whose `header` lists its diagnoses."""
    if "ventricular pacing" in header.lower():
        choices = ("Q", "NVQ", "Q")
    elif "extrasystole" in header:
        choices = ("NS", "NSV", "NS")
    else:
        choices = ("N", "N-", "N")
    return _labelled_whole(record, choices)


def by_strip_label(record: Record, label: str) -> Source:
    """Take a hand-held strip that is labelled normal ("N") or AF ("A")."""
    if label not in _IN_STRIP:
        raise EcgError(f"REFERENCE.csv must label {record.name} N or A, as its version 3 does.")
    return _labelled_whole(record, _IN_STRIP[label])


def _labelled_whole(record: Record, choices: tuple[str, str, str]) -> Source:
    x = _conditioned(record)
    beats, cases = _detect(x[[1, -2]] if len(x) > 2 else x)
    # Between two usual beats that follow at the usual interval there is no other.
    known, intervals = np.zeros(x.shape[1], bool), np.diff(beats)
    for k in np.flatnonzero((cases[:-1] == 0) & (cases[1:] == 0)):
        known[beats[k] : beats[k + 1]] = intervals[k] < 1.3 * np.median(intervals)
    return Source(_unit_sized(x, beats), beats, allowing([choices[c] for c in cases]), known)


def _detect(x: Floats) -> tuple[Indices, Indices]:
    """Return the beats, and their cases: 0 like the usual one, 1 unlike, 2 like but early."""
    found = find_candidates(x, np.zeros(x.shape, bool))
    if len(found.positions) < 3:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    shapes = sample_shapes(x, found)
    alike = (directions(shapes.beats[..., QRS]) * directions(shapes.usual[..., QRS])).sum(axis=2)
    usual = (alike * found.trust).sum(axis=1) > _LEAST_LIKENESS * found.trust.sum(axis=1)
    intervals = np.diff(found.positions)
    early = np.r_[False, False, intervals[1:] < _EARLY * intervals[:-1]]
    return found.positions, np.where(usual, 2 * early, 1)


def _conditioned(record: Record) -> Floats:
    return np.array([condition(record.signal(name), record.fs) for name in record.lead_names])


def _unit_sized(x: Floats, beats: Indices) -> Floats:
    if not len(beats):
        return x.astype(np.float32)
    sizes = [np.median(np.ptp(windows_at(lead, beats, 14), axis=1)) + 1e-9 for lead in x]
    return np.asarray((x - np.median(x, axis=1, keepdims=True)) / np.c_[sizes], np.float32)
