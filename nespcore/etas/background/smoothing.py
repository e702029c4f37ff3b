"""The background's map: a Gaussian on every event, weighted by its probability φ."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ... import _parallel
from ..._checks import Floats, Integers
from ...catalog import KM_PER_DEGREE
from ..domain.curve import curve_order
from ..domain.history import History
from ..triggering.offspring import RegionMass
from .gaussian_sums import EXACT, ROUGH, GaussianSum, fastest_sum, peak_height

NEIGHBOURS = 5
MIN_BANDWIDTH = 0.05 * KM_PER_DEGREE


@dataclass(frozen=True, eq=False)
class Smoothing:
    """A Gaussian's width is the distance to this nearest neighbour, and at least so many km."""

    neighbours: int = NEIGHBOURS
    min_bandwidth: float = MIN_BANDWIDTH
    uniform_share: float = 0.0
    leaves_own_out: bool = False  # so that no event is its own evidence of being background
    anchors: Floats | None = None  # the points that count as neighbours; by default every event

    def bandwidths(self, history: History, workers: int | None) -> Floats:
        points = np.column_stack([history.x, history.y])
        anchors = points if self.anchors is None else self.anchors
        distance = neighbour_distances(points, anchors, [self.neighbours], workers)[:, 0]
        return np.maximum(distance, self.min_bandwidth)


def neighbour_distances(
    points: Floats, anchors: Floats, ranks: Sequence[int], workers: int | None
) -> Floats:
    """A column for each rank. The nearest anchor is not counted, as it may be the point itself."""
    tree = scipy.spatial.KDTree(anchors, balanced_tree=False)
    nearest = [min(rank + 1, len(anchors)) for rank in ranks]
    distances = np.empty((len(points), len(ranks)))

    def run(some: Integers) -> None:
        distances[some] = tree.query(points[some], nearest)[0]

    order = curve_order(*points.T)  # for the cache
    _parallel.thread_map(run, [order[task] for task in _parallel.chunks(len(order), 4096)], workers)
    return distances


@dataclass(frozen=True, eq=False)
class Gaussians:
    """The Gaussians on the events of a history."""

    smoothing: Smoothing
    bandwidth: Floats
    gaussian_sum: GaussianSum
    mass: Floats  # of each, inside the region

    @classmethod
    def on(
        cls, history: History, smoothing: Smoothing, region: RegionMass | None, workers: int | None
    ) -> "Gaussians":
        """Without a region they serve a simulation, which needs no masses and only rough sums."""
        bandwidth = smoothing.bandwidths(history, workers)
        # A uniform share lies under the adaptive map, so its Gaussians' far tails do not matter.
        accuracy = ROUGH if region is None or smoothing.uniform_share else EXACT
        mass = np.empty(0) if region is None else region.of_gaussians(bandwidth)
        return cls(
            smoothing,
            bandwidth,
            fastest_sum(history.x, history.y, bandwidth, workers, accuracy),
            mass,
        )

    def at_events(self, probability: Floats) -> tuple[Floats, Floats]:
        """Their sum at each event, and the height of its own Gaussian in that sum at φ = 1."""
        total, peak = self.gaussian_sum(probability), peak_height(self.bandwidth)
        if self.smoothing.leaves_own_out:
            return np.maximum(total - peak * probability, 0), np.zeros(len(peak))
        return total, peak
