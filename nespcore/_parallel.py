"""Threads that live for one call, or the caller's executor."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar, cast

from . import _checks
from ._errors import InputError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_MOST_JOBS = 200
LOST = (
    "The executor dropped its tasks: the connection to its scheduler was lost, or it was shut down."
)
# Dask's, which is not imported for them.
_DASK_LOSSES = ("ClosedClientError", "CommClosedError")


class LostExecutorError(ConnectionError):
    """The work was not at fault, and can be run again."""


@contextmanager
def naming_a_loss() -> Iterator[None]:
    """For calls to an executor and its futures, whose own errors for this say nothing."""
    try:
        yield
    except Exception as error:
        if isinstance(error, CancelledError) or type(error).__name__ in _DASK_LOSSES:
            raise LostExecutorError(f"{LOST} Run it again once the scheduler is back.") from error
        raise


def worker_count(workers: int | None) -> int:
    """Resolve `workers=`: None means NESPCORE_WORKERS or else every core, -1 every core."""
    if workers is None and (setting := os.environ.get("NESPCORE_WORKERS", "").strip()):
        if not setting.isdecimal() or int(setting) < 1:
            raise InputError(f"NESPCORE_WORKERS must be a whole number from 1 up, not {setting!r}.")
        return int(setting)
    if workers is None or _checks.number(workers, "workers") == -1:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    return _checks.integer(workers, "workers", 1)


def chunks(length: int, size: int) -> list[slice]:
    """Cut a range in a way that ignores the number of workers, so that results do too."""
    return [slice(start, min(start + size, length)) for start in range(0, length, size)]


def thread_map(
    function: Callable[[Task], Outcome],
    tasks: Sequence[Task],
    workers: int | None,
    on_done: Callable[[int], None] | None = None,
) -> list[Outcome]:
    """Run the tasks and return their outcomes in order. Ctrl-C acts between tasks."""
    count = min(worker_count(workers), len(tasks))
    pool = ThreadPoolExecutor(count, "nespcore") if count > 1 else None
    outcomes = []
    try:
        for outcome in pool.map(function, tasks) if pool else map(function, tasks):
            outcomes.append(outcome)
            if on_done:
                on_done(len(outcomes))
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
    return outcomes


def checked_executor(executor: Executor | None) -> Executor | None:
    # A Dask client's futures are its own kind, so it is asked for an executor.
    if executor is not None and hasattr(executor, "get_executor"):
        return cast(Executor, executor.get_executor(pure=False))
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}.")
    return executor


def task_map(
    function: Callable[[Task], Outcome],
    tasks: Sequence[Task],
    workers: int | None,
    executor: Executor | None,
    on_done: Callable[[int], None],
) -> list[Outcome]:
    """As `thread_map`, but on the executor if there is one."""
    if executor is None:
        return thread_map(function, tasks, workers, on_done)
    # The function carries the data and travels with each job, so jobs are kept few.
    jobs = chunks(len(tasks), len(tasks) // _MOST_JOBS + 1)
    with naming_a_loss():
        futures = [executor.submit(_run_all, function, tasks[job]) for job in jobs]
    outcomes: list[Outcome] = []
    try:
        for future in futures:
            with naming_a_loss():
                outcomes += future.result()
            on_done(len(outcomes))
    finally:
        for future in futures:
            future.cancel()
    return outcomes


def _run_all(function: Callable[[Task], Outcome], tasks: Sequence[Task]) -> list[Outcome]:
    return [function(task) for task in tasks]
