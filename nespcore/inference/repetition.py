"""Repeating a random experiment, on threads or on an executor, with the same outcome on either."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from .. import _checks, _parallel
from .._checks import Floats
from .._errors import collected_warnings
from .._progress import Progress, Reporter, reporter

Argument = TypeVar("Argument")
Outcome = TypeVar("Outcome")

_FEWEST_FOR_THREADS = 30_000


@dataclass(frozen=True)
class Runner:
    random: np.random.Generator
    workers: int
    executor: Executor | None
    report: Reporter

    @classmethod
    def of(
        cls, rng: _checks.Seed, workers: int | None, executor: Executor | None, progress: Progress
    ) -> "Runner":
        return cls(
            _checks.generator(rng),
            _parallel.worker_count(workers),
            _parallel.checked_executor(executor),
            reporter(progress),
        )

    def for_fits_of(self, n_values: int) -> "Runner":
        """A fit of few values holds the GIL most of the time, so threads would only slow it."""
        return self if n_values >= _FEWEST_FOR_THREADS else replace(self, workers=1)

    def repeat(
        self,
        stage: str,
        experiment: Callable[[np.random.Generator, int], Outcome],
        count: int,
        per_task: int,
    ) -> list[Outcome]:
        """Call `experiment(rng, repeats)` for each task. On an executor it must pickle."""
        sizes = [task.stop - task.start for task in _parallel.chunks(count, max(per_task, 1))]
        tasks = list(zip(_checks.streams(self.random, len(sizes)), sizes, strict=True))
        return _parallel.task_map(
            partial(_quietly, experiment),
            tasks,
            self.workers,
            self.executor,
            lambda done: self.report(stage, min(done * sizes[0], count), count),
        )

    def over(
        self, stage: str, trial: Callable[[float, np.random.Generator], Outcome], values: Floats
    ) -> list[Outcome]:
        """One trial at each of some values."""
        tasks = list(zip(_checks.streams(self.random, len(values)), values.tolist(), strict=True))
        return _parallel.task_map(
            partial(_quietly, partial(_swapped, trial)),
            tasks,
            self.workers,
            self.executor,
            lambda done: self.report(stage, done, len(tasks)),
        )

    def each(
        self, stage: str, trial: Callable[[np.random.Generator], Outcome], count: int, per_task: int
    ) -> list[Outcome]:
        """The outcomes of so many single trials."""
        tasks = self.repeat(stage, partial(_several, trial), count, per_task)
        return [outcome for task in tasks for outcome in task]


class Series(Generic[Outcome]):
    """The outcomes of `Runner.each`, drawn only as far as they are asked for."""

    def __init__(self, runner: Runner, stage: str, per_task: int) -> None:
        self._runner, self._stage, self._per_task = runner, stage, per_task
        self._entropy = _checks.streams(runner.random, 1)[0].entropy
        self._outcomes: list[Outcome] = []

    def __len__(self) -> int:
        return len(self._outcomes)

    def first(self, count: int, trial: Callable[[np.random.Generator], Outcome]) -> list[Outcome]:
        runner, size, drawn = self._runner, self._per_task, len(self)
        numbers = range(drawn // size, -(-count // size))
        tasks = [(np.random.SeedSequence(self._entropy, spawn_key=(k,)), size) for k in numbers]
        outcomes = _parallel.task_map(
            partial(_quietly, partial(_several, trial)),
            tasks,
            runner.workers,
            runner.executor,
            lambda done: runner.report(self._stage, min(drawn + done * size, count), count),
        )
        self._outcomes += [outcome for task in outcomes for outcome in task]
        return self._outcomes[:count]


def _swapped(
    trial: Callable[[float, np.random.Generator], Outcome], rng: np.random.Generator, value: float
) -> Outcome:
    return trial(value, rng)


def _several(
    trial: Callable[[np.random.Generator], Outcome], rng: np.random.Generator, count: int
) -> list[Outcome]:
    return [trial(rng) for _ in range(count)]


def _quietly(
    experiment: Callable[[np.random.Generator, Argument], Outcome],
    task: tuple[np.random.SeedSequence, Argument],
) -> Outcome:
    with collected_warnings():
        return experiment(np.random.default_rng(task[0]), task[1])
