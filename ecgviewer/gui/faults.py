"""Unexpected exceptions, from any thread: written to the log file, shown, and survived."""

import faulthandler
import logging
import platform
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from ecgviewer import __version__
from ecgviewer.errors import Cancelled, EcgError
from ecgviewer.storage import user_dir

logger = logging.getLogger("ecgviewer")


class _LogFile(RotatingFileHandler):
    """A log that gives up in silence, since a full disk there is no reason for work to fail."""

    def handleError(self, record: logging.LogRecord) -> None:
        if not isinstance(sys.exception(), OSError):
            super().handleError(record)

    def close(self) -> None:
        with suppress(OSError):
            super().close()


def log_path() -> Path:
    return user_dir("log") / "ecgviewer.log"


def describe_fault(error: BaseException) -> str:
    summary = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(".:")
    return f"Something went wrong inside ECG Viewer ({summary}). The log file has the details."


@contextmanager
def logging_to_file() -> Iterator[None]:
    """Send the package's log, and the stack of a hard crash, to files in the log folder."""
    with ExitStack() as stack:
        with suppress(OSError):  # a read-only home is no reason not to start
            log_path().parent.mkdir(parents=True, exist_ok=True)
            handler = _LogFile(
                log_path(), maxBytes=10**6, backupCount=1, encoding="utf-8", errors="replace"
            )
            handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
            logger.addHandler(handler)
            logger.setLevel(logging.INFO)
            stack.callback(handler.close)
            stack.callback(logger.removeHandler, handler)
            logger.info("ECG Viewer %s on %s %s", __version__, sys.platform, platform.release())
            if not faulthandler.is_enabled():
                crashes = stack.enter_context(log_path().with_name("crashes.log").open("a"))
                faulthandler.enable(crashes)
                stack.callback(faulthandler.disable)
        yield


@contextmanager
def catching_faults(show: Callable[[BaseException], object]) -> Iterator[None]:
    """Hand uncaught exceptions to `show`, on whichever thread raised them.

    Without a hook of its own, PyQt aborts the process on an exception in a slot.
    """
    logged: set[str] = set()

    def catch(
        kind: type[BaseException], error: BaseException | None, stack: TracebackType | None
    ) -> None:
        if error is None or isinstance(error, Cancelled | SystemExit):
            return
        text = "".join(traceback.format_exception(kind, error, stack))
        # A fault in a paint or mouse handler comes back many times a second.
        if text not in logged and not isinstance(error, EcgError):
            logged.add(text)
            logger.error("Unexpected exception in %s\n%s", threading.current_thread().name, text)
        show(error)

    previous = sys.excepthook, threading.excepthook
    sys.excepthook = catch
    threading.excepthook = lambda fault: catch(fault.exc_type, fault.exc_value, fault.exc_traceback)
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook = previous
