"""The one loop of every null test: a null draws, a declusterer marks, a statistic measures."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from .._checks import Floats, Seed
from .._errors import TooFewEventsError
from ..catalog import Events
from ..declustering import Declusterer
from ..etas import RunawayError
from .nulls import Null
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

    def simulate(self, count: int, per_task: int, runner: Runner) -> list[Measured | None]:
        """None stands for a catalogue that ran away or was too small."""
        return runner.each(self.null.title, self._trial, count, per_task)

    def _trial(self, rng: np.random.Generator) -> Measured | None:
        try:
            return self.measure(self.null.draw(rng), rng, 1)
        except (TooFewEventsError, RunawayError):
            return None
