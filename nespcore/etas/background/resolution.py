"""How finely the background's map is drawn.

Each half of the events, early and late, draws a map that the other half judges. Leaving out single
events would not do: the rest of a swarm would vouch for Gaussians as narrow as the swarm.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..._checks import Floats, Mask
from ..domain.history import History
from ..triggering.offspring import RegionMass
from .gaussian_sums import ROUGH, direct_sum
from .smoothing import Smoothing, neighbour_distances

NEIGHBOURS = (2, 4, 6, 10, 16, 24, 40, 60)
WIDTHS = 2.0 ** np.arange(-6, 8)  # km

_FEWEST_ANCHORS = 60
_MOST_JUDGES = 6000
_LEAST_SHARE = 1e-3
_WORTH_A_STEP = 0.5  # in log-likelihood


@dataclass(frozen=True, eq=False)
class SmoothingSearch:
    """The smoothings that may be chosen, and the events that they are to draw."""

    history: History
    mass: RegionMass
    area: float
    neighbours: Sequence[int]
    widths: Sequence[float]
    uniform_share: float | None  # if it is fixed
    workers: int

    def best(self, start: Smoothing, probability: Floats, triggered: Floats) -> Smoothing:
        """Climb from the start. `triggered` is in events a km² over the whole period."""
        history = self.history
        points = np.column_stack([history.x, history.y])
        # Widths follow the background's own density, so aftershocks do not count as neighbours.
        likely = probability >= min(0.5, np.sort(probability)[-_FEWEST_ANCHORS:][0])
        late = np.arange(len(history)) >= np.median(np.flatnonzero(likely))
        targets = np.flatnonzero(history.is_target)
        judges = np.zeros(len(history), dtype=bool)
        judges[targets[:: len(targets) // _MOST_JUDGES + 1]] = True
        distances = np.empty((len(history), len(self.neighbours)))
        # Half as many neighbours among half of the events give the widths of the whole map.
        ranks = [(count + 1) // 2 for count in self.neighbours]
        for half in (late, ~late):
            distances[half] = neighbour_distances(
                points[half], points[half & likely], ranks, self.workers
            )

        @cache
        def judged(place: tuple[int, int]) -> tuple[float, float]:
            bandwidth = np.maximum(distances[:, place[0]], self.widths[place[1]])
            density = self._from_other_half(bandwidth, probability, late, judges)
            return self._mixed(density, triggered[judges], probability[judges].sum(), len(targets))

        place = self.neighbours.index(start.neighbours), self.widths.index(start.min_bandwidth)
        while True:
            i, j = place
            # A least width that few Gaussians reach changes little, so longer strides are tried.
            near = [(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1), (i, j + 3), (i - 1, j + 1)]
            near = [
                (i, j)
                for i, j in near
                if 0 <= i < len(self.neighbours) and 0 <= j < len(self.widths)
            ]
            best = max([place, *near], key=judged)
            if judged(best)[0] < judged(place)[0] + _WORTH_A_STEP:
                chosen = self.neighbours[i], self.widths[j], judged(place)[1]
                return Smoothing(*chosen, leaves_own_out=True, anchors=points[likely])
            place = best

    def _from_other_half(
        self, bandwidth: Floats, probability: Floats, late: Mask, judges: Mask
    ) -> Floats:
        gaussian_sum = direct_sum(
            self.history.x, self.history.y, bandwidth, self.workers, judges, ROUGH
        )
        inside = probability * self.mass.of_gaussians(bandwidth)
        by_late, by_early = (
            gaussian_sum(probability * half) / max(inside[half].sum(), 1e-9)
            for half in (late, ~late)
        )
        return np.where(late, by_early, by_late)[judges]

    def _mixed(
        self, density: Floats, triggered: Floats, count: float, n_targets: int
    ) -> tuple[float, float]:
        """The judges' log-likelihood at the best level and uniform share, and that share."""
        parts = np.array([density, np.full(len(density), 1 / self.area)]) * n_targets / len(density)
        share = self.uniform_share or 0.05
        for _ in range(30):
            shares = count * np.array([[1 - share], [share]]) * parts
            rate = shares.sum(axis=0) + triggered
            on_map, anywhere = (shares / rate).sum(axis=1)
            count = max(on_map + anywhere, 1e-9)
            share = self.uniform_share or float(
                np.clip(anywhere / count, _LEAST_SHARE, 1 - _LEAST_SHARE)
            )
        return float(np.log(rate).sum() - count), share
