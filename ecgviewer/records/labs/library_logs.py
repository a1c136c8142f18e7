"""Catching the complaints that a library writes to its log instead of raising them."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def logged_errors(*logger_names: str) -> Iterator[list[str]]:
    """Keep what this thread logs there off the console, and yield a list of its errors."""
    errors: list[str] = []
    reader = threading.get_ident()

    def collect(entry: logging.LogRecord) -> bool:
        if entry.thread == reader and entry.levelno >= logging.ERROR:
            errors.append(entry.getMessage())
        return entry.thread != reader

    loggers = [logging.getLogger(name) for name in logger_names]
    for logger in loggers:
        logger.addFilter(collect)
    try:
        yield errors
    finally:
        for logger in loggers:
            logger.removeFilter(collect)
