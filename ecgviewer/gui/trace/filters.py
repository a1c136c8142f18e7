"""Filters for the eye. They change the drawn trace and nothing that is computed from the ECG."""

from dataclasses import dataclass, replace

import numpy as np

from ecgviewer.signals import Floats, bridge_gaps

BASELINE_CUTOFF = 0.5  # Hz
_NOTCH_QUALITY = 20.0
HIGHEST_SHARE = 0.48  # of the sampling rate, up to which a filter can be built

_SETTLING_PERIODS = 3.0  # of the high-pass corner


@dataclass(frozen=True)
class DisplayFilters:
    """The chosen filters. All have zero phase, so no wave moves.

    Attributes:
        baseline: Whether the high-pass filter is on.
        notch: The frequency to remove in Hz, or 0 for none.
        low_pass: The upper corner in Hz, or 0 for none.
        invert: Whether ECG leads are drawn upside down.
        high_pass: The lower corner in Hz, which applies if `baseline`.
    """

    baseline: bool = False
    notch: float = 0.0
    low_pass: float = 0.0
    invert: bool = False
    high_pass: float = BASELINE_CUTOFF

    @property
    def label(self) -> str:
        """Name whatever is on; empty if nothing is."""
        parts = {
            "Inverted": self.invert,
            f"High-pass {self.high_pass:g} Hz": self.baseline,
            f"Notch {self.notch:g} Hz": self.notch,
            f"Low-pass {self.low_pass:g} Hz": self.low_pass,
        }
        return " · ".join(text for text, on in parts.items() if on)

    @property
    def reshapes(self) -> bool:
        return bool(self.baseline or self.notch or self.low_pass)

    @property
    def settling_time(self) -> float:
        """The seconds that the filters need on either side of a stretch to get its ends right."""
        lowest = min(self.high_pass, BASELINE_CUTOFF) if self.baseline else BASELINE_CUTOFF
        return _SETTLING_PERIODS / lowest

    def possible_at(self, fs: float) -> "DisplayFilters":
        """Leave out the filters whose frequency a signal at `fs` Hz cannot hold."""
        highest = HIGHEST_SHARE * fs
        return replace(
            self,
            baseline=self.baseline and 0 < self.high_pass < highest,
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
            sections.append(signal.butter(2, self.high_pass, "highpass", fs=fs, output="sos"))
        if active.notch:
            sections.append(signal.tf2sos(*signal.iirnotch(active.notch, _NOTCH_QUALITY, fs)))
        if active.low_pass:
            sections.append(signal.butter(4, active.low_pass, fs=fs, output="sos"))
        # Mirrored ends: the default point reflection makes a step of a record cut in mid-QRS.
        padding = min(len(y) - 1, round(self.settling_time * fs))
        filtered = signal.sosfiltfilt(
            np.vstack(sections), bridge_gaps(y), padtype="even", padlen=padding
        )
        return np.where(np.isnan(y), np.nan, filtered)
