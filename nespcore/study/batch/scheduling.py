"""Where and when each job runs. Files are read here, once, and their jobs follow together."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ... import _parallel, _processes
from ..._errors import InputError, collected_warnings
from ...catalog import as_region, checked_moho, select
from ...io import read_catalog
from ..analysis import analyze
from ..settings import recorded_seed
from .plan import Job
from .tables import Outcome

# From this many events, a study spends its time in kernels that use all the threads.
LARGE = 10_000
# Processes take a second or two to start, which fewer jobs without simulations do not repay.
_FEWEST_QUICK_JOBS = 10
# Each waiting job holds its catalogue, so not all are sent at once.
_MOST_WAITING, _MOST_WAITING_EVENTS = 256, 20_000_000
_SELECTING = ("min_magnitude", "region", "exclude", "start", "end", "min_depth", "max_depth")


@dataclass(frozen=True)
class _Work:
    """A job with its files read, so that it can run anywhere."""

    catalog: pd.DataFrame
    settings: dict[str, Any]
    seed: int
    warnings: list[str]  # of reading

    def run(self, threads: int) -> Outcome:
        try:
            study = analyze(self.catalog, rng=self.seed, workers=threads, **self.settings)
        except Exception as error:  # whatever stops one job must not stop the others
            return _described(error)
        study.results["warnings"][:0] = self.warnings
        return study

    def is_large(self) -> bool:
        if len(self.catalog) < LARGE:
            return False
        limits = {key: value for key, value in self.settings.items() if key in _SELECTING}
        try:
            with collected_warnings():
                return len(select(self.catalog, **limits)) >= LARGE
        except Exception:  # the study will give its own reason
            return False


def outcomes_of(
    jobs: Sequence[Job], threads: int, executor: Executor | None
) -> Generator[tuple[Job, Outcome], None, None]:
    """Each job with its study or its error, as they end. Closing it stops the rest."""
    count = 1 if executor is not None else _side_by_side(jobs, threads)
    pool = _processes.Processes(count) if count > 1 else None
    # A spare job for each process keeps it busy while a file is read or a study is saved.
    queue = _Queue(2 * count if pool else _MOST_WAITING, threads if pool else None)

    def run_on_one_catalog(group: list[Job]) -> Iterator[tuple[Job, Outcome]]:
        for job, work in _prepared(group):
            if isinstance(work, str):
                yield job, work
            elif executor is not None:
                yield from queue.add(job, work, executor.submit, threads)
            elif pool and not work.is_large():
                yield from queue.add(job, work, pool.submit, threads // count)
            else:
                yield job, work.run(threads)
                yield from queue.ended(keep=_MOST_WAITING)

    try:
        for group in _by_catalog(jobs):
            yield from run_on_one_catalog(group)
        yield from queue.ended(keep=0)
    finally:
        queue.cancel()
        if pool:
            pool.close()


class _Queue:
    """The jobs that were sent away.

    With `retry_threads`, one that is lost on the way runs here instead, on that many threads.
    """

    def __init__(self, length: int, retry_threads: int | None) -> None:
        self._length, self._retry_threads = length, retry_threads
        self._waiting: dict[Future[Outcome], tuple[Job, _Work]] = {}

    def add(
        self, job: Job, work: _Work, submit: Callable[..., Future[Outcome]], threads: int
    ) -> Iterator[tuple[Job, Outcome]]:
        try:
            with _parallel.naming_a_loss():
                self._waiting[submit(partial(work.run, threads))] = job, work
        except Exception as error:
            yield job, self._after_loss(work, error)
        yield from self.ended(keep=self._length - 1)

    def ended(self, keep: int) -> Iterator[tuple[Job, Outcome]]:
        """Those that have ended, and more until at most `keep` are left."""
        while (
            len(self._waiting) > keep
            or sum(len(work.catalog) for _, work in self._waiting.values()) > _MOST_WAITING_EVENTS
            or any(future.done() for future in self._waiting)
        ):
            for future in wait(self._waiting, return_when=FIRST_COMPLETED).done:
                job, work = self._waiting.pop(future)
                try:
                    with _parallel.naming_a_loss():
                        outcome = future.result()
                except Exception as error:  # a worker died, or the executor broke
                    outcome = self._after_loss(work, error)
                yield job, outcome

    def cancel(self) -> None:
        for future in self._waiting:
            future.cancel()

    def _after_loss(self, work: _Work, error: Exception) -> Outcome:
        return work.run(self._retry_threads) if self._retry_threads else _described(error)


def _side_by_side(jobs: Sequence[Job], threads: int) -> int:
    are_quick = all(job.settings.get("simulations") == 0 for job in jobs)
    if (are_quick and len(jobs) < _FEWEST_QUICK_JOBS) or not _processes.can_start():
        return 1
    return min(threads, len(jobs))


def _by_catalog(jobs: Sequence[Job]) -> list[list[Job]]:
    groups: dict[object, list[Job]] = {}
    for job in jobs:
        groups.setdefault((job.paths, repr(sorted(job.reading.items()))), []).append(job)
    return list(groups.values())


def _prepared(group: list[Job]) -> Iterator[tuple[Job, _Work | str]]:
    try:
        with collected_warnings() as warnings:
            catalog = read_catalog(group[0].paths, **group[0].reading)
    except Exception as error:
        yield from ((job, _described(error)) for job in group)
        return
    for job in group:
        try:
            settings = _without_files(job.settings)
            # Drawn here, since each process would get the same copy of a generator.
            seed = recorded_seed(settings.pop("seed", 0))
        except Exception as error:
            yield job, _described(error)
        else:
            yield job, _Work(catalog, settings, seed, warnings)


def _without_files(settings: Mapping[str, Any]) -> dict[str, Any]:
    read = dict(settings)
    for key, value in settings.items():
        if isinstance(value, Path):
            read[key] = checked_moho(value) if key == "moho" else as_region(value, key)
    return read


def _described(error: Exception) -> str:
    if isinstance(error, _parallel.LostExecutorError):
        return f"{_parallel.LOST} Finished jobs are saved: run the batch again, and it resumes."
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
