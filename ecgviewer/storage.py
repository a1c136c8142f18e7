"""Where the app's files live, and how to write one without ever leaving half of it."""

import os
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

import platformdirs

from ecgviewer.errors import EcgError

HOME_VARIABLE = "ECGVIEWER_HOME"
_LOCK_WAIT_S = 10
_LOCK_POLL_S = 0.005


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
    """Yield a scratch path with the same suffix, which replaces `path` if the block succeeds.

    A file that is replaced keeps its permissions, so a private one stays private throughout.
    """
    target = Path(path)
    scratch = target.parent / f".{uuid.uuid4().hex}{target.suffix}"
    try:
        before = target.stat() if target.is_file() else None
        if before:
            scratch.touch(stat.S_IRUSR | stat.S_IWUSR)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if before:
            _copy_access(before, scratch)
        scratch.replace(target)
    except OSError as error:
        raise EcgError(f"Cannot write {target}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _copy_access(original: os.stat_result, path: Path) -> None:
    mode = stat.S_IMODE(original.st_mode)
    if hasattr(os, "chown"):
        try:
            os.chown(path, -1, original.st_gid)
        except OSError:
            mode &= ~stat.S_IRWXG  # another group must not gain the old one's rights
        with suppress(OSError):  # only an administrator may give a file away
            os.chown(path, original.st_uid, -1)
    with suppress(OSError):  # some file systems have no permissions
        path.chmod(mode)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other windows and commands from changing `path` while the block reads and writes it.

    All files of a folder share one lock, which is not re-entrant. The folder is made if need be.
    """
    from filelock import FileLock, Timeout

    lock = FileLock(path.parent / ".lock")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire(_LOCK_WAIT_S, _LOCK_POLL_S)
    except Timeout as error:
        raise EcgError(f"Cannot write {path}: another ECG Viewer keeps it locked.") from error
    except OSError as error:
        raise EcgError(f"Cannot write {path}: {error.strerror or error}.") from error
    try:
        yield
    finally:
        lock.release()
