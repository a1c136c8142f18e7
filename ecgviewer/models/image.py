"""The picture that Dense18+ is shown: a spectrogram averaged around the beats, then scaled."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ecgviewer.models.strip import MODEL_FS, Strip
from ecgviewer.spectra import Spectrogram, spectrogram
from ecgviewer.spectra.averaged import AveragedImage, averaged_image

IMAGE_SETTINGS: Mapping[str, Any] = {
    "method": "fourierks",
    "spectrogram": {"lam": 50.0, "q": 1.0, "r": 1.0, "m": 50, "f0": 0.8},
    "hop": 3,
    "half_width": 1.2,
    "size": 50,
    "decades": 4.0,
}


def strip_spectrogram(strip: Strip, settings: Mapping[str, Any]) -> Spectrogram:
    """Return the spectrogram of the whole strip, from which the segments are cut."""
    signal = np.where(strip.missing, np.nan, strip.signal)
    options = {**settings["spectrogram"], "hop": settings["hop"]}
    result = spectrogram(signal, MODEL_FS, settings["method"], **options)
    magnitude = np.ascontiguousarray(result.magnitude, np.float32)
    magnitude[:, strip.missing[:: settings["hop"]]] = np.nan
    return replace(result, magnitude=magnitude)


def strip_image(strip: Strip, settings: Mapping[str, Any]) -> AveragedImage:
    """Return the network's image of a strip that has no defect. Its values run from 0 to 1."""
    image = averaged_image(
        strip_spectrogram(strip, settings),
        strip.peaks / MODEL_FS,
        half_width=settings["half_width"],
        shape=(settings["size"], settings["size"]),
    )
    relative = image.values / max(image.values.max(), 1e-30)
    decades = settings["decades"]
    return replace(image, values=1 + np.log10(relative + 10**-decades) / decades)
