"""Keeps BLAS on one thread: these products are small, and its idle threads spin on other cores."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_users = 0
_lowered: list[tuple[Any, int]] = []


@cache
def _libraries() -> list[Any]:
    import scipy.fft  # noqa: F401  (loads SciPy's own BLAS, so that it is found too)
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@contextmanager
def single_threaded() -> Iterator[None]:
    """The limit holds for the whole process, so the last thread to leave lifts it."""
    global _users
    with _lock:
        if _users == 0:
            counts = ((library, library.get_num_threads() or 1) for library in _libraries())
            _lowered[:] = [(library, count) for library, count in counts if count > 1]
            for library, _ in _lowered:
                library.set_num_threads(1)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            for library, count in _lowered if _users == 0 else ():
                library.set_num_threads(count)
