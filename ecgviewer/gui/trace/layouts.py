"""Which leads are drawn where: the 12-lead layouts and the user's own stack. No Qt."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from ecgviewer.records.record import Lead, Record, SampleSource, Timestamps
from ecgviewer.signals import Floats

LIMB_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF")
CABRERA_LEADS = ("aVL", "I", "aVR", "II", "aVF", "III")
"""The limb leads by their angle, from −30° to 120° in steps of 30°. aVR is drawn negated."""
CHEST_LEADS = ("V1", "V2", "V3", "V4", "V5", "V6")

LAYOUTS = {"3x4": 4, "6x2": 2, "12x1": 1}
"""The columns of each 12-lead layout. Each column continues in time where the last one ended."""
STACK = "stack"
"""The layout with one row for each channel that the user chose."""

_SPELLINGS = {name.casefold(): name for name in (*LIMB_LEADS, *CHEST_LEADS)}
_MOST_OTHER_SIGNALS = 6
_FEWEST_OF_TWELVE = 10  # a page with a loose electrode or two is still read as a 12-lead


@dataclass(frozen=True)
class Channel:
    """One curve: a lead, or the difference `lead` − `minus`. `gain` multiplies the paper's."""

    lead: str
    minus: str = ""
    negated: bool = False
    gain: float = 1.0

    @property
    def name(self) -> str:
        """The name of its samples in the record that `with_differences` returns."""
        return f"{self.lead} − {self.minus}" if self.minus else self.lead

    @property
    def title(self) -> str:
        """What is printed beside the curve, such as "V1", "−aVR" or "I − II"."""
        text = " − ".join(_SPELLINGS.get(x.casefold(), x) for x in (self.lead, self.minus) if x)
        if not self.negated:
            return text
        return f"−({text})" if self.minus else f"−{text}"

    def exists_in(self, record: Record) -> bool:
        """Whether `record` has its leads, and both in one unit if it is a difference."""
        units = {lead.name: lead.unit for lead in record.leads}
        return self.lead in units and (not self.minus or units.get(self.minus) == units[self.lead])


Row = tuple[Channel | None, ...]
"""The channels of one row from left to right; None where the record lacks a lead."""


@dataclass(frozen=True)
class Montage:
    """The user's choice of leads for Read.

    Attributes:
        layout: A key of `LAYOUTS`, or `STACK`. A record that is no 12-lead is always stacked.
        cabrera: Whether a 12-lead layout has the limb leads in Cabrera order.
        channels: The rows of the stack; empty for the usual. Their gains hold in every layout.
    """

    layout: str = "3x4"
    cabrera: bool = False
    channels: tuple[Channel, ...] = ()

    def layout_for(self, record: Record) -> str:
        """Return the layout that `record` is drawn in."""
        return self.layout if is_twelve_lead(record) else STACK

    def rows(self, record: Record, rhythm_lead: str) -> list[Row]:
        """Return the rows for `record`. A layout with columns ends with a rhythm strip."""
        chosen = [channel for channel in self.channels if channel.exists_in(record)]
        layout = self.layout_for(record)
        if layout == STACK:
            return [(channel,) for channel in chosen or usual_channels(record)]
        rows = page_rows(record, layout, cabrera=self.cabrera)
        if LAYOUTS[layout] > 1:
            rows.append((Channel(rhythm_lead),))
        gains = {channel.name: channel.gain for channel in chosen}
        return [
            tuple(cell and replace(cell, gain=gains.get(cell.name, 1.0)) for cell in row)
            for row in rows
            if any(row)
        ]


def every_channel(record: Record) -> list[Channel]:
    """Return the ECG leads in the file's order, and the other signals beneath them."""
    return [Channel(lead.name) for lead in sorted(record.leads, key=lambda lead: not lead.is_ecg)]


def usual_channels(record: Record) -> list[Channel]:
    """Return `every_channel`, but only the ECG leads if the others would crowd them out."""
    ecg = [Channel(lead.name) for lead in record.leads if lead.is_ecg]
    crowded = ecg and len(record.leads) - len(ecg) > _MOST_OTHER_SIGNALS
    return ecg if crowded else every_channel(record)


def standard_leads(record: Record) -> dict[str, str]:
    """Return the record's name for each of the twelve standard leads that it has."""
    own = {lead.name.casefold(): lead.name for lead in record.leads if lead.is_ecg}
    return {name: own[key] for key, name in _SPELLINGS.items() if key in own}


def is_twelve_lead(record: Record) -> bool:
    """Say whether `record` has the standard leads, or all but one or two of them."""
    return len(standard_leads(record)) >= _FEWEST_OF_TWELVE


def page_rows(record: Record, layout: str, *, cabrera: bool = False) -> list[Row]:
    """Return the twelve leads in the rows of one of `LAYOUTS`, without a rhythm strip."""
    names = standard_leads(record)
    channels = [
        Channel(names[name], negated=cabrera and name == "aVR") if name in names else None
        for name in (*(CABRERA_LEADS if cabrera else LIMB_LEADS), *CHEST_LEADS)
    ]
    count = len(channels) // LAYOUTS[layout]
    return [tuple(channels[row::count]) for row in range(count)]


def with_differences(record: Record, channels: Iterable[Channel]) -> Record:
    """Return `record` with one more lead for each difference among `channels`."""
    names = record.lead_names
    wanted = {c.name: c for c in channels if c.minus and c.name not in names}
    if not wanted:
        return record
    pairs = [(names.index(c.lead), names.index(c.minus)) for c in wanted.values()]

    def extended(source: SampleSource) -> Callable[[int, int, int], Floats]:
        def read(index: int, first: int, end: int) -> Floats:
            if index < len(names):
                return source(index, first, end)
            plus, minus = pairs[index - len(names)]
            return source(plus, first, end) - source(minus, first, end)

        return read

    added = (
        Lead(name, record.leads[plus].unit, record.leads[plus].is_ecg, derived=True)
        for name, (plus, _) in zip(wanted, pairs, strict=True)
    )
    stamps = record.timestamps
    return replace(
        record,
        leads=(*record.leads, *added),
        source=extended(record.source),
        timestamps=stamps and Timestamps(stamps.times, extended(stamps.source)),
    )
