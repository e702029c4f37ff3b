"""Sums of Gaussians, each with its own width: pair by pair, or through a grid.

The grid takes time linear in the number of events.
A Gaussian is the convolution of two narrower ones. Each event spreads one onto the grid, and
gathers the grid under the other. The trapezoidal rule makes that exact to about 1e-9.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ... import _kernels, _parallel
from ..._checks import Floats, Integers, Mask
from ..domain.curve import curve_order

_SPACING = 0.47  # in the smallest bandwidth
_WIDTH = np.sqrt(0.5) / _SPACING  # of the gathering Gaussian, in cells
_MARGIN = 11  # cells, which it reaches
_MOST_CELLS = 20_000_000
_GATHERED_CELLS = 1000  # what each event's gathering costs
_EVENTS_PER_TASK = 4096

_CELLS_PER_PAIR = 5  # that take as long
_TARGETS_PER_TASK = 2048

_FEWEST_MERGED = 20_000
_CLASSES_PER_OCTAVE, _MERGED_SIDE = 6, 0.35  # in bandwidths; a sum is then within 1%

GaussianSum = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Accuracy:
    reach: float  # in bandwidths
    is_single: bool = False  # in precision
    merges: bool = False  # Gaussians of like width that nearly coincide, in a large catalogue


EXACT = Accuracy(8)  # where a Gaussian has fallen to 1e-14 of its peak
ROUGH = Accuracy(4.5, is_single=True, merges=True)  # 4e-5


def peak_height(bandwidth: Floats) -> Floats:
    return 1 / (2 * np.pi * bandwidth**2)


def fastest_sum(
    x: Floats, y: Floats, bandwidth: Floats, workers: int | None, accuracy: Accuracy = EXACT
) -> GaussianSum:
    """The function φ → Σ φ_j·Gauss(r_j; h_j) at every event, through a grid if that is quicker."""
    some, others = (slice(None, None, len(x) // count + 1) for count in (50, 600))
    squared = (x[some, None] - x[others]) ** 2 + (y[some, None] - y[others]) ** 2
    pairs = np.mean(squared < (accuracy.reach * bandwidth[others]) ** 2) * len(x) ** 2
    as_long = _CELLS_PER_PAIR * pairs / (4 if accuracy.is_single else 1)
    grid = lay_grid(x, y, bandwidth) if as_long > _GATHERED_CELLS * len(x) else None
    if grid is None or grid.shape[0] * grid.shape[1] > _MOST_CELLS or grid.cost > as_long:
        return direct_sum(x, y, bandwidth, workers, None, accuracy)
    inner = grid_sum(grid, peak_height(bandwidth), workers)
    if grid.covered.all():
        return inner
    outer = direct_sum(x, y, bandwidth, workers, ~grid.covered, accuracy)
    return lambda probability: inner(probability) + outer(probability)


def direct_sum(
    x: Floats,
    y: Floats,
    bandwidth: Floats,
    workers: int | None,
    at: Mask | None = None,
    accuracy: Accuracy = EXACT,
) -> GaussianSum:
    """The same pair by pair, at every event or at some. It skips Gaussians out of reach."""
    by_place = curve_order(x, y)
    by_width = _by_width(by_place, bandwidth)
    by_place = by_place if at is None else by_place[at[by_place]]
    target_x, target_y = x[by_place], y[by_place]
    merges = accuracy.merges and len(x) > _FEWEST_MERGED
    extents, weighted = (_merged if merges else _apart)(*(v[by_width] for v in (x, y, bandwidth)))
    search = _search(extents, accuracy)

    def gaussian_sum(probability: Floats) -> Floats:
        sums = _summed(*weighted(probability[by_width]), search, target_x, target_y, workers)
        in_order = np.zeros(len(x))
        in_order[by_place] = sums
        return in_order

    return gaussian_sum


@dataclass(frozen=True, eq=False)
class GaussianMap:
    """A fixed sum of Gaussians, ready to be read at any points."""

    sources: Floats
    height: Floats
    search: "_Search"

    @classmethod
    def of(
        cls, centres: Floats, bandwidth: Floats, weight: Floats, accuracy: Accuracy
    ) -> "GaussianMap":
        order = _by_width(curve_order(*centres), bandwidth)
        merges = accuracy.merges and len(order) > _FEWEST_MERGED
        x, y = centres[:, order]
        extents, weighted = (_merged if merges else _apart)(x, y, bandwidth[order])
        return cls(*weighted(weight[order]), _search(extents, accuracy))

    def __call__(self, x: Floats, y: Floats, workers: int | None) -> Floats:
        sums = np.zeros(len(x))
        if len(x):
            order = curve_order(x, y)
            sums[order] = _summed(
                self.sources, self.height, self.search, x[order], y[order], workers
            )
        return sums


_Search = tuple[Floats, Floats, float, bool]


def _by_width(by_place: Integers, bandwidth: Floats) -> Integers:
    """One wide Gaussian would make its whole box reach far, so like widths go together."""
    width_class = (np.log2(bandwidth[by_place] / bandwidth.min()) / 1.5).astype(np.int8)
    return by_place[np.argsort(width_class, kind="stable")]


def _search(extents: Floats, accuracy: Accuracy) -> _Search:
    boxes = _enclosing(extents * [1, 1, 1, 1, accuracy.reach**2])
    return boxes, _enclosing(boxes), accuracy.reach**2 / 2, accuracy.is_single


def _summed(
    sources: Floats, height: Floats, search: _Search, x: Floats, y: Floats, workers: int | None
) -> Floats:
    sums = np.zeros(len(x))

    def run(task: slice) -> None:
        _kernels.gaussians.direct_sum(sources, height, *search, x[task], y[task], sums[task])

    _parallel.thread_map(run, _parallel.chunks(len(sums), _TARGETS_PER_TASK), workers)
    return sums


# From φ to the sources (x, y, decay) and their heights.
_Weighted = Callable[[Floats], tuple[Floats, Floats]]


def _apart(x: Floats, y: Floats, bandwidth: Floats) -> tuple[Floats, _Weighted]:
    """A source for each Gaussian, and its extent (west, east, south, north, squared bandwidth)."""
    sources, peak = np.column_stack([x, y, 0.5 / bandwidth**2]), peak_height(bandwidth)
    return np.column_stack([x, x, y, y, bandwidth**2]), lambda weight: (sources, weight * peak)


def _merged(x: Floats, y: Floats, bandwidth: Floats) -> tuple[Floats, _Weighted]:
    """As `_apart`, but the Gaussians in a cell become one with their mass, mean and variance.

    Without this, the thousands of aftershocks under one Gaussian's width would cost their square.
    """
    width_class = np.floor(_CLASSES_PER_OCTAVE * np.log2(bandwidth))
    side = _MERGED_SIDE * 2 ** (width_class / _CLASSES_PER_OCTAVE)
    cell, keys = pd.factorize(np.floor(x / side) + 1j * (np.floor(y / side) * 2**11 + width_class))
    low, high = np.full((2, 3, len(keys)), [[[np.inf]], [[-np.inf]]])
    for k, values in enumerate((x, y, bandwidth**2)):
        np.minimum.at(low[k], cell, values)
        np.maximum.at(high[k], cell, values)
    low, high = low.T, high.T
    dx, dy = x - low[cell, 0], y - low[cell, 1]
    moments = dx, dy, bandwidth**2 + (dx**2 + dy**2) / 2

    def weighted(weight: Floats) -> tuple[Floats, Floats]:
        mass = np.bincount(cell, weight)
        share = (weight + 1e-300) / np.bincount(cell, weight + 1e-300)[cell]
        east, north, second = (np.bincount(cell, share * each) for each in moments)
        variance = second - (east**2 + north**2) / 2
        sources = np.column_stack([low[:, 0] + east, low[:, 1] + north, 0.5 / variance])
        return sources, mass / (2 * np.pi * variance)

    return np.column_stack([low[:, 0], high[:, 0], low[:, 1], high[:, 1], high[:, 2]]), weighted


def _enclosing(boxes: Floats) -> Floats:
    """One box (west, east, south, north, squared reach) for each run of boxes."""
    starts, signs = (
        np.arange(0, len(boxes), _kernels.gaussians.FAN_OUT),
        np.array([-1, 1, -1, 1, 1]),
    )
    return np.ascontiguousarray(np.maximum.reduceat(boxes * signs, starts) * signs)


@dataclass(frozen=True, eq=False)
class Grid:
    sources: Floats  # a row (row, column, width) for each event, in cells
    shape: tuple[int, int]
    covered: Mask  # the events at which it gives the sum

    @property
    def cost(self) -> float:
        """The cells that one sum touches."""
        sides = (np.minimum(13 * self.sources[:, 2], size) for size in self.shape)
        by_events = np.sum(next(sides) * next(sides) + _GATHERED_CELLS)
        return float(by_events + 4 * self.shape[0] * self.shape[1])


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


def grid_sum(grid: Grid, peak: Floats, workers: int | None) -> GaussianSum:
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

    def gaussian_sum(probability: Floats) -> Floats:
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

    return gaussian_sum
