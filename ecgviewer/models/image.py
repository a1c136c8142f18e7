"""The picture that Dense18+ is shown: a spectrogram averaged around the beats, then scaled.

The maximum in eq. 26 keeps a single early beat visible, and would keep a single artefact just as
well. So the signal is first levelled and limited between the beats, and bursts of noise are left
out of the average.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ecgviewer.models.strip import MODEL_FS, Strip
from ecgviewer.signals import Floats, Mask
from ecgviewer.spectra import spectrogram
from ecgviewer.spectra.averaged import AveragedImage, averaged_image

IMAGE_SETTINGS: Mapping[str, Any] = {
    "method": "fourierks",
    "spectrogram": {"lam": 20.0, "lam_growth": 1.0, "q": 1.0, "r": 0.5, "m": 50, "f0": 0.8},
    "decimation": 3,
    "half_width": 1.2,
    "size": 50,
    "exponent": 0.25,
}
_ROWS = {"m": 50, "f0": 0.8}
REPRESENTATIONS: Mapping[str, Mapping[str, Any]] = {
    "fourierks": IMAGE_SETTINGS["spectrogram"],
    "oscks": {**IMAGE_SETTINGS["spectrogram"], "q": 40.0},  # 2λ: the same variance as FourierKS
    "stft": _ROWS,
    "cwt": _ROWS,
    "burg": _ROWS,
}
"""Each method's settings for training, on common axes."""
_COLUMN_STEP = 3  # samples at 300 Hz, whatever the decimation
# In units of a typical QRS: room for a P wave between the beats, and for a tall beat on them.
_LIMIT_BETWEEN, _LIMIT_ON_BEAT = 0.12, 1.6
_BURST_FACTOR = 2.0
_BURST_FLOOR = 0.04


def with_method(
    settings: Mapping[str, Any], method: str, options: Mapping[str, Any]
) -> dict[str, Any]:
    """Return `settings` with another spectrogram, which may reach up to 150 Hz."""
    return {**settings, "method": method, "spectrogram": dict(options), "decimation": 1}


def settings_for(representation: str) -> dict[str, Any]:
    """Return the settings that a network is trained with on one of `REPRESENTATIONS`."""
    options = dict(REPRESENTATIONS[representation])
    return {**IMAGE_SETTINGS, "method": representation, "spectrogram": options}


def strip_image(strip: Strip, settings: Mapping[str, Any]) -> AveragedImage:
    """Return the network's image of a strip that has no defect. Its values run from 0 to 1."""
    step = settings["decimation"]
    fs, hop = MODEL_FS / step, _COLUMN_STEP // step
    signal = strip.signal[::step].astype(np.float64)
    on_beat = np.zeros(len(signal))
    on_beat[np.minimum(np.round(strip.peaks / step).astype(int), len(signal) - 1)] = 1

    options = {**settings["spectrogram"], "hop": hop}
    result = spectrogram(_limited(signal, on_beat, fs), fs, settings["method"], **options)
    magnitude = np.array(result.magnitude, np.float32, order="C")
    magnitude[:, strip.missing[::_COLUMN_STEP]] = np.nan
    bursts = _noise_bursts(signal[::hop], _around(on_beat, 0.17, fs)[::hop] == 0, fs / hop)
    peaks = strip.peaks[~bursts[strip.peaks // _COLUMN_STEP]]
    if len(peaks) > 4:
        magnitude[:, bursts] = np.nan
    else:
        peaks = strip.peaks
    image = averaged_image(
        replace(result, magnitude=magnitude),
        peaks / MODEL_FS,
        half_width=settings["half_width"],
        shape=(settings["size"], settings["size"]),
    )
    relative = image.values / max(image.values.max(), 1e-30)
    return replace(image, values=relative ** settings["exponent"])


def _odd_count(seconds: float, fs: float) -> int:
    return int(seconds * fs) // 2 * 2 + 1


def _around(values: Floats, seconds: float, fs: float) -> Floats:
    """The running maximum."""
    from scipy.ndimage import maximum_filter1d

    widened: Floats = maximum_filter1d(values, _odd_count(seconds, fs))
    return widened


def _smooth(values: Floats, seconds: float, fs: float) -> Floats:
    from scipy.ndimage import uniform_filter1d

    smoothed: Floats = uniform_filter1d(values, _odd_count(seconds, fs))
    return smoothed


def _limited(signal: Floats, on_beat: Floats, fs: float) -> Floats:
    from scipy.ndimage import median_filter

    # A magnitude cannot tell a P wave from the offset that it stands on.
    level = signal - _smooth(median_filter(signal, _odd_count(0.25, fs)), 0.07, fs)
    in_qrs = _smooth(_around(on_beat, 0.15, fs), 0.05, fs)
    limit = _LIMIT_BETWEEN + (_LIMIT_ON_BEAT - _LIMIT_BETWEEN) * in_qrs
    limited: Floats = limit * np.tanh(level / limit)
    return limited


def _noise_bursts(signal: Floats, between_beats: Mask, fs: float) -> Mask:
    """Mark where the signal between the beats is much rougher than it usually is."""
    weight = between_beats.astype(float)
    power = _smooth(np.diff(signal, prepend=signal[0]) ** 2 * weight, 0.8, fs)
    roughness = np.sqrt(power.clip(0) / _smooth(weight, 0.8, fs).clip(0.1))
    limit = max(_BURST_FACTOR * float(np.median(roughness)), _BURST_FLOOR)
    return _around(roughness, 0.21, fs) > limit
