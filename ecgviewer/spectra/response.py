"""What a Kalman smoother's settings do to any signal: its gain, and its resolution."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from ecgviewer.signals import Floats
from ecgviewer.spectra.fourierks import fourier_bank
from ecgviewer.spectra.oscks import oscillator_bank
from ecgviewer.spectra.parameters import Settings
from ecgviewer.spectra.toeplitz import fast_size
from ecgviewer.spectra.view import View

_PROBED_SHARE = 0.2  # of the top frequency: 10 Hz at the defaults, where a QRS complex is strongest
_TIME_CONSTANTS = 14
_FEWEST_POINTS, _MOST_POINTS = 2048, 2**18


@dataclass(frozen=True, eq=False)
class Response:
    """A smoother's behaviour away from the signal's ends.

    Attributes:
        frequencies: From 0 to half the sampling rate, in Hz.
        gain: The share of a sinusoid's amplitude that the reconstruction keeps at each of them.
        row: The frequency, in Hz, of the row whose resolution is given.
        time_width: How long an instant looks in that row, in seconds, at half its height.
        frequency_width: The band that the row responds to, in Hz, at half its height.
    """

    frequencies: Floats
    gain: Floats
    row: float
    time_width: float
    frequency_width: float


def smoother_response(method: str, settings: Settings, fs: float) -> Response | None:
    """Return the response of "fourierks" or "oscks" at `fs` Hz.

    The filter and the random walk are not the stationary smoother, and give None.
    """
    if settings["estimate"] != "smoother" or settings.get("dynamics", "decay") != "decay":
        return None
    rows = settings["f0"] * np.arange(1.0, settings["m"] + 1)
    if method == "fourierks":
        bank, noise = fourier_bank(rows, fs, settings), settings["r"] / settings["q"]
    else:
        bank, noise = oscillator_bank(rows, fs, settings), settings["r"]
    memory = max(1 / bank.slowest_decay, fs / settings["f0"] / 4)  # samples
    size = fast_size(min(max(_TIME_CONSTANTS * memory, _FEWEST_POINTS), _MOST_POINTS))
    frequencies, power = scipy.fft.rfftfreq(size, 1 / fs), bank.spectrum(size)
    if method == "oscks":
        difference = 4 * np.sin(np.pi * frequencies / fs) ** 2
        power += settings["q_b"] / fs / np.maximum(difference, 1e-30)

    # A row is the signal, whitened by 1 / (power + noise), through that row's own resonance.
    index = max(round(_PROBED_SHARE * len(rows)), 1) - 1
    exponent = bank.exponents[index - len(rows)]
    both_sides = scipy.fft.fftfreq(size, 1 / fs)
    detuning = np.sin(exponent.imag / 2 - np.pi * both_sides / fs) ** 2
    resonance = 1 / (math.expm1(exponent.real) ** 2 + 4 * math.exp(exponent.real) * detuning)
    passed = resonance / (np.concatenate([power, power[-2:0:-1]]) + noise)
    passed[np.abs(both_sides) > rows[-1] + rows[0] / 2] = 0  # the model holds nothing up there
    return Response(
        frequencies=frequencies,
        gain=power / (power + noise),
        row=float(rows[index]),
        time_width=_width_at_half_height(np.abs(scipy.fft.ifft(passed)), 0) / fs,
        frequency_width=_width_at_half_height(passed, round(rows[index] / fs * size)) * fs / size,
    )


def explained_share(view: View) -> float:
    """Return the share of the view's variance that its reconstruction explains, from 0 to 1."""
    if view.spectrogram.reconstruction is None:
        return math.nan
    residual = view.samples - view.spectrogram.reconstruction
    return max(0.0, 1 - float(np.nanvar(residual) / np.nanvar(view.samples)))


def _width_at_half_height(values: Floats, peak: int) -> float:
    """Return the width, in steps, of the hump around `peak` in `values`, which wrap around."""
    around = np.append(np.roll(values, -peak), values[peak]) / values[peak]
    width = 0.0
    for side in (around, around[::-1]):
        below = int(np.argmax(side < 0.5))
        if not below:
            return float(len(values))
        width += below - (0.5 - side[below]) / (side[below - 1] - side[below])
    return width
