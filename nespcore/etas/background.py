"""The background rate: a Gaussian kernel on every event, weighted by its probability."""

from collections.abc import Callable

import numpy as np
import scipy

from .. import _kernels, _parallel
from .._checks import Floats, Integers, Mask
from ..catalog.sphere import KM_PER_DEGREE
from .background_grid import MOST_CELLS, grid_sum, lay_grid

NEIGHBOURS = 5
MIN_BANDWIDTH = 0.05 * KM_PER_DEGREE

_REACH = 8  # bandwidths, where a kernel has fallen to 1e-14 of its peak
_CELLS_PER_PAIR = 10  # that take as long
_SOURCES_PER_BLOCK = 16
_TARGETS_PER_GROUP = 64
_PAIRS_PER_TASK = 2_000_000

KernelSum = Callable[[Floats], Floats]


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


def peak_height(bandwidth: Floats) -> Floats:
    return 1 / (2 * np.pi * bandwidth**2)


def fastest_sum(x: Floats, y: Floats, bandwidth: Floats, workers: int | None) -> KernelSum:
    """The function φ → Σ φ_j·Gauss(r_j; h_j) at every event, through a grid if that is quicker."""
    grid = lay_grid(x, y, bandwidth)
    some, others = (slice(None, None, len(x) // count + 1) for count in (100, 1000))
    near = (
        np.hypot(x[some, None] - x[others], y[some, None] - y[others]) < _REACH * bandwidth[others]
    )
    if (
        grid.shape[0] * grid.shape[1] > MOST_CELLS
        or grid.cost > _CELLS_PER_PAIR * near.mean() * len(x) ** 2
    ):
        return direct_sum(x, y, bandwidth, workers)
    inner = grid_sum(grid, peak_height(bandwidth), workers)
    if grid.covered.all():
        return inner
    outer = direct_sum(x, y, bandwidth, workers, ~grid.covered)
    return lambda probability: inner(probability) + outer(probability)


def direct_sum(
    x: Floats, y: Floats, bandwidth: Floats, workers: int | None, at: Mask | None = None
) -> KernelSum:
    """The same pair by pair, at every event or at some. It skips kernels out of reach."""
    by_place = scipy.spatial.KDTree(np.column_stack([x, y]), balanced_tree=False).indices
    # One wide kernel would make its whole block reach far, so like widths go together.
    width_class = np.floor(np.log2(bandwidth[by_place] / bandwidth.min()))
    by_width = by_place[np.argsort(width_class, kind="stable")]
    by_place = by_place if at is None else by_place[at[by_place]]
    sources = np.array([x, y, 0.5 / bandwidth**2])[:, by_width].copy(order="C")
    peak, target_x, target_y = peak_height(bandwidth[by_width]), x[by_place], y[by_place]

    blocks = np.arange(0, len(x), _SOURCES_PER_BLOCK)
    low = np.minimum.reduceat(sources[:2], blocks, axis=1)
    high = np.maximum.reduceat(sources[:2], blocks, axis=1)
    reach = _REACH * np.maximum.reduceat(bandwidth[by_width], blocks)
    tasks: list[list[tuple[slice, Integers]]] = [[]]
    pairs = 0
    for group in _parallel.chunks(len(by_place), _TARGETS_PER_GROUP):
        box = np.array([target_x[group], target_y[group]])
        gap = np.maximum(
            low - box.max(axis=1, keepdims=True), box.min(axis=1, keepdims=True) - high
        )
        near = np.hypot(*np.maximum(gap, 0)) < reach
        ends = np.flatnonzero(np.diff(near, prepend=False, append=False)).astype(np.int64)
        if pairs > _PAIRS_PER_TASK:
            tasks.append([])
            pairs = 0
        tasks[-1].append((group, np.minimum(ends * _SOURCES_PER_BLOCK, len(x)).reshape(-1, 2)))
        pairs += int(near.sum()) * _SOURCES_PER_BLOCK * _TARGETS_PER_GROUP

    def kernel_sum(probability: Floats) -> Floats:
        height, sums = probability[by_width] * peak, np.empty(len(by_place))

        def run(task: list[tuple[slice, Integers]]) -> None:
            for group, runs in task:
                _kernels.gaussians.direct_sum(
                    sources, height, runs, target_x[group], target_y[group], sums[group]
                )

        _parallel.thread_map(run, tasks, workers)
        in_order = np.zeros(len(x))
        in_order[by_place] = sums
        return in_order

    return kernel_sum
