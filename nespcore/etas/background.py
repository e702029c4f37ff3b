"""The background: a Gaussian kernel on every event, weighted by its probability φ."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from .. import _parallel
from .._checks import Floats
from ..catalog import KM_PER_DEGREE
from .history import Domain, History
from .kernel_sums import fastest_sum, peak_height

NEIGHBOURS = 5
MIN_BANDWIDTH = 0.05 * KM_PER_DEGREE

_SMALLEST = 1e-100
_MEMORY = 6
_MAX_ITERATIONS = 300


@dataclass(frozen=True)
class Smoothing:
    """A kernel's width is the distance to this nearest neighbour, and at least so many km."""

    neighbours: int
    min_bandwidth: float

    def bandwidths(self, history: History, workers: int | None) -> Floats:
        return bandwidths(history.x, history.y, self.neighbours, self.min_bandwidth, workers)


@dataclass(frozen=True, eq=False)
class Background:
    """The rate μ·u(x, y), as fitted to a history."""

    domain: Domain
    smoothing: Smoothing
    centres: Floats  # a row of x and one of y
    bandwidth: Floats
    probability: Floats
    mu: float
    count: float  # the events that it expects in the region and the period

    def expected_until(self, time: Floats) -> Floats:
        return self.count * time / self.domain.duration

    def draw(self, rng: np.random.Generator) -> Floats:
        """Rows of time, x and y."""
        kernel = np.repeat(np.arange(len(self.bandwidth)), rng.poisson(self.mu * self.probability))
        points = self.centres[:, kernel] + self.bandwidth[kernel] * rng.normal(
            size=(2, len(kernel))
        )
        points = points[:, self.domain.flat_map.contains(*points)]
        return np.array([rng.uniform(0, self.domain.duration, points.shape[1]), *points])

    def probabilities(self, history: History, triggered: Floats, workers: int | None) -> Floats:
        """φ of other events, with u built from them."""
        bandwidth = self.smoothing.bandwidths(history, workers)
        kernel_sum = fastest_sum(history.x, history.y, bandwidth, workers)
        scale = self.mu / self.domain.duration
        own_peak = scale * peak_height(bandwidth)

        def update(probability: Floats) -> Floats:
            return updated(probability, scale * kernel_sum(probability), own_peak, triggered)

        start = own_peak / (own_peak + triggered)
        return fixed_point(update, np.maximum(start, _SMALLEST), 1e-3)[0]


def bandwidths(
    x: Floats, y: Floats, neighbours: int, minimum: float, workers: int | None
) -> Floats:
    """The distance from each event to its n-th nearest neighbour, or the minimum."""
    points = np.column_stack([x, y])
    tree = scipy.spatial.KDTree(points, balanced_tree=False)
    rank = min(neighbours + 1, len(x))  # the nearest point is the event itself
    distances = _parallel.thread_map(
        lambda task: tree.query(points[task], k=[rank])[0], _parallel.chunks(len(x), 8192), workers
    )
    return np.maximum(np.concatenate(distances)[:, 0], minimum)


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
