"""A record cut into chunks that are analysed one by one, so memory does not grow with it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecgviewer.beats import is_small_animal
from ecgviewer.beats.detection import check_detectable
from ecgviewer.errors import EcgError
from ecgviewer.findings import Beats, Episode, Findings
from ecgviewer.models.beat_types import find_beats
from ecgviewer.models.rhythms import find_rhythms
from ecgviewer.records import Record
from ecgviewer.records.leads import standard_name
from ecgviewer.signals import Floats, Indices, as_signal, bridge_short_gaps, true_runs

CHUNK_S = 1200
SMALL_ANIMAL = (
    "The rate is that of a small animal. The models learned from people and do not apply, "
    "so the beats have no types and no rhythm is named."
)
# Each chunk is read with this much on either side, so that its ends are judged in context.
_MARGIN_S = 60
# A short last chunk reaches back this far, to learn the patient's usual beat.
_LEAST_CONTEXT_S = 600
# Two chunks may place one beat on either side of their common edge.
_SAME_BEAT_S = 0.05
# The chest leads that differ most from the limb leads come first.
_SECOND_LEADS = ("V1", "V2", "V5", "II", "I")


@dataclass(frozen=True)
class ChunkedLead:
    """The `lead` of a `record` whose beats are placed by `detector`, chunk by chunk."""

    record: Record
    lead: str
    detector: str

    def __post_init__(self) -> None:
        if not self.record.lead(self.lead).is_ecg:
            raise EcgError(f"{self.lead} is not an ECG lead, so it has no beats.")
        check_detectable(self.record.fs, self.detector)

    @property
    def leads(self) -> list[str]:
        """The analysed lead, and a second one if the record has one."""

        def rank(name: str) -> int:
            standard = standard_name(name) or ""
            return (*_SECOND_LEADS, standard).index(standard)

        others = [
            lead.name
            for lead in self.record.leads
            if lead.is_ecg and not lead.derived and lead.name != self.lead
        ]
        return [self.lead, *sorted(others, key=rank)[:1]]

    def covering(self, start: float, stop: float) -> range:
        """Return the numbers of the chunks that hold the seconds from `start` to `stop`."""
        return range(int(start // CHUNK_S), math.ceil(stop / CHUNK_S))

    def bounds(self, index: int) -> tuple[float, float]:
        """Return the start and the stop of a chunk in seconds."""
        return index * CHUNK_S, min((index + 1) * CHUNK_S, self.record.duration)

    def analyse(self, index: int) -> Findings:
        """Return what the models find in one chunk, before any rule is applied."""
        fs = self.record.fs
        start, stop = self.bounds(index)
        first = max(0, round(min(start - _MARGIN_S, stop - _LEAST_CONTEXT_S) * fs))
        end = round((stop + _MARGIN_S) * fs)
        if self.record.is_gap(round(start * fs), round(stop * fs)):
            return self.unsearched(index)
        signals = [as_signal(self.record.heart_samples(name, first, end)) for name in self.leads]
        found = examine(signals, fs, self.detector).shifted(first)
        return replace(found.between(start, stop), lead=self.lead, start=start, stop=stop)

    def unsearched(self, index: int) -> Findings:
        """Return a chunk as one gap, which stands in for it until it has been analysed."""
        fs, (start, stop) = self.record.fs, self.bounds(index)
        gap = np.array([[round(start * fs), round(stop * fs)]])
        return Findings(fs=fs, start=start, stop=stop, lead=self.lead, gaps=gap)


def examine(signals: Sequence[Floats], fs: float, detector: str) -> Findings:
    """Run the models on one or two leads of at most a chunk's length, sampled at `fs` Hz."""
    leads = [bridge_short_gaps(y, fs) for y in signals]
    missing = np.logical_and.reduce([np.isnan(y) for y in leads])
    nothing = Findings(fs=fs, start=0.0, stop=len(missing) / fs, gaps=true_runs(missing))
    if missing.all():
        return nothing
    beats = find_beats(leads, fs, detector)
    if is_small_animal(beats.samples, fs):
        return replace(nothing, beats=beats, caveat=SMALL_ANIMAL)
    return replace(nothing, beats=beats, episodes=tuple(find_rhythms(leads, fs, beats)))


def joined(parts: Sequence[Findings]) -> Findings:
    """Return the findings of neighbouring chunks, given in order of time, as one."""
    fs = parts[0].fs
    samples = np.concatenate([part.beats.samples for part in parts])
    beats = Beats(samples, np.concatenate([part.beats.types for part in parts]))
    of_animal = sum(len(part.beats) for part in parts if part.caveat)
    return replace(
        parts[0],
        stop=parts[-1].stop,
        beats=beats[np.diff(samples, prepend=-np.inf) >= _SAME_BEAT_S * fs],
        episodes=_joined_episodes(parts),
        gaps=_joined_gaps(np.concatenate([part.gaps for part in parts])),
        caveat=SMALL_ANIMAL if 2 * of_animal > len(beats) else "",
    )


def _joined_gaps(gaps: Indices) -> Indices:
    # An edge that occurs twice is where a gap runs on into the next chunk.
    edges, counts = np.unique(gaps, return_counts=True)
    return np.asarray(edges[counts == 1].reshape(-1, 2))


def _joined_episodes(parts: Sequence[Findings]) -> tuple[Episode, ...]:
    episodes: list[Episode] = []
    latest: dict[str, int] = {}
    for episode in sorted(episode for part in parts for episode in part.episodes):
        before = latest.get(episode.label)
        if before is not None and episodes[before].stop >= episode.start:
            episodes[before] = replace(episodes[before], stop=episode.stop)
        else:
            latest[episode.label] = len(episodes)
            episodes.append(episode)
    return tuple(episodes)
