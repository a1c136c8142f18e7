"""The mix of real and spliced recordings that one fold of patients gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ecgviewer.beats.conditioning import WORK_RATE, condition, without_baseline
from ecgviewer.models.learned import record_key
from ecgviewer.records import read_annotations, read_record
from ecgviewer.records.folders import reference_labels
from ecgviewer.signals import Floats
from ecgviewer.training.beat_types import sources
from ecgviewer.training.beat_types.distortions import Distorter, piece
from ecgviewer.training.beat_types.examples import Examples, examples_of, joined
from ecgviewer.training.beat_types.sequences import Rhythm, invented
from ecgviewer.training.beat_types.sources import Listed, Source
from ecgviewer.training.beat_types.splicing import Donor, spliced
from ecgviewer.training.detector.sources import noise

# The share of the training beats that each kind of recording gives.
SHARES = {
    "mitdb": 0.19,
    "svdb": 0.39,
    "vfdb": 0.05,
    "ludb": 0.02,
    "cinc2017": 0.05,
    "ltafdb": 0.12,
    "invented": 0.18,
}
_LENGTHS_S, _LENGTH_CHANCES = (10, 30, 150), (0.25, 0.2, 0.55)
_LTAFDB_RATE = 128
_MUSCLE_NOISE = Listed("nstdb", "ma", "")


def noise_tracks(folder: Path, rng: np.random.Generator) -> list[Floats]:
    """Return invented noises, and the muscle noise of the Noise Stress Test Database."""
    tracks = [noise(rng, 60 * WORK_RATE) for _ in range(400)]
    recorded = read_record(_MUSCLE_NOISE.path(folder))
    for lead in recorded.lead_names:
        track = condition(recorded.signal(lead), recorded.fs)
        tracks += [(track - track.mean()) / without_baseline(track, 121).std()] * 30
    return tracks


@dataclass
class Fold:
    """The recordings of some patients. Nothing that it gives holds a beat of any other.

    Attributes:
        recordings: The sources by data set and name.
        rhythms: Day-long sequences of beats without a signal.
        keys: The content key of each record, for the model's card.
    """

    recordings: dict[str, dict[str, Source]] = field(default_factory=dict)
    rhythms: list[Rhythm] = field(default_factory=list)
    keys: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path, rows: Sequence[Listed]) -> "Fold":
        """Read the records `rows` from the data sets in `folder`."""
        fold, strip_labels = cls(), reference_labels(folder / "cinc2017")
        for row in rows:
            if row.data == "ltafdb":
                marks = read_annotations(row.path(folder, "atr"), fs=_LTAFDB_RATE)
                fold.rhythms.append(Rhythm.of(marks, _LTAFDB_RATE))
                continue
            record = read_record(row.path(folder))
            if row.data == "vfdb":
                source = sources.by_rhythm(record)
            elif row.data == "ludb":
                source = sources.by_diagnosis(record, row.path(folder).read_text("latin-1"))
            elif row.data == "cinc2017":
                source = sources.by_strip_label(record, strip_labels.get(row.name, ""))
            else:
                source = sources.annotated(record)
            fold.recordings.setdefault(row.data, {})[row.name] = source
            fold.keys[f"{row.data}/{row.name}"] = record_key(record)
        return fold

    def examples(self, count: int, distort: Distorter) -> Examples:
        """Draw about `count` candidate beats, in the `SHARES`."""
        rng = distort.rng
        # The 12-lead records have the cleanest and most varied usual beats.
        usual = self._donors("N", "mitdb", "svdb", "ludb")
        ventricular = self._donors("V", "mitdb", "svdb")

        def draw(kind: str) -> Source | None:
            seconds = rng.choice(_LENGTHS_S, p=_LENGTH_CHANCES)
            if kind in self.recordings:
                choices = list(self.recordings[kind].values())
                return piece(choices[rng.integers(len(choices))], seconds, rng)
            if kind == "ltafdb":
                rhythm = self.rhythms[rng.integers(len(self.rhythms))].excerpt(seconds, rng)
            else:
                rhythm = invented(seconds := min(seconds, 60), rng)
            return spliced(rhythm, seconds, usual, ventricular, rng) if rhythm else None

        parts = []
        for kind, share in SHARES.items():
            wanted = share * count
            while wanted > 0:
                if (source := draw(kind)) and (part := examples_of(distort(source))):
                    parts.append(part)
                    wanted -= len(part)
        return joined([parts[k] for k in rng.permutation(len(parts))])

    def _donors(self, kind: str, *sets: str) -> list[Donor]:
        chosen = (source for name in sets for source in self.recordings[name].values())
        return [donor for source in chosen if (donor := Donor.of(source, kind))]
