"""Run many tasks on a pool of processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from types import ModuleType
from typing import TypeVar

from solver import ScenarioError
from solver.errors import quoted

_Result = TypeVar("_Result")
_QUEUED_PER_SLOT = 16


def results_in_order(
    tasks: Iterable[Callable[[], _Result]], workers: int, scheduler: str | None
) -> Iterator[_Result]:
    """Yield each task's result in turn. Few are queued at once, so any number fit in memory."""
    if workers < 1:
        raise ScenarioError("workers", "Ask for at least one.")
    if workers == 1 and scheduler is None:
        yield from (task() for task in tasks)
        return
    with _executor(workers, scheduler) as (executor, slots):
        pending: deque[Future[_Result]] = deque()
        for task in tasks:
            with _without_main():
                pending.append(executor.submit(task))
            while pending and (len(pending) >= _QUEUED_PER_SLOT * slots or pending[0].done()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@contextmanager
def _without_main() -> Iterator[None]:
    """Hide the caller's script while a worker may start, or the worker would run it again.

    No task is defined there, and so a script needs no `if __name__ == "__main__"`.
    """
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


@contextmanager
def _executor(workers: int, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """Yield a process pool or a Dask executor, and how many tasks it runs at once."""
    if scheduler is None:
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _exit_with_parent)
        try:
            yield pool, workers
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client
    except ImportError:
        raise ScenarioError("scheduler", 'Dask is missing. Run pip install ".[dask]".') from None
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError):
        raise ScenarioError(
            "scheduler", f"No Dask scheduler answers at {quoted(scheduler)}. Check the address."
        ) from None
    with client:
        yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 1)


def _exit_with_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
