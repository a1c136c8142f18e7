"""What crosses the pipe between the window and the model's process."""

from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from ecgviewer.errors import EcgError

T_co = TypeVar("T_co", covariant=True)


class ModelUnavailable(EcgError):
    """No request can be answered, whichever record it is about."""


class Request(Protocol[T_co]):
    """A question that is pickled in the window and answered in the model's process."""

    def answer(self) -> T_co: ...


@dataclass(frozen=True)
class Reply:
    """The answer to a request, or the exception that it raised."""

    value: Any = None
    error: Exception | None = None
