"""The background's rate in space and time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._checks import Floats
from ..branching import uniform_points
from ..domain.history import Domain, History
from ..domain.steps import Steps
from .gaussian_sums import EXACT, ROUGH, GaussianMap, peak_height
from .probabilities import SMALLEST, fixed_point, updated
from .rate import profile
from .smoothing import Gaussians, Smoothing

_LEAST_WEIGHT = 2e-3  # of a Gaussian in the rough map
_FRESH_TOLERANCE = 8e-3  # of the last step, which is about the error that it leaves


@dataclass(frozen=True, eq=False)
class Background:
    """The rate s(t)·(μ·Σ φ_j·Gauss(r_j; h_j) + floor), where s integrates to 1 over the period."""

    domain: Domain
    smoothing: Smoothing
    centres: Floats  # a row of x and one of y
    bandwidth: Floats
    probability: Floats
    profile: Steps  # s
    mu: float
    count: float  # the events that it expects in the region and the period

    @property
    def floor(self) -> float:
        return self.count * self.smoothing.uniform_share / self.domain.area

    @property
    def recorded(self) -> Steps:
        """s, and 0 in the gaps."""
        return self.profile * self.domain.observed

    @property
    def whole_count(self) -> float:
        """As `count`, but over the whole plane."""
        return float(self.mu * self.probability.sum() + self.count * self.smoothing.uniform_share)

    def rate_at_events(
        self, time: Floats, gaussians: Gaussians, probability: Floats
    ) -> tuple[Floats, Floats]:
        """The rate that these probabilities give at their events, and each one's own part of it."""
        total, own = gaussians.at_events(probability)
        level = self.profile(time)
        return level * (self.mu * total + self.floor), level * self.mu * own

    def map_at(self, x: Floats, y: Floats, workers: int | None) -> Floats:
        """Events a km² over the whole period, at other points inside the region."""
        exact = GaussianMap.of(self.centres, self.bandwidth, self.probability, EXACT)
        return self.mu * exact(x, y, workers) + self.floor

    def rough_map_at(self, x: Floats, y: Floats, workers: int | None) -> Floats:
        return self.mu * self._rough_map(x, y, workers) + self.floor

    @cached_property
    def _rough_map(self) -> GaussianMap:
        counts = self.probability >= min(_LEAST_WEIGHT, self.probability.max())
        return GaussianMap.of(
            self.centres[:, counts], self.bandwidth[counts], self.probability[counts], ROUGH
        )

    def draw(self, rng: np.random.Generator) -> Floats:
        """Rows of time, x and y."""
        points = self.draw_places(1, rng)
        return np.array([self.recorded.draw(self.domain.duration, points.shape[1], rng), *points])

    def draw_renewal(self, q_t: float, rng: np.random.Generator) -> Floats:
        """As `draw`, with q-exponential intervals before the rate stretches them."""
        points = rng.permutation(self.draw_places(1, rng), axis=1)
        waits = rng.standard_exponential(points.shape[1] + 1)
        ends = np.cumsum(waits if q_t == 1 else np.abs(np.expm1((q_t - 1) * waits)))
        return np.array(
            [self.recorded.quantile(self.domain.duration, ends[:-1] / ends[-1]), *points]
        )

    def draw_places(self, periods: float, rng: np.random.Generator) -> Floats:
        """Those of so many times the period's events."""
        centre = np.repeat(
            np.arange(len(self.bandwidth)), rng.poisson(periods * self.mu * self.probability)
        )
        points = self.centres.take(centre, axis=1) + self.bandwidth[centre] * rng.normal(
            size=(2, len(centre))
        )
        flat_map, anywhere = (
            self.domain.flat_map,
            rng.poisson(periods * self.floor * self.domain.area),
        )
        return np.hstack(
            [points[:, flat_map.contains(*points)], uniform_points(flat_map, anywhere, rng)]
        )

    def probabilities(self, history: History, triggered: Floats, workers: int | None) -> Floats:
        """φ of other events, with the map drawn again from them."""
        gaussians = Gaussians.on(history, self.smoothing, None, workers)
        alone = self.mu * self.profile(history.time) * peak_height(gaussians.bandwidth)
        latest = np.maximum(alone / (alone + triggered), SMALLEST)

        def update(probability: Floats) -> Floats:
            nonlocal latest
            rate, own = self.rate_at_events(history.time, gaussians, probability)
            latest = updated(probability, rate, own, triggered)
            return latest

        fixed_point(update, latest, _FRESH_TOLERANCE)
        return latest


@dataclass(frozen=True, eq=False)
class FixedParts:
    """What a fit holds fixed while φ and the parameters change."""

    domain: Domain
    history: History
    gaussians: Gaussians
    changes: Floats  # the times at which the rate may change
    productivity: Steps  # the factor on all triggering at each time

    def background(self, probability: Floats, count: float = 1.0) -> Background:
        history, smoothing = self.history, self.gaussians.smoothing
        targets = history.time[history.is_target], probability[history.is_target]
        inside = float(np.sum(probability * self.gaussians.mass))
        return Background(
            domain=self.domain,
            smoothing=smoothing,
            centres=np.array([history.x, history.y]),
            bandwidth=self.gaussians.bandwidth,
            probability=probability,
            profile=profile(*targets, self.changes, self.domain),
            mu=count * (1 - smoothing.uniform_share) / inside,
            count=count,
        )

    def density(self, probability: Floats) -> tuple[Floats, Floats]:
        """As `rate_at_events`, scaled to one event in the region and the period."""
        unit = self.background(probability)
        return unit.rate_at_events(self.history.time, self.gaussians, probability)
