"""Where the app's files live, and how to write one without ever leaving half of it."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

import platformdirs

from ecgviewer.errors import EcgError

HOME_VARIABLE = "ECGVIEWER_HOME"


def user_dir(kind: Literal["data", "config", "cache", "log"]) -> Path:
    """Return the user's folder of this kind, under `$ECGVIEWER_HOME` if set. It may not exist."""
    if home := os.environ.get(HOME_VARIABLE):
        return Path(home) / kind
    return Path(getattr(platformdirs, f"user_{kind}_dir")("ecgviewer", appauthor=False))


def resource_dir() -> Path:
    """Return the bundled `resources` folder: in the package once installed, else beside it."""
    package = Path(__file__).resolve().parent
    installed = package / "resources"
    return installed if installed.is_dir() else package.parent / "resources"


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise EcgError(f"Cannot make the folder {path}: {error.strerror}.") from error


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` if the block succeeds."""
    target = Path(path)
    scratch = target.parent / f".{uuid.uuid4().hex}{target.suffix}"
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
    except OSError as error:
        raise EcgError(f"Cannot write {target}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            scratch.unlink()
