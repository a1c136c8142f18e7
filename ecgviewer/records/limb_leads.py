"""The four limb leads that follow from I and II."""

from dataclasses import replace

from ecgviewer.records.contents import Channel
from ecgviewer.records.leads import standard_name
from ecgviewer.signals import Floats

# Einthoven's and Goldberger's equations, as weights of leads I and II.
_WEIGHTS = {"III": (-1.0, 1.0), "aVR": (-0.5, -0.5), "aVL": (1.0, -0.5), "aVF": (-0.5, 1.0)}


def with_limb_leads(channels: list[Channel]) -> list[Channel]:
    """Add the missing ones of III, aVR, aVL and aVF after I and II, marked as derived."""
    present = {standard_name(c.name): c for c in reversed(channels) if c.is_ecg}
    one, two = present.get("I"), present.get("II")
    if not (one and two) or (one.fs, one.n_samples, one.unit) != (two.fs, two.n_samples, two.unit):
        return channels

    def combine(name: str, a: float, b: float) -> Channel:
        def read(first: int, end: int) -> Floats:
            return a * one.read(first, end) + b * two.read(first, end)

        return replace(one, name=name, read=read, derived=True)

    derived = [combine(name, *ab) for name, ab in _WEIGHTS.items() if name not in present]
    after = 1 + max(channels.index(present[name]) for name in ("I", "II", "III") if name in present)
    return channels[:after] + derived + channels[after:]
