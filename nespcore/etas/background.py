"""The background: a Gaussian kernel on every event, weighted by its probability φ."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from .. import _parallel
from .._checks import Floats
from ..catalog import KM_PER_DEGREE
from .branching import uniform_points
from .history import Domain, History
from .kernel_sums import EXACT, ROUGH, KernelSum, direct_sum, fastest_sum, peak_height
from .offspring import RegionMass
from .rate import profile
from .steps import Steps

NEIGHBOURS = 5
MIN_BANDWIDTH = 0.05 * KM_PER_DEGREE

_SMALLEST = 1e-100
_FRESH_TOLERANCE = 8e-3  # of the last step, which is about the error that it leaves
_MEMORY = 6
_MAX_ITERATIONS = 300


@dataclass(frozen=True, eq=False)
class Smoothing:
    """A kernel's width is the distance to this nearest neighbour, and at least so many km."""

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
    tasks = _parallel.chunks(len(points), 8192)
    found = _parallel.thread_map(lambda task: tree.query(points[task], nearest)[0], tasks, workers)
    return np.concatenate(found)


@dataclass(frozen=True, eq=False)
class Kernels:
    """The kernels on the events of a history."""

    smoothing: Smoothing
    bandwidth: Floats
    kernel_sum: KernelSum
    mass: Floats  # of each, inside the region

    @classmethod
    def on(
        cls, history: History, smoothing: Smoothing, region: RegionMass | None, workers: int | None
    ) -> "Kernels":
        """Without a region they serve a simulation, which needs no masses and only rough sums."""
        bandwidth = smoothing.bandwidths(history, workers)
        # A uniform share lies under the adaptive map, so its kernels' far tails do not matter.
        accuracy = ROUGH if region is None or smoothing.uniform_share else EXACT
        mass = np.empty(0) if region is None else region.of_gaussians(bandwidth)
        return cls(
            smoothing,
            bandwidth,
            fastest_sum(history.x, history.y, bandwidth, workers, accuracy),
            mass,
        )

    def at_events(self, probability: Floats) -> tuple[Floats, Floats]:
        """Their sum at each event, and the height of its own kernel in that sum at φ = 1."""
        total, peak = self.kernel_sum(probability), peak_height(self.bandwidth)
        if self.smoothing.leaves_own_out:
            return np.maximum(total - peak * probability, 0), np.zeros(len(peak))
        return total, peak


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
        self, time: Floats, kernels: Kernels, probability: Floats
    ) -> tuple[Floats, Floats]:
        """The rate that these probabilities give at their events, and each one's own part of it."""
        total, own = kernels.at_events(probability)
        level = self.profile(time)
        return level * (self.mu * total + self.floor), level * self.mu * own

    def map_at(self, x: Floats, y: Floats, workers: int | None) -> Floats:
        """Events a km² over the whole period, at other points inside the region."""
        n = len(self.bandwidth)
        points = np.hstack([self.centres, [x, y]])
        widths = np.append(self.bandwidth, np.full(len(x), self.bandwidth.min()))
        kernel_sum = direct_sum(points[0], points[1], widths, workers, np.arange(len(widths)) >= n)
        return self.mu * kernel_sum(np.append(self.probability, np.zeros(len(x))))[n:] + self.floor

    def draw(self, rng: np.random.Generator) -> Floats:
        """Rows of time, x and y."""
        kernel = np.repeat(np.arange(len(self.bandwidth)), rng.poisson(self.mu * self.probability))
        points = self.centres[:, kernel] + self.bandwidth[kernel] * rng.normal(
            size=(2, len(kernel))
        )
        flat_map, anywhere = self.domain.flat_map, rng.poisson(self.floor * self.domain.area)
        points = np.hstack(
            [points[:, flat_map.contains(*points)], uniform_points(flat_map, anywhere, rng)]
        )
        return np.array([self.profile.draw(self.domain.duration, points.shape[1], rng), *points])

    def probabilities(self, history: History, triggered: Floats, workers: int | None) -> Floats:
        """φ of other events, with the map drawn again from them."""
        kernels = Kernels.on(history, self.smoothing, None, workers)
        alone = self.mu * self.profile(history.time) * peak_height(kernels.bandwidth)
        latest = np.maximum(alone / (alone + triggered), _SMALLEST)

        def update(probability: Floats) -> Floats:
            nonlocal latest
            rate, own = self.rate_at_events(history.time, kernels, probability)
            latest = updated(probability, rate, own, triggered)
            return latest

        fixed_point(update, latest, _FRESH_TOLERANCE)
        return latest


