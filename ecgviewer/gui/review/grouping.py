"""The beat families of the analysed lead, kept in step with the user's corrections."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ecgviewer.analysis import Families, beat_families
from ecgviewer.findings import BEAT_TYPES, Beats, Findings
from ecgviewer.gui.background import Task
from ecgviewer.gui.review.density import Alpha, superimpose
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.state import Topic
from ecgviewer.gui.topics.findings import COMPLETE, FINDINGS
from ecgviewer.records import Record
from ecgviewer.signals import Indices

_GONE = 0  # the code of a beat that has been deleted; the others' is that of their letter
_HEADROOM = 0.3
_SAMPLED_BEATS = 500
_AGAIN = "Choose Review > Group the beats again."


@dataclass(frozen=True, eq=False)
class Family:
    """A family as it stands after the corrections.

    Attributes:
        number: Its number in the `Families`.
        limits: The lowest and highest amplitude in its pictures.
        members: The rows of the `Families` that are still beats.
        counts: How many of them have each type, the commonest first.
        checked: Whether the user has accepted or typed them all.
        layers: A picture of the beats of each type.
    """

    number: int
    limits: tuple[float, float]
    members: Indices
    counts: Mapping[str, int]
    checked: bool
    layers: Mapping[str, Alpha]


@dataclass(frozen=True, eq=False)
class Grouping:
    """`outside` counts the beats that have come since the families were formed."""

    found: Families
    families: tuple[Family, ...]
    outside: int = 0

    @cached_property
    def filled(self) -> list[Family]:
        return [family for family in self.families if len(family.members)]


GROUPING = Topic[Grouping | None](None, "lead")
WHY_NO_FAMILIES = Topic("", "lead")


class Grouper:
    """Groups once, and then lets beats change type where they are, so that no tile moves."""

    def __init__(self, shell: Shell) -> None:
        self._shell, self._state = shell, shell.state
        self._worker, self._painter = shell.worker("families"), shell.worker("family pictures")
        self._whole: tuple[Family, ...] = ()
        self._codes: Indices = np.empty(0, np.int64)
        self._unpainted: set[int] = set()
        self._begun = False
        shell.state.watch(self._forget, shell.state.record, shell.state.lead, shell.state[COMPLETE])

    def update(self) -> None:
        """Form the families if that has not been done, and otherwise follow the corrections."""
        state = self._state
        grouping, findings = state[GROUPING].value, state[FINDINGS].value
        if grouping and findings is not None:
            self._follow(grouping, findings.beats)
        elif not self._begun:
            self.group_again()

    def group_again(self) -> None:
        state = self._state
        record, findings = state.record.value, state[FINDINGS].value
        if record is None or findings is None or not state[COMPLETE].value:
            return
        self._forget()
        self._begun = True
        self._worker.submit(
            partial(_group, record, findings),
            self._grouped,
            self._fail,
            title="Grouping beats by shape",
            cancelled=lambda: state[WHY_NO_FAMILIES].set(f"Grouping was stopped. {_AGAIN}"),
        )

    def _forget(self) -> None:
        self._worker.cancel()
        self._painter.cancel()
        self._begun, self._whole, self._unpainted = False, (), set()
        self._state[GROUPING].reset()
        self._state[WHY_NO_FAMILIES].reset()

    def _fail(self, error: Exception) -> None:
        self._state[WHY_NO_FAMILIES].set(f"Grouping failed. {_AGAIN}")
        self._shell.report(error)

    def _grouped(self, grouping: Grouping) -> None:
        self._whole, self._codes = grouping.families, np.full(len(grouping.found.samples), -1)
        if (findings := self._state[FINDINGS].value) is not None:
            self._follow(grouping, findings.beats)

    def _follow(self, grouping: Grouping, beats: Beats) -> None:
        found, families = grouping.found, list(grouping.families)
        codes = _codes_of(found.samples, beats)
        changed = np.bincount(found.family[codes != self._codes])
        self._codes = codes
        for number in np.flatnonzero(changed).tolist():
            whole = self._whole[number]
            families[number] = family = _restated(whole, codes[whole.members], families[number])
            self._unpainted.discard(number)
            if len(family.counts) > 1 or len(family.members) < len(whole.members):
                self._unpainted.add(number)
        outside = len(beats) - np.count_nonzero(codes)
        self._state[GROUPING].set(Grouping(found, tuple(families), int(outside)))
        self._painter.cancel()
        if self._unpainted:
            wanted = [families[number] for number in self._unpainted]
            self._painter.submit(partial(_paint, found, wanted, codes), self._painted)

    def _painted(self, painted: list[Family]) -> None:
        if grouping := self._state[GROUPING].value:
            self._unpainted.clear()
            new = {family.number: family for family in painted}
            families = tuple(new.get(family.number, family) for family in grouping.families)
            self._state[GROUPING].set(replace(grouping, families=families))


def _group(record: Record, findings: Findings, task: Task) -> Grouping:
    found = beat_families(record, findings, lambda fraction: task(0.8 * fraction))
    families = []
    for number in range(len(found)):
        task(0.8 + 0.2 * number / len(found))
        members = np.flatnonzero(found.family == number)
        limits = _limits(found, members)
        layers = {"": superimpose(found.shapes[members], *limits)}
        families.append(Family(number, limits, members, {}, False, layers))
    return Grouping(found, tuple(families))


def _limits(found: Families, members: Indices) -> tuple[float, float]:
    """Leave room for the commonest beat too, so that a small family looks small."""
    some = found.shapes[members[:: -(-len(members) // _SAMPLED_BEATS)]].astype(float)
    low = min(np.percentile(some.min(axis=1), 5), found.templates[0].min())
    high = max(np.percentile(some.max(axis=1), 95), found.templates[0].max())
    margin = _HEADROOM * (high - low) or 1.0
    return float(low - margin), float(high + margin)


def _codes_of(samples: Indices, beats: Beats) -> Indices:
    """Return for each of `samples` twice its type's code, plus 1 if it has been corrected."""
    codes = 2 * np.ascontiguousarray(beats.types, "U1").view(np.int32) + beats.corrected
    if np.array_equal(samples, beats.samples):
        return codes.astype(np.int64)
    if not len(beats):
        return np.full(len(samples), _GONE)
    places = np.searchsorted(beats.samples[:-1], samples)
    return np.where(beats.samples[places] == samples, codes[places], _GONE)


def _restated(whole: Family, codes: Indices, before: Family) -> Family:
    """Count a family anew. Unless it is whole and of one type, it keeps its pictures for now."""
    alive = codes != _GONE
    tally = np.bincount(codes // 2, minlength=ord("Z"))
    counts = {name: int(tally[ord(name)]) for name in BEAT_TYPES if tally[ord(name)]}
    counts = dict(sorted(counts.items(), key=lambda pair: -pair[1]))
    layers = before.layers
    if counts and ((len(counts) == 1 and alive.all()) or "" in layers):
        layers = {next(iter(counts)): whole.layers[""]}
    checked = bool(np.all(codes[alive] % 2))
    return Family(whole.number, whole.limits, whole.members[alive], counts, checked, layers)


def _paint(found: Families, families: list[Family], codes: Indices, task: Task) -> list[Family]:
    def layer(family: Family, name: str) -> Alpha:
        task.check()
        own = family.members[codes[family.members] // 2 == ord(name)]
        return superimpose(found.shapes[own], *family.limits)

    return [
        replace(family, layers={name: layer(family, name) for name in family.counts})
        for family in families
    ]
