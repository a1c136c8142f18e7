"""The frontal axis of a wave, from its net area in the limb leads."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ecgviewer.analysis.measurements.results import TIMES, MedianBeats
from ecgviewer.records import Lead
from ecgviewer.records.leads import standard_name
from ecgviewer.signals import Floats

_AUGMENTED = np.sqrt(3) / 2
# Each limb lead's angle in degrees, and its length against that of lead I.
_HEXAXIAL = {
    "I": (0, 1.0),
    "II": (60, 1.0),
    "III": (120, 1.0),
    "aVR": (-150, _AUGMENTED),
    "aVL": (-30, _AUGMENTED),
    "aVF": (90, _AUGMENTED),
}
_CHECKED_S = (-0.06, 0.3)
_LARGEST_MISFIT = 0.08
_LEAST_NET_SHARE = 0.04

NO_LIMB_LEADS = "The record has no pair of limb leads."
_SAME_GAIN = "The axes assume that the uncalibrated limb leads have the same gain."
_RESCALED = (
    "The limb leads' gains break Einthoven's law, so their amplitudes are in doubt. "
    "The axes use the proportions that the law gives."
)
_MISFIT = "The limb leads do not obey Einthoven's law, so the axes are in doubt."


@dataclass(frozen=True, eq=False)
class FrontalPlane:
    """The heart's vector at `TIMES`, as a row to the left and a row downward, and a caveat."""

    vector: Floats
    note: str

    def axis(self, start: float, stop: float, *, from_chord: bool = False) -> float | None:
        """Return the direction of the area from `start` to `stop` s, or None if it has none.

        With `from_chord` the area counts from the line between the two ends, and not from 0.
        """
        wave = self.vector[:, (start <= TIMES) & (stop >= TIMES)]
        if from_chord and wave.size:
            wave = wave - np.linspace(wave[:, 0], wave[:, -1], wave.shape[1], axis=1)
        left, down = wave.sum(axis=1)
        if not np.hypot(left, down) > _LEAST_NET_SHARE * np.hypot(*wave).sum():
            return None
        return float(np.degrees(np.arctan2(down, left)))


def has_limb_pair(leads: Iterable[Lead]) -> bool:
    """Tell whether two of the `leads` are different limb leads, as an axis needs."""
    return len({standard_name(lead.name) for lead in leads} & _HEXAXIAL.keys()) >= 2


def frontal_plane(medians: MedianBeats, values: Floats) -> FrontalPlane | None:
    """Fit the vector to the limb leads among the rows of `values`; None without a pair of them."""
    limbs: dict[str, int] = {}
    for row, lead in enumerate(medians.leads):
        if (name := standard_name(lead.name)) in _HEXAXIAL and not lead.derived:
            limbs.setdefault(str(name), row)
    units = [medians.leads[row].unit for row in limbs.values()]
    unit = max(units, key=units.count, default="")
    limbs = {name: row for name, row in limbs.items() if medians.leads[row].unit == unit}
    if len(limbs) < 2:
        return None
    signals = {name: values[row] for name, row in limbs.items()}
    vector, misfit = _fitted(signals)
    if misfit <= _LARGEST_MISFIT:
        return FrontalPlane(vector, "" if unit == "mV" or len(limbs) > 2 else _SAME_GAIN)
    # Leads that were recorded one after the other differ anyway.
    together = len({medians.counts[row] for row in limbs.values()}) == 1
    if together and (mended := _with_lawful_gains(signals)):
        return FrontalPlane(_fitted(mended)[0], _RESCALED)
    return FrontalPlane(vector, _MISFIT if together else "")


def _fitted(signals: dict[str, Floats]) -> tuple[Floats, float]:
    """Return the vector that explains the leads best, and the share of them that it does not."""
    angles, lengths = np.array([_HEXAXIAL[name] for name in signals]).T
    directions = (lengths * [np.cos(np.radians(angles)), np.sin(np.radians(angles))]).T
    leads = np.array(list(signals.values()))
    vector = np.linalg.pinv(directions) @ leads
    unexplained, whole = _checked(leads - directions @ vector), _checked(leads)
    return vector, float(np.linalg.norm(unexplained) / max(float(np.linalg.norm(whole)), 1e-300))


def _with_lawful_gains(signals: dict[str, Floats]) -> dict[str, Floats]:
    """Return leads I and II with the gains that make III = II − I, or nothing if none do."""
    if not {"I", "II", "III"} <= signals.keys():
        return {}
    one, two, three = _checked(np.array([signals[name] for name in ("I", "II", "III")]))
    gains = np.linalg.lstsq(np.column_stack([-one, two]), three)[0]
    misfit = np.linalg.norm(gains[1] * two - gains[0] * one - three)
    if gains.min() <= 0 or misfit > _LARGEST_MISFIT * np.linalg.norm(three):
        return {}
    return {"I": gains[0] * signals["I"], "II": gains[1] * signals["II"]}


def _checked(rows: Floats) -> Floats:
    """Return the columns of the QRS complex and the ST segment that every row has."""
    return rows[
        :, (_CHECKED_S[0] <= TIMES) & (_CHECKED_S[1] >= TIMES) & ~np.isnan(rows).any(axis=0)
    ]
