"""The background's kernel sum through a grid, in time linear in the number of events.

A Gaussian is the convolution of two narrower ones. Each event spreads one onto the grid, and
gathers the grid under the other. The trapezoidal rule makes that exact to about 1e-9.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .. import _kernels, _parallel
from .._checks import Floats, Integers, Mask

_SPACING = 0.47  # in the smallest bandwidth
_WIDTH = np.sqrt(0.5) / _SPACING  # of the gathering Gaussian, in cells
_MARGIN = 11  # cells, which it reaches
MOST_CELLS = 20_000_000
_EVENTS_PER_TASK = 4096


@dataclass(frozen=True, eq=False)
class Grid:
    sources: Floats  # a row (row, column, width) for each event, in cells
    shape: tuple[int, int]
    covered: Mask  # the events at which it gives the sum

    @property
    def cost(self) -> float:
        """The cells that one sum touches."""
        sides = (np.minimum(13 * self.sources[:, 2], size) for size in self.shape)
        return float(np.sum(next(sides) * next(sides) + 1000) + 4 * self.shape[0] * self.shape[1])


def lay_grid(x: Floats, y: Floats, bandwidth: Floats) -> Grid:
    """Over all events but those far from the rest, which would make it huge."""
    points, cell = np.column_stack([x, y]), _SPACING * bandwidth.min()
    low, high = np.quantile(points, [0.005, 0.995], axis=0)
    covered = np.all(
        (points >= low - (high - low) / 4) & (points <= high + (high - low) / 4), axis=1
    )
    covered[np.argmin(np.abs(points - low).sum(axis=1))] = True
    places = (points - points[covered].min(axis=0)) / cell + _MARGIN
    rows, columns = (places[covered].max(axis=0) + _MARGIN + 1).astype(np.int64).tolist()
    width = np.sqrt((bandwidth / cell) ** 2 - _WIDTH**2)
    return Grid(np.column_stack([places, width]), (rows, columns), covered)


def grid_sum(grid: Grid, peak: Floats, workers: int | None) -> Callable[[Floats], Floats]:
    """The function φ → Σ φ·peak·Gaussian at the covered events."""
    # Strips of rows keep the cells in the cache, and give each thread cells of its own.
    order = np.argsort(grid.sources[:, 0] // 16 * 1e9 + grid.sources[:, 1], kind="stable")
    sources, rows = grid.sources[order], order[grid.covered[order]]
    places, width = grid.sources[rows, :2].copy(), sources[:, 2]
    scale = peak[order] * (width**2 + _WIDTH**2) / (2 * np.pi * width**2 * _WIDTH**2)
    n_strips = int(np.clip(grid.cost // 2e7, 2, 16))
    edges = np.unique(
        [
            0,
            *np.quantile(places[:, 0], np.arange(1, n_strips) / n_strips).astype(int),
            grid.shape[0],
        ]
    )
    strips = []
    for top, bottom in pairwise(edges.tolist()):
        near = np.flatnonzero(
            (sources[:, 0] + 7 * width >= top) & (sources[:, 0] - 7 * width <= bottom)
        )
        strips.append((slice(top, bottom), near, sources[near] - [top, 0, 0]))

    def kernel_sum(probability: Floats) -> Floats:
        height, cells, sums = probability[order] * scale, np.zeros(grid.shape), np.empty(len(rows))

        def spread(strip: tuple[slice, Integers, Floats]) -> None:
            own_rows, near, shifted = strip
            _kernels.gaussians.spread(
                shifted, height[near], np.empty((2, max(grid.shape))), cells[own_rows]
            )

        def gather(task: slice) -> None:
            _kernels.gaussians.gather(
                cells, places[task], _WIDTH, np.empty((3, 2 * _MARGIN + 2)), sums[task]
            )

        _parallel.thread_map(spread, strips, workers)
        _parallel.thread_map(gather, _parallel.chunks(len(rows), _EVENTS_PER_TASK), workers)
        in_order = np.zeros(len(order))
        in_order[rows] = sums
        return in_order

    return kernel_sum
