"""The one loop of every null test: a null draws, a declusterer marks, a statistic measures."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from .._checks import Floats, Mask, Seed
from .._errors import TooFewEventsError, collected_warnings
from ..catalog import NO_GAPS, Events, Gaps
from ..declustering import Declusterer
from ..etas import RunawayError
from .nulls import Null, PoissonNull
from .repetition import Runner

Measured = TypeVar("Measured")


@dataclass(frozen=True, eq=False)
class Experiment(Generic[Measured]):
    null: Null
    declusterer: Declusterer | None
    statistic: Callable[[Events, Floats], Measured]  # of the events and their probabilities

    def measure(self, events: Events, rng: Seed, workers: int) -> Measured:
        """The path of the real catalogue, and of each simulated one."""
        probability = np.ones(len(events))
        if self.declusterer is not None:
            probability = self.declusterer.probabilities(events, rng, workers)
        counted = events.row >= 0
        return self.statistic(events[counted], probability[counted])

    def simulate(self, count: int, per_task: int, runner: Runner) -> "Trials[Measured]":
        return Trials.of(runner.each(self.null.title, self.trial, count, per_task))

    def trial(self, rng: np.random.Generator) -> tuple[float, Measured | None]:
        size = np.inf
        with suppress(TooFewEventsError, RunawayError):
            events = self.null.draw(rng)
            size = float(np.sum(events.row >= 0))
            return size, self.measure(events, rng, 1)
        return size, None


def poisson_null(
    name: str,
    events: Events,
    kept: Mask,
    declusterer: Declusterer | None,
    least: float,
    runner: Runner,
    *,
    gaps: Gaps = NO_GAPS,
) -> PoissonNull:
    """For the events that a declusterer kept, at this least probability, or for all without one."""
    if not kept.any():
        raise TooFewEventsError("Declustering leaves no events.")
    if declusterer is None or kept.all():
        return PoissonNull.of(name, events[kept], gaps)

    def count_kept(drawn: Events) -> float:
        with collected_warnings():
            return float(
                np.sum(declusterer.probabilities(drawn, runner.random, runner.workers) >= least)
            )

    return PoissonNull.of(name, events[kept], gaps).through(
        events[~kept], count_kept, runner.random
    )


@dataclass(frozen=True, eq=False)
class Trials(Generic[Measured]):
    sizes: Floats  # of the catalogues as drawn; infinite for one that ran away
    values: list[Measured | None]  # None if it ran away or was too small

    @classmethod
    def of(cls, outcomes: Sequence[tuple[float, Measured | None]]) -> "Trials[Measured]":
        sizes, values = zip(*outcomes, strict=True)
        return cls(np.array(sizes), list(values))
