"""The user's choices, kept between starts in one versioned JSON file."""

import json
import math
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from ecgviewer.errors import EcgError
from ecgviewer.storage import atomic_path, user_dir

T = TypeVar("T")
VERSION = 1


def settings_path() -> Path:
    return user_dir("config") / "settings.json"


class Settings:
    """JSON values by dotted key. Without a path they last only as long as the window."""

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self._values: dict[str, Any] = {}
        self._changed: dict[str, Any] = {}
        self.problem: str | None = None
        """Why the file could not be used, if so. Such a file is never overwritten."""
        if path is not None:
            try:
                self._values = _read(path)
            except EcgError as error:
                self._path = None
                self.problem = (
                    f"{error} It is left as it is, and changes to the settings will not be "
                    "saved until it is moved or deleted."
                )

    def get(self, key: str, default: T) -> T:
        """Return the stored value, or `default` if there is none of the same type."""
        value: Any = self._values.get(key, default)
        if isinstance(default, float) and type(value) is int:
            value = float(value)
        if isinstance(default, tuple) and isinstance(value, list):
            value = tuple(value)
        if default is not None and type(value) is not type(default):
            return default
        if isinstance(value, float) and not math.isfinite(value):
            return default
        return value  # type: ignore[no-any-return]

    def set(self, key: str, value: object) -> None:
        # A copy through JSON, so that a value that cannot be stored fails here and not on exit.
        stored = json.loads(json.dumps(value))
        if key not in self._values or stored != self._values[key]:
            self._values[key] = self._changed[key] = stored

    def save(self) -> None:
        """Write what changed, and keep whatever another window has saved meanwhile."""
        if self._path is None or not self._changed:
            return
        document = {"version": VERSION, "settings": _read(self._path) | self._changed}
        with suppress(OSError):  # the write below names the cause
            self._path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_path(self._path) as scratch:
            scratch.write_text(json.dumps(document, indent=1, sort_keys=True), encoding="utf-8")
        self._changed = {}


def _read(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
        if document["version"] > VERSION:
            raise EcgError(f"The settings file {path} is from a newer ECG Viewer.")
        return {**document["settings"]}
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except OSError as error:
        raise EcgError(f"Cannot read the settings file {path}: {error.strerror}.") from error
    except EcgError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise EcgError(f"The settings file {path} is damaged.") from error
