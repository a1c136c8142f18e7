"""The model's process: it loads torch, then answers one request at a time."""

import multiprocessing
import os
import signal
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any

from ecgviewer.errors import EcgError
from ecgviewer.models.process.protocol import ModelUnavailable, Reply, Request

_NICENESS = 4
_NEEDED_ANYWAY = ("torch", "ecgviewer.models.explain", "scipy.signal")


def serve(connection: Connection) -> None:
    """Send one empty reply when ready, then one reply for each request, until the window goes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the window to handle
    threading.Thread(target=_end_with_parent, daemon=True).start()
    problem = _load_libraries()
    with suppress(EOFError, OSError):
        connection.send(Reply())
        first = True
        while True:
            request = connection.recv()
            connection.send(Reply(error=problem) if problem else reply_to(request))
            # The user waits for the first answer. From then on the sliders come first.
            if first and hasattr(os, "nice"):
                with suppress(OSError):
                    os.nice(_NICENESS)
            first = False


def reply_to(request: Request[Any]) -> Reply:
    """Answer, or describe the failure with an exception that is sure to cross the pipe."""
    try:
        return Reply(request.answer())
    except EcgError as error:
        kind = ModelUnavailable if isinstance(error, ModelUnavailable) else EcgError
        return Reply(error=kind(str(error)))
    except Exception as error:
        fault = RuntimeError(f"{type(error).__name__} in the model's process: {error}")
        fault.add_note(traceback.format_exc())
        return Reply(error=fault)


def _load_libraries() -> ModelUnavailable | None:
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"
    try:
        for module in _NEEDED_ANYWAY:
            import_module(module)
    except Exception as error:  # a broken installation raises anything from OSError up
        cause = " ".join(str(error).split()).rstrip(".")
        return ModelUnavailable(f"The models cannot run: a library does not load ({cause}).")
    return None


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
