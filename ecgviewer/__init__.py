"""ECG Viewer: read ECG records, name beats and rhythms, measure waves and draw spectrograms.

For research; not a medical device. Importing this package loads neither Qt nor torch.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ecgviewer.aliases import keep_old_paths
from ecgviewer.errors import EcgError

if TYPE_CHECKING:
    from ecgviewer.analysis import Measurements, analyse, measure
    from ecgviewer.beats import detect_r_peaks
    from ecgviewer.findings import Findings, Waves
    from ecgviewer.models import Prediction, classify
    from ecgviewer.models.waves import delineate
    from ecgviewer.records import Record, read_record
    from ecgviewer.spectra import Spectrogram, spectrogram

__version__ = "0.2.0"
__all__ = [
    "EcgError",
    "Findings",
    "Measurements",
    "Prediction",
    "Record",
    "Spectrogram",
    "Waves",
    "analyse",
    "classify",
    "delineate",
    "detect_r_peaks",
    "measure",
    "read_record",
    "spectrogram",
]

# Loaded on first use, so that the window and `--help` do not wait for SciPy.
_HOMES = {
    "Findings": "findings",
    "Measurements": "analysis",
    "Prediction": "models",
    "Record": "records",
    "Spectrogram": "spectra",
    "Waves": "findings",
    "analyse": "analysis",
    "classify": "models",
    "delineate": "models.waves",
    "detect_r_peaks": "beats",
    "measure": "analysis",
    "read_record": "records",
    "spectrogram": "spectra",
}

keep_old_paths()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
