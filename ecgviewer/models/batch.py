"""Running a model over many records on all cores."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from tqdm import tqdm

from ecgviewer.errors import EcgError

Item = TypeVar("Item")
Result = TypeVar("Result")
# Past this, the threads mostly wait for the interpreter lock.
_MOST_THREADS = 4


def for_each(
    work: Callable[[Item], Result], items: Sequence[Item], title: str
) -> Iterator[Result | EcgError]:
    """Yield `work(item)`, or the `EcgError` that it raised, in order and with a progress bar.

    Each record runs on one thread: the networks are too small to gain much from several.
    """
    import torch
    from joblib import Parallel, cpu_count, delayed

    def attempt(item: Item) -> Result | EcgError:
        torch.set_num_threads(1)  # OpenMP keeps this for each thread
        try:
            return work(item)
        except EcgError as error:
            return error

    before = torch.get_num_threads()
    threads = max(1, min(len(items), cpu_count(), _MOST_THREADS))
    try:
        results = Parallel(threads, "threading", return_as="generator")(
            delayed(attempt)(item) for item in items
        )
        hidden = True if len(items) < 2 else None
        yield from tqdm(results, title, len(items), leave=False, disable=hidden, unit="record")
    finally:
        torch.set_num_threads(before)
