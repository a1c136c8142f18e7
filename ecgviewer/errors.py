"""The exceptions that callers are meant to catch."""


class EcgError(ValueError):
    """Bad input. The message is one line and names the cause."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the long computation that called it."""
