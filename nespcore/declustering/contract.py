"""What every method of declustering offers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._checks import Floats, Integers, Mask, Seed
from .._progress import Progress
from ..catalog import Events, Instant, RegionLike, flaws

# The flaws that change which events a method groups.
SPOILERS = (flaws.kinds.PLACEHOLDER,)


@dataclass(frozen=True)
class Scope:
    """What a method may need to know of the real catalogue before it can mark any."""

    min_magnitude: float | None
    region: RegionLike | None = None
    start: Instant | None = None
    end: Instant | None = None
    workers: int | None = None
    progress: Progress = None


class Declusterer:
    """A method with its options. It treats real and simulated events, in time order, alike.

    A method that forms clusters writes only `mainshocks`.
    """

    def mainshocks(self, events: Events, rng: Seed, workers: int) -> Integers:
        """The position of the event that stands for each one's cluster. There is at least one."""
        raise NotImplementedError

    def probabilities(self, events: Events, rng: Seed, workers: int) -> Floats:
        """How sure the method is that each event is independent: here 1 for a mainshock, else 0."""
        if not len(events):
            return np.empty(0)
        is_main = self.mainshocks(events, rng, workers) == np.arange(len(events))
        return np.asarray(is_main, dtype=float)

    def marked(
        self, catalog: pd.DataFrame, events: Events, rng: Seed, workers: int
    ) -> pd.DataFrame:
        """Every row of the events' catalogue, with the columns that the method adds."""
        mainshock, cluster = np.zeros(len(catalog), dtype=bool), np.full(len(catalog), -1)
        if len(events):
            owner = self.mainshocks(events, rng, workers)
            mainshock[events.row] = is_main = owner == np.arange(len(events))
            cluster[events.row] = (np.cumsum(is_main) - 1)[owner]
        return catalog.assign(mainshock=mainshock, cluster=cluster)


def roots(parent: Integers, is_linked: Mask) -> Integers:
    """The first event of each one's family. Each pass doubles the generations climbed."""
    root = np.where(is_linked, parent, np.arange(len(parent)))
    while not np.array_equal(higher := root[root], root):
        root = higher
    return root


def largest_of_each(root: Integers, magnitude: Floats) -> Integers:
    """The position of the largest event in each one's family, the earliest of equals."""
    by_size = np.argsort(-magnitude, kind="stable")
    best_rank = np.full(len(root), len(root))
    np.minimum.at(best_rank, root[by_size], np.arange(len(root)))
    largest: Integers = by_size[best_rank[root]]
    return largest
