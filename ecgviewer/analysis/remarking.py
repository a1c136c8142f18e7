"""Findings in a few words each, to say why a rhythm class is what it is."""

from dataclasses import dataclass

from ecgviewer.analysis.rates import episode_rate, mean_rate
from ecgviewer.findings import EPISODE_LABELS, Episode, Findings

USUAL_RATES_BPM = (60, 100)
"""A mean rate outside these is remarked on."""


@dataclass(frozen=True)
class Remark:
    """Something to check by eye, and never a diagnosis.

    Attributes:
        text: A few words, such as "3 V beats".
        label: The beat type or episode label that it is about.
        dangerous: Whether it is VT or VF.
    """

    text: str
    label: str
    dangerous: bool = False


def remarks(findings: Findings) -> list[Remark]:
    """Return what is unusual in `findings`, the most urgent first; nothing for a small animal."""
    if findings.caveat:
        return []
    said = {
        name: Remark(_episode_words(findings, episodes), name, label.dangerous)
        for name, label in EPISODE_LABELS.items()
        if (episodes := findings.labelled(name))
    }
    noise = [said.pop("noise")] if "noise" in said else []
    rate = mean_rate(findings.intervals())
    if rate is not None and not USUAL_RATES_BPM[0] <= round(rate) <= USUAL_RATES_BPM[1]:
        name = "brady" if rate < USUAL_RATES_BPM[0] else "tachy"
        said[name] = Remark(f"{rate:.0f} bpm", name)
    counts = findings.beats.counts()
    for name, words in (("V", "V"), ("S", "S"), ("Q", "paced or unknown")):
        if count := counts[name]:
            said[name] = Remark(f"{count:,} {words} beat{'s' * (count > 1)}", name)
    return [*said.values(), *noise]


def _episode_words(findings: Findings, episodes: tuple[Episode, ...]) -> str:
    longest = max(episodes, key=lambda episode: episode.duration)
    label, count = longest.label, len(episodes)
    seconds = sum(episode.duration for episode in episodes)
    if label == "pause":
        pauses = "pause of" if count == 1 else f"{count} pauses of up to"
        return f"{pauses} {longest.duration:.1f} s"
    if label in ("VT", "SVT"):
        fs = findings.fs
        beats = findings.beats.between(round(longest.start * fs), round(longest.stop * fs) + 1)
        rate = episode_rate(findings, longest)
        runs = f"{label} of" if count == 1 else f"{count} runs of {label}, up to"
        return f"{runs} {len(beats)} beats at {rate:.0f} bpm" if rate else label
    if label in ("brady", "tachy") and (rate := episode_rate(findings, longest)):
        return f"{rate:.0f} bpm for {_length(longest.duration)}"
    return f"{'VF or flutter' if label == 'VF' else label} for {_length(seconds)}"


def _length(seconds: float) -> str:
    if seconds < 120:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
