"""Filters for the eye. They change the drawn trace and nothing that is computed from the ECG."""

from dataclasses import dataclass, replace

import numpy as np

from ecgviewer.signals import Floats, bridge_gaps

BASELINE_CUTOFF = 0.5  # Hz
_NOTCH_QUALITY = 20.0
_HIGHEST_SHARE = 0.48  # of the sampling rate, up to which a filter can be built

SETTLING_TIME = 6.0
"""Seconds that the filters need on either side of a stretch for its ends to be right."""


@dataclass(frozen=True)
class DisplayFilters:
    """`notch` and `low_pass` are in Hz, and 0 when off. All have zero phase: no wave moves."""

    baseline: bool = False
    notch: float = 0.0
    low_pass: float = 0.0
    invert: bool = False

    @property
    def label(self) -> str:
        """Name whatever is on; empty if nothing is."""
        parts = {
            "Inverted": self.invert,
            f"High-pass {BASELINE_CUTOFF:g} Hz": self.baseline,
            f"Notch {self.notch:g} Hz": self.notch,
            f"Low-pass {self.low_pass:g} Hz": self.low_pass,
        }
        return " · ".join(text for text, on in parts.items() if on)

    @property
    def reshapes(self) -> bool:
        return bool(self.baseline or self.notch or self.low_pass)

    def possible_at(self, fs: float) -> "DisplayFilters":
        """Leave out the filters whose frequency a signal at `fs` Hz cannot hold."""
        highest = _HIGHEST_SHARE * fs
        return replace(
            self,
            baseline=self.baseline and highest > BASELINE_CUTOFF,
            notch=self.notch if 0 < self.notch < highest else 0.0,
            low_pass=self.low_pass if 0 < self.low_pass < highest else 0.0,
        )

    def apply(self, y: Floats, fs: float) -> Floats:
        """Filter `y`, keeping its gaps. Inverting is left to whoever draws it."""
        active = self.possible_at(fs)
        if not active.reshapes or len(y) < 2:
            return y
        from scipy import signal

        sections = []
        if active.baseline:
            sections.append(signal.butter(2, BASELINE_CUTOFF, "highpass", fs=fs, output="sos"))
        if active.notch:
            sections.append(signal.tf2sos(*signal.iirnotch(active.notch, _NOTCH_QUALITY, fs)))
        if active.low_pass:
            sections.append(signal.butter(4, active.low_pass, fs=fs, output="sos"))
        # Mirrored ends: the default point reflection makes a step of a record cut in mid-QRS.
        padding = min(len(y) - 1, round(SETTLING_TIME * fs))
        filtered = signal.sosfiltfilt(
            np.vstack(sections), bridge_gaps(y), padtype="even", padlen=padding
        )
        return np.where(np.isnan(y), np.nan, filtered)
