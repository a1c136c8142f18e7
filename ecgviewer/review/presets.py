"""Named sets of spectrogram settings: the built-in ones, and a user's own in a JSON file."""

import json
from pathlib import Path
from typing import Any

from ecgviewer.errors import EcgError
from ecgviewer.models.image import IMAGE_SETTINGS
from ecgviewer.spectra.tuning import TONES_TUNING, Tuning
from ecgviewer.storage import atomic_path, locked, user_dir

VERSION = 1
LONGEST_NAME = 60

AS_TRAINED = "As trained"
"""The preset with the settings of the images that the bundled Dense18+ learned from."""

_PAPER_WINDOW = 11  # samples
_PAPER_RATE = 300.0


def presets_path() -> Path:
    return user_dir("config") / "presets.json"


def built_in_presets(fs: float = _PAPER_RATE) -> dict[str, Tuning]:
    """Return the presets that always exist. The paper gives its windows in samples, hence `fs`."""
    window = _PAPER_WINDOW / fs
    paper = {"lam": 10, "q": 1, "r": 1, "stft.window": window, "burg.window": window, "order": 4}
    return {
        "Default": Tuning(),
        AS_TRAINED: Tuning(IMAGE_SETTINGS["spectrogram"]),
        "Paper": Tuning(paper),
        "Test tones": TONES_TUNING,
    }


def user_presets() -> dict[str, Tuning]:
    """Return the user's presets by name; `EcgError` if their file is damaged or too new."""
    return {name: Tuning(values) for name, values in sorted(_read().items())}


def find_preset(name: str, fs: float) -> Tuning:
    """Return a built-in or a user's preset, whatever the letter case of `name`."""
    presets = built_in_presets(fs)
    # A user may have saved an "As trained" before it was built in, and theirs still counts.
    own = user_presets() if _matching(name, presets) in ("", AS_TRAINED) else {}
    for known in (own, presets):
        if found := _matching(name, known):
            return known[found]
    raise EcgError(f"There is no preset {name!r}; choose from {', '.join(presets | own)}.")


def save_preset(name: str, tuning: Tuning) -> str:
    """Store `tuning`, in place of any preset of that name. Return the name as stored."""
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise EcgError(f"A preset needs a name of 1 to {LONGEST_NAME} characters.")
    with locked(presets_path()):
        presets = _read()
        if presets.pop(_matching(name, presets), None) is None and _matching(
            name, built_in_presets()
        ):
            raise EcgError(f"{name!r} is a built-in preset; choose another name.")
        _write({**presets, name: dict(tuning)})
    return name


def delete_preset(name: str) -> None:
    """Remove the user's preset of exactly this name."""
    with locked(presets_path()):
        presets = _read()
        if presets.pop(name, None) is None:
            raise EcgError(f"There is no preset of your own named {name!r}.")
        _write(presets)


def _matching(name: str, presets: dict[str, Any]) -> str:
    wanted = " ".join(name.split()).casefold()
    return next((known for known in presets if known.casefold() == wanted), "")


def _read() -> dict[str, dict[str, Any]]:
    path, kept = presets_path(), "It is left as it is; move it away to save presets again."
    try:
        document = json.loads(path.read_bytes())
        if document["version"] <= VERSION:
            return {name: dict(Tuning({**values})) for name, values in document["presets"].items()}
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except OSError as error:
        raise EcgError(f"Cannot read the presets file {path}: {error.strerror}.") from error
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise EcgError(f"The presets file {path} is damaged. {kept}") from error
    raise EcgError(f"The presets file {path} is from a newer ECG Viewer. {kept}")


def _write(presets: dict[str, dict[str, Any]]) -> None:
    # The first release takes a setting that it does not know for damage, and ν = 0 is its model.
    presets = {
        name: {key: value for key, value in values.items() if (key, value) != ("q_slope", 0)}
        for name, values in presets.items()
    }
    with atomic_path(presets_path()) as scratch:
        scratch.write_text(json.dumps({"version": VERSION, "presets": presets}, indent=1), "utf-8")
