"""Running many jobs: through joblib on this machine's cores, or on a Dask cluster."""

import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any, TypeVar

from tqdm import tqdm

from ecgviewer.errors import EcgError

Item = TypeVar("Item")
Result = TypeVar("Result")
_MOST_WORKERS = 4
# Threads mostly wait for the interpreter lock, but a process takes seconds to load torch.
_WORTH_PROCESSES = 200
_CONNECT_S = 10


def for_each(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    title: str,
    scheduler: str | None = None,
) -> Iterator[Result | EcgError]:
    """Yield `work(item)`, or the `EcgError` that it raised, in order and with a progress bar.

    Each record runs on one thread: the networks are too small to gain much from several.
    `scheduler` is the address of a Dask scheduler, whose workers then do the work.
    """
    from joblib import cpu_count

    backend = "loky" if len(items) >= _WORTH_PROCESSES and _can_spawn() else "threading"
    return _results(work, items, title, backend, min(cpu_count(), _MOST_WORKERS), scheduler)


def run_jobs(
    work: Callable[[Item], object],
    items: Sequence[Item],
    title: str,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Run long jobs, `jobs` at a time in processes of their own. The first error ends the run."""
    from joblib import cpu_count

    count = (jobs or cpu_count()) if _can_spawn() else 1
    for result in _results(work, items, title, "loky", count, scheduler):
        if isinstance(result, EcgError):
            raise result


def _can_spawn() -> bool:
    return not getattr(sys, "frozen", False)  # joblib's processes need a Python to start


def _results(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    title: str,
    backend: str,
    count: int,
    scheduler: str | None,
) -> Iterator[Result | EcgError]:
    from joblib import Parallel, delayed

    attempt, count = partial(_attempt, work), max(1, min(len(items), count))
    # Where other processes do the work, this one is spared the seconds that torch takes to load.
    works_here = not scheduler and (backend == "threading" or count == 1)
    with _keeping_thread_count() if works_here else nullcontext():
        if scheduler:
            results = _on_cluster(attempt, items, scheduler)
        else:
            parallel = Parallel(count, backend, return_as="generator")
            results = parallel(map(delayed(attempt), items))
        hidden = True if len(items) < 2 else None
        yield from tqdm(results, title, len(items), leave=False, disable=hidden)


@contextmanager
def _keeping_thread_count() -> Iterator[None]:
    import torch

    before = torch.get_num_threads()
    try:
        yield
    finally:
        torch.set_num_threads(before)


def _attempt(work: Callable[[Item], Result], item: Item) -> Result | EcgError:
    import torch

    torch.set_num_threads(1)  # OpenMP keeps this for each thread
    try:
        return work(item)
    except EcgError as error:
        return EcgError(str(error))  # the plain kind is sure to cross to another process


def _on_cluster(
    work: Callable[[Item], Result], items: Sequence[Item], address: str
) -> Iterator[Result]:
    # Not joblib's Dask backend: given a cluster with one thread, that works here in its place.
    try:
        from distributed import Client, KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm.core import CommClosedError
    except ImportError as error:
        raise EcgError(
            "--scheduler needs the Python package, and: pip install distributed"
        ) from error
    try:
        client: Any = Client(address, timeout=_CONNECT_S)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise EcgError(f"Cannot reach the Dask scheduler at {address}: {error}") from error
    with _without_dasks_log(), client:
        if not client.nthreads():
            raise EcgError(f"The Dask scheduler at {address} has no workers.")
        try:
            for future in client.map(work, items, pure=False):
                yield future.result()
        except (CancelledError, CommClosedError, ClosedClientError) as error:
            raise EcgError(f"The Dask scheduler at {address} went away before the end.") from error
        except KilledWorker as error:
            raise EcgError(f"The Dask workers at {address} keep dying on one job.") from error


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """Dask logs a traceback for each try to reach a lost scheduler; we say it in one line."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(before)