@dataclass(frozen=True, eq=False)
class Layout:
    """What a fit holds fixed while φ and the parameters change."""

    domain: Domain
    history: History
    kernels: Kernels
    changes: Floats  # the times at which the rate may change
    productivity: Steps  # the factor on all triggering at each time

    def background(self, probability: Floats, count: float = 1.0) -> Background:
        history, smoothing = self.history, self.kernels.smoothing
        targets = history.time[history.is_target], probability[history.is_target]
        return Background(
            self.domain,
            smoothing,
            np.array([history.x, history.y]),
            self.kernels.bandwidth,
            probability,
            profile(*targets, self.changes, self.domain.duration),
            count * (1 - smoothing.uniform_share) / float(np.sum(probability * self.kernels.mass)),
            count,
        )

    def density(self, probability: Floats) -> tuple[Floats, Floats]:
        """As `rate_at_events`, scaled to one event in the region and the period."""
        unit = self.background(probability)
        return unit.rate_at_events(self.history.time, self.kernels, probability)


def updated(probability: Floats, background: Floats, own_peak: Floats, triggered: Floats) -> Floats:
    """One step towards the fixed point, exact in each event's own kernel.

    With b the background less the event's own share, φ = (b + g·φ)/(b + g·φ + τ) is a quadratic.
    Plain substitution would crawl for an isolated event whose g is close to τ.
    """
    others = np.maximum(background - own_peak * probability, 1e-12 * background)
    linear = others + triggered - own_peak
    root = np.hypot(linear, 2 * np.sqrt(own_peak * others))
    # The two forms of the root avoid cancellation on either side.
    numerator = np.where(linear > 0, 2 * others, root - linear)
    return np.clip(numerator / np.where(linear > 0, linear + root, 2 * own_peak), _SMALLEST, 1)


def fixed_point(
    update: Callable[[Floats], Floats], start: Floats, tolerance: float
) -> tuple[Floats, bool]:
    """Iterate on ln φ with Anderson acceleration (Walker & Ni 2011, doi:10.1137/10078356X).

    Returns the last argument of `update`, and whether it moved by less than the tolerance.
    """
    probability, last_size = start, np.inf
    images: list[Floats] = []
    residuals: list[Floats] = []
    for _ in range(_MAX_ITERATIONS):
        evaluated, image = probability, update(probability)
        if np.abs(image - probability).max() < tolerance:
            return evaluated, True
        # Weighting by φ keeps events that are surely triggered from steering the mixture.
        residual = np.log(image / probability) * np.sqrt(np.maximum(image, probability))
        size = float(np.sum(residual**2))
        keep = 0 if size > 2 * last_size else _MEMORY
        images = [*images[len(images) - min(keep, len(images)) :], np.log(image)]
        residuals = [*residuals[len(residuals) - len(images) + 1 :], residual]
        last_size = size
        gram = np.einsum("in,jn->ij", residuals, residuals)
        mixture = np.linalg.solve(gram + np.diag(1e-8 * np.diag(gram) + 1e-300), np.ones(len(gram)))
        leap = np.einsum("i,in->n", mixture / mixture.sum(), images) - images[-1]
        probability = np.clip(image * np.exp(np.clip(leap, -2, 2)), _SMALLEST, 1)
    return evaluated, False
