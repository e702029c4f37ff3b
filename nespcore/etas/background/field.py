"""The background's rate in space and time."""

from dataclasses import dataclass

import numpy as np

from ..._checks import Floats
from ..branching import uniform_points
from ..domain.history import Domain, History
from ..domain.steps import Steps
from .gaussian_sums import direct_sum, peak_height
from .probabilities import SMALLEST, fixed_point, updated
from .rate import profile
from .smoothing import Gaussians, Smoothing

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
        n = len(self.bandwidth)
        points = np.hstack([self.centres, [x, y]])
        widths = np.append(self.bandwidth, np.full(len(x), self.bandwidth.min()))
        gaussian_sum = direct_sum(
            points[0], points[1], widths, workers, np.arange(len(widths)) >= n
        )
        return (
            self.mu * gaussian_sum(np.append(self.probability, np.zeros(len(x))))[n:] + self.floor
        )

    def draw(self, rng: np.random.Generator) -> Floats:
        """Rows of time, x and y."""
        centre = np.repeat(np.arange(len(self.bandwidth)), rng.poisson(self.mu * self.probability))
        points = self.centres[:, centre] + self.bandwidth[centre] * rng.normal(
            size=(2, len(centre))
        )
        flat_map, anywhere = self.domain.flat_map, rng.poisson(self.floor * self.domain.area)
        points = np.hstack(
            [points[:, flat_map.contains(*points)], uniform_points(flat_map, anywhere, rng)]
        )
        return np.array([self.profile.draw(self.domain.duration, points.shape[1], rng), *points])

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
            profile=profile(*targets, self.changes, self.domain.duration),
            mu=count * (1 - smoothing.uniform_share) / inside,
            count=count,
        )

    def density(self, probability: Floats) -> tuple[Floats, Floats]:
        """As `rate_at_events`, scaled to one event in the region and the period."""
        unit = self.background(probability)
        return unit.rate_at_events(self.history.time, self.gaussians, probability)
