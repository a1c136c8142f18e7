"""What `measure` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ecgviewer.records import Lead
from ecgviewer.signals import Floats

MEDIAN_RATE = 500
"""The sampling rate of median beats, in Hz."""

TIMES = np.arange(round(-0.65 * MEDIAN_RATE), round(0.85 * MEDIAN_RATE) + 1) / MEDIAN_RATE
"""The time of each sample of a median beat, in seconds from the centre of its QRS complex."""


@dataclass(frozen=True)
class Quantity:
    """One measurement over all leads.

    Attributes:
        title: What a report calls it.
        unit: "bpm", "ms" or "°".
        boundaries: The wave boundaries that it depends on.
    """

    title: str
    unit: str
    boundaries: tuple[str, ...] = ()


QUANTITIES = {
    "rate": Quantity("Rate", "bpm"),
    "p_duration": Quantity("P", "ms", ("p_on", "p_off")),
    "pr": Quantity("PR", "ms", ("p_on", "qrs_on")),
    "qrs": Quantity("QRS", "ms", ("qrs_on", "qrs_off")),
    "qt": Quantity("QT", "ms", ("qrs_on", "t_off")),
    "qtc_fridericia": Quantity("QTcF", "ms", ("qrs_on", "t_off")),
    "qtc_bazett": Quantity("QTcB", "ms", ("qrs_on", "t_off")),
    "p_axis": Quantity("P axis", "°", ("p_on", "p_off")),
    "qrs_axis": Quantity("QRS axis", "°", ("qrs_on", "qrs_off")),
    "t_axis": Quantity("T axis", "°", ("qrs_off", "t_off")),
}
"""The numbers in `Measurements`, by the name of their attribute, in the order of a report."""


@dataclass(frozen=True, eq=False)
class MedianBeats:
    """The median of the usual beats in each lead, and the boundaries that the network gave it.

    Attributes:
        leads: The ECG leads that have a signal, in the record's order.
        values: A row for each lead at `times`, in the lead's unit, with 0 at the start of the QRS
            complex. It is NaN where no beat had a signal.
        counts: How many beats went into each row.
        centres: The centre of each of those beats, in seconds from the start of the record.
        lead_boundaries: For each of `findings.BOUNDARIES`, its time in each lead alone, or NaN.
        boundaries: The time of each boundary that was found over all leads.
        why_not: For each boundary that was not found, the reason in a sentence.
    """

    leads: tuple[Lead, ...]
    values: Floats
    counts: tuple[int, ...]
    centres: Floats
    lead_boundaries: Mapping[str, Floats]
    boundaries: Mapping[str, float]
    why_not: Mapping[str, str]

    @property
    def times(self) -> Floats:
        """The time of each column of `values`, in seconds from the centre of the QRS complex."""
        return TIMES


@dataclass(frozen=True)
class LeadMeasurements:
    """The median beat of one lead in numbers. What cannot be measured is None.

    Amplitudes are in mV from the level at which the QRS complex begins, and have a sign. A Q, R or
    S wave that is absent is 0, and a complex that is only negative counts as a Q wave.

    Attributes:
        p: The P wave's largest deflection.
        q: The depth of a negative wave before the first R wave.
        r: The height of the tallest positive wave of the complex.
        s: The depth of the deepest negative wave after the first R wave.
        t: The T wave's largest deflection.
        st_j: The ST level at the J point.
        st_60: The ST level 60 ms after the J point.
        pr: The PR interval in ms, as this lead alone shows it.
        qrs: The same for the QRS duration.
        qt: The same for the QT interval.
        reason: Why the lead has no amplitudes at all, or "".
    """

    p: float | None = None
    q: float | None = None
    r: float | None = None
    s: float | None = None
    t: float | None = None
    st_j: float | None = None
    st_60: float | None = None
    pr: float | None = None
    qrs: float | None = None
    qt: float | None = None
    reason: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Measurements:
    """The measurements of a stretch of a record. What cannot be measured is None, with a reason.

    Attributes:
        start: Where the stretch begins, in seconds from the start of the record.
        stop: Where it ends.
        rate: The mean rate of all beats, in bpm.
        p_duration: From the earliest start of the P wave in the leads to its latest end, in ms.
        pr: From the earliest start of the P wave to that of the QRS complex, in ms.
        qrs: From the earliest start of the QRS complex to its latest end, in ms.
        qt: From the earliest start of the QRS complex to the latest end of the T wave, in ms.
        qtc_fridericia: QT divided by the cube root of the mean RR interval in seconds.
        qtc_bazett: QT divided by its square root.
        p_axis: The frontal axis of the P wave, in degrees from −180 to 180; lead I is at 0.
        qrs_axis: The same for the QRS complex.
        t_axis: The same for the T wave.
        leads: The amplitudes and the ST level of each ECG lead, by its name.
        reasons: For each of `QUANTITIES` that is None, why, in a sentence. The key "amplitudes"
            is there if no lead has any.
        notes: What a reader of the numbers should know, one sentence each.
        boundaries: The times that the numbers rest on, in seconds from the centre of the QRS
            complex, by their name in `findings.BOUNDARIES`.
        corrected: The names of the boundaries that a user has placed.
        medians: The median beats, or None if there are no usual beats.
    """

    start: float
    stop: float
    rate: float | None = None
    p_duration: float | None = None
    pr: float | None = None
    qrs: float | None = None
    qt: float | None = None
    qtc_fridericia: float | None = None
    qtc_bazett: float | None = None
    p_axis: float | None = None
    qrs_axis: float | None = None
    t_axis: float | None = None
    leads: Mapping[str, LeadMeasurements] = field(default_factory=dict, repr=False)
    reasons: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    boundaries: Mapping[str, float] = field(default_factory=dict, repr=False)
    corrected: frozenset[str] = frozenset()
    medians: MedianBeats | None = field(default=None, repr=False)

    @property
    def n_beats(self) -> int:
        """How many usual beats the median is made of."""
        return len(self.medians.centres) if self.medians else 0

    def is_corrected(self, name: str) -> bool:
        """Tell whether one of `QUANTITIES` rests on a boundary that a user has placed."""
        return not self.corrected.isdisjoint(QUANTITIES[name].boundaries)
