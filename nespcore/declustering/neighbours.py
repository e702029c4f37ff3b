"""Declustering by cutting the links between nearest neighbours."""

from dataclasses import dataclass

import numpy as np

from .. import _checks, _parallel
from .._checks import Floats, Integers, Mask, Seed
from .._errors import warn
from ..catalog import Events
from .contract import Declusterer, largest_of_each, roots
from .modes import threshold_of
from .proximity import Metric, Tree

_SHUFFLES_PER_TASK = 10


@dataclass(frozen=True)
class NeighbourThreshold(Declusterer):
    """Links with log10 η below a threshold make families, and the largest of each is kept.

    The threshold is by default where two Gaussians fitted to log10 η cross. Zaliapin & Ben-Zion
    (2013), doi:10.1002/jgrb.50179.
    """

    d: float = 1.6
    b: float = 1.0
    distance: str = "epicentral"
    threshold: float | None = None

    def __post_init__(self) -> None:
        Metric(self.d, self.b, self.distance)
        if self.threshold is not None:
            _checks.number(self.threshold, "threshold")

    def mainshocks(self, events: Events, rng: Seed, workers: int) -> Integers:
        parent, log_eta = Tree(events, Metric(self.d, self.b, self.distance)).parents(workers)
        is_linked, _ = _strong_links(log_eta, self.threshold)
        return largest_of_each(roots(parent, is_linked), events.magnitude)


@dataclass(frozen=True)
class NeighbourThinning(Declusterer):
    """Events are kept at random, the more often the farther they are from their parents.

    With b = 0, the events above `threshold` are moved to uniform times `n_shuffles` times, and κ
    is an event's proximity to the others of such a catalogue. It is background with probability
    min(1, 10^(log10 η − mean log10 κ + alpha0)), and then stands for its descendants, even larger
    ones. At alpha0 = 0 about a quarter of the independent events are lost.
    Zaliapin & Ben-Zion (2020), doi:10.1029/2018JB017120.
    """

    d: float = 1.6
    distance: str = "epicentral"
    threshold: float | None = None
    alpha0: float = 0.0
    n_shuffles: int = 100

    def __post_init__(self) -> None:
        Metric(self.d, 0, self.distance)
        if self.threshold is not None:
            _checks.number(self.threshold, "threshold")
        _checks.number(self.alpha0, "alpha0", -20, 20)
        _checks.integer(self.n_shuffles, "n_shuffles", 1, 1e5)

    def mainshocks(self, events: Events, rng: Seed, workers: int) -> Integers:
        generator = _checks.generator(rng)
        tree = Tree(events, Metric(self.d, 0, self.distance))
        parent, log_eta = tree.parents(workers)
        is_linked, is_clustered = _strong_links(log_eta, self.threshold)
        # Thinning would remove a quarter of a catalogue that has no clusters at all.
        if is_clustered:
            usual = self._mean_log_kappa(tree, np.flatnonzero(~is_linked), generator, workers)
            probability = 10 ** np.minimum(log_eta - usual + float(self.alpha0), 0)
            is_dropped = generator.random(len(events)) >= probability
            # The first events may precede every shuffled one; there the threshold decides.
            is_linked = np.where(np.isnan(probability), is_linked, is_dropped)
        return roots(parent, is_linked)

    def _mean_log_kappa(self, tree: Tree, sources: Integers, rng: Seed, workers: int) -> Floats:
        """Over the shuffles in which the event has an earlier source."""
        seeds = _checks.streams(rng, int(self.n_shuffles))

        def total_and_count(task: slice) -> Floats:
            generators = map(np.random.default_rng, seeds[task])
            log_kappa = np.array([tree.proximity_at_random(sources, each) for each in generators])
            return np.array([np.nansum(log_kappa, axis=0), np.isfinite(log_kappa).sum(axis=0)])

        tasks = _parallel.chunks(len(seeds), _SHUFFLES_PER_TASK)
        total, count = np.sum(_parallel.thread_map(total_and_count, tasks, workers), axis=0)
        mean: Floats = total / np.where(count > 0, count, np.nan)
        return mean


def _strong_links(log_eta: Floats, threshold: float | None) -> tuple[Mask, bool]:
    """The events below the threshold, and whether it was given or lies between two modes."""
    if threshold is not None:
        return log_eta < float(threshold), True
    found = threshold_of(log_eta)
    if not found.has_two_modes and np.isfinite(found.value):
        warn(
            "The nearest-neighbour proximities show no second mode: the events are few, hardly "
            "clustered, or all of one sequence. Only those with η below a hundredth of the median "
            "count as clustered. Set threshold= to choose the cut in log10 η."
        )
    return log_eta < found.value, found.has_two_modes
