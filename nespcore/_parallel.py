"""Threads that live for one call."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from . import _checks
from ._errors import InputError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def worker_count(workers: int | None) -> int:
    """Resolve `workers=`: None means NESPCORE_WORKERS or else every core, -1 every core."""
    if workers is None and (setting := os.environ.get("NESPCORE_WORKERS", "").strip()):
        if not setting.isdecimal() or int(setting) < 1:
            raise InputError(f"NESPCORE_WORKERS must be a whole number from 1 up, not {setting!r}.")
        return int(setting)
    if workers is None or workers == -1:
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
