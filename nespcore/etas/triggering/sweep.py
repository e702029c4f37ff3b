"""The triggered rate of sources that learn, in one sweep through the events in time order.

Exact, it takes every pair. With a tolerance it works in single precision and in batches. Recent and
large sources are still taken one by one. The old ones change little within a batch, so they form a
tree in space, whose far nodes are summed as one and share their aftershocks afterwards. In a large
catalogue the oldest have a tree of their own, with longer batches. The time then grows as N^(4/3).
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ... import _kernels
from ..._checks import Floats, Integers, Mask
from ..domain.curve import curve_order
from ..domain.history import History
from ..domain.steps import STEADY, Steps
from . import formula
from .formula import Sequences
from .parameters import EtasParameters

# The rows of the kernel's tables, as src_pyx/etas_sequences.pyx and sequence_block.pxd name them.
_TRIGGERED, _EXPECTED, _FLUX = 5, 6, 7
_INVERSE_SIGMA, _PRIOR, _HELD, _SOURCE_ROWS = 4, 7, 9, 11

_LEAST_MASS = 1e-4  # inside the region, below which a source learns as if it had this
_FEWEST_FOR_TREES = (1000, 40_000)  # events for one, and for two
_WIDEST_RANGE = 50.0  # of the log of either power law, which single precision holds
_SPARE_BUNDLES = 110  # more than one event can fill
_PAIRS_PER_CALL = 100_000_000  # so that Ctrl-C acts
# At a tolerance of 1: the share of the rate allowed as one node's error, and a batch's length over
# the lag of its newest old source. That source's error is up to a twelfth of the square of this.
_SHARE, _SPAN = 0.2, 4.0
# In √s: the side of a cell of aftershocks, and of a square of merged ones at a tolerance of 1.
_CELL, _SQUARE = 4.0, 1.5


@dataclass(frozen=True, eq=False)
class Triggering:
    """All that the sweep needs of a model, for one history."""

    params: EtasParameters
    sequences: Sequences
    inside: Floats  # the mass of each event's spatial law in the region
    shape_inside: Floats  # that of an h about it
    productivity: Steps = STEADY


@dataclass(frozen=True, eq=False)
class Swept:
    """For each event, but where it says otherwise."""

    triggered: Floats  # the rate at it
    learnt: Floats  # Σρ over its aftershocks
    taught: Floats  # Σv over them, if it is large
    shapes: Floats  # rows of source, x, y and v/(the mass of h inside), for each aftershock
    flux: Floats  # the triggered rate over the region, or the plane, just before it
    moments: Floats  # the events' times and the marks
    counts: Floats  # the integral of the flux from 0 until each moment
    links: tuple[Integers, Integers, Floats]  # event, parent and ρ

    def count_until(self, time: Floats) -> Floats:
        """These must be times of events or marks."""
        return self.counts[np.searchsorted(self.moments, time)]


@dataclass(frozen=True, eq=False)
class Sweeper:
    """Sweeps of one history. With `marks`, they also integrate, up to each event and each mark."""

    history: History
    tolerance: float
    marks: Floats = field(default_factory=lambda: np.empty(0))
    observed: Steps = STEADY  # the factor on the integral, which may change at the marks

    def __call__(
        self,
        model: Triggering,
        background: Floats,
        *,
        over_plane: bool = False,
        least_link: float | None = None,
        only_targets: bool = False,
    ) -> Swept:
        """`least_link` lists the pairs whose ρ reaches it; 0 lists each event's likeliest. With
        `only_targets`, what is given for the other events means nothing."""
        if only_targets:
            background = np.where(self.history.is_target, background, -1.0)
        room, size = -1, 0 if least_link is None else 8 * len(self.history)
        while size > room:
            room = size
            swept, size = self._swept(model, background, over_plane, least_link, room)
        return swept

    @cached_property
    def _is_event(self) -> Mask:
        history = self.history
        where = np.searchsorted(history.time, self.marks)
        return np.insert(np.ones(len(history), dtype=bool), where, False)

    def _spread(self, values: Floats, fill: float | Floats | None = None) -> Floats:
        """With a place for each mark, which holds the first value unless it has a `fill`."""
        if not len(self.marks):
            return values
        out = np.empty(len(self._is_event))
        out[self._is_event], out[~self._is_event] = values, values[0] if fill is None else fill
        return out

    @cached_property
    def _places(self) -> Floats:
        history = self.history
        others = (self._spread(each) for each in (history.x, history.y, history.magnitude))
        return np.array([self._spread(history.time, self.marks), *others])

    @cached_property
    def _n_earlier(self) -> Integers:
        time = self._places[0]
        return (
            np.searchsorted(time, time).astype(np.int64)
            if len(self.marks)
            else self.history.n_earlier
        )

    @cached_property
    def _leaf_order(self) -> Integers:
        return curve_order(*self._places[1:3])

    def _sources(self, model: Triggering, over_plane: bool, may_be_rough: bool) -> Any:
        """In single precision if that is allowed, and holds the range of both power laws."""
        (time, x, y, magnitude), params = self._places, model.params
        c = formula.delay(params, model.sequences, magnitude)
        size = formula.productivity(params, magnitude) * self._is_event
        inside, log_spread = self._spread(model.inside), formula.log_spread(params, magnitude)
        # Λ takes the productivity as it was when the source occurred.
        counted = np.maximum(inside * model.productivity(time), _LEAST_MASS)
        rate, offset = size * c**-params.p, np.zeros(len(time))
        early = slice(0, np.searchsorted(time, 0))
        lags = np.log(c[early]), np.log1p(-time[early] / c[early])
        offset[early] = (counted * size)[early] * formula.omori_integral(*lags, params.p)
        prior = model.sequences.prior(time, magnitude)
        weight = (1 if over_plane else inside) / counted
        rows = x, y, rate, 1 / c, np.exp(-log_spread), counted * rate * c, offset, prior, weight
        ranges = params.q * np.ptp(log_spread), params.p * np.log1p(np.ptp(time) / params.c)
        is_rough = may_be_rough and max(ranges) < _WIDEST_RANGE
        table = _table([*rows, prior], _SOURCE_ROWS, np.float32 if is_rough else np.float64)
        table[_PRIOR, len(time) :] = 1
        return table

    def _swept(
        self,
        model: Triggering,
        background: Floats,
        over_plane: bool,
        least_link: float | None,
        room: int,
    ) -> tuple[Swept, int]:
        (time, x, y, magnitude), is_event, n = self._places, self._is_event, len(self._is_event)
        params, sequences, level = model.params, model.sequences, model.productivity(time)
        sources = self._sources(model, over_plane, bool(self.tolerance))
        tolerance = self.tolerance if sources.dtype == np.float32 else 0
        is_large = is_event & sequences.is_large(time, magnitude)
        position = np.flatnonzero(is_large).astype(np.int64)
        own_rows = self._spread(model.inside)[position], np.full(len(position), 1 / sequences.nu)
        large = _table([*sources[:, position], *own_rows], _SOURCE_ROWS + 3, sources.dtype)
        large[_PRIOR, len(position) :] = 1
        sources[[2, 5, 6], position[:, None]] = 0

        teaching = self._spread(
            self.history.is_target / (formula.SHAPE_MASS * np.maximum(model.shape_inside, 0.01)), 0
        )
        relative = self._spread(background, 1) / np.maximum(level, 1e-30)
        events = _table([time, x, y, relative, teaching], _FLUX + 1, np.float64)
        large_rows = _table([time[position]], 2, np.float64)
        events[0, n:] = large_rows[0, len(position) :] = time[-1]
        sweep = _kernels.etas_sequences.Sweep(
            events, self._n_earlier, params.p, params.q, len(self.marks) > 0
        )
        side = 2 ** int(np.clip(np.log2(n) // 2 + 1, 3, 9))
        # In steps, so that a small change of s merges the same aftershocks.
        unit = 2 ** (np.round(2 * np.log2(sequences.s)) / 4)
        sweep.set_shapes(
            large_rows,
            np.append(0, np.cumsum(is_large)).astype(np.int64)[self._n_earlier],
            np.zeros((side, side), np.int32),
            cell=_CELL * unit,
            square=_SQUARE * np.sqrt(tolerance) * unit,
            reach=formula.SHAPE_REACH * np.sqrt(sequences.s),
            s=sequences.s,
            nu=sequences.nu,
            least=formula.LEAST_TEACHING,
        )
        pairs, probability = np.zeros((room + 1, 2), np.int64), np.zeros(room + 1)
        if least_link is not None:
            sweep.set_links(least_link, np.append(position, 0), pairs, probability)
        for fewest in _FEWEST_FOR_TREES if tolerance else ():
            if n >= fewest:
                self._add_tree(sweep, np.sqrt(sources[_INVERSE_SIGMA, :n].min()))
        shapes = _run(sweep, sources, large, n, int(5 * np.sqrt(n)) if tolerance else n)

        held, taught = sources[_HELD, :n].astype(float), np.zeros(n)
        taught[position] = large_rows[1, : len(position)]
        held[position] = large[_HELD, : len(position)]
        number, found = np.cumsum(is_event) - 1, min(sweep.n_links, room)
        linked = np.flatnonzero(is_event[pairs[:found, 0]])
        shapes[0] = number[position[shapes[0].astype(np.int64)]]
        shapes[3] *= np.pi * sequences.s / 2
        # A step counts at the productivity of its start, and the marks hold every change of that.
        factor = np.append(0, (level * self.observed(time) * (time >= 0))[:-1])
        swept = Swept(
            triggered=(events[_TRIGGERED, :n] * level)[is_event],
            learnt=(held - sources[_PRIOR, :n])[is_event],
            taught=taught[is_event],
            shapes=shapes,
            flux=(events[_FLUX, :n] * level)[is_event],
            moments=time,
            counts=np.cumsum(events[_EXPECTED, :n] * factor),
            links=(number[pairs[linked, 0]], number[pairs[linked, 1]], probability[linked]),
        )
        return swept, sweep.n_links

    def _add_tree(self, sweep: Any, scale: float) -> None:
        kernel = _kernels.etas_sequences
        width = len(self._is_event) + kernel.N_LANES
        n_nodes = width // (kernel.N_LANES - 1) + kernel.N_LANES
        sweep.add_tree(
            np.empty((n_nodes, kernel.NODE_BYTES), np.uint8),
            np.empty((n_nodes, kernel.VISIT_BYTES), np.uint8),
            time=np.empty(width),
            rows=np.empty((kernel.TREE_ROWS, width), np.float32),
            numbers=np.empty((2, width), np.int32),
            order=self._leaf_order,
            scale=scale,
            share=_SHARE * self.tolerance,
            span=min(_SPAN * np.sqrt(self.tolerance), 2.0),
        )


def _table(rows: list[Any], height: int, dtype: Any) -> Any:
    """With zeros below these rows, and in the spare columns that the kernel reads."""
    table = np.zeros((height, len(rows[0]) + _kernels.etas_sequences.N_LANES), dtype)
    for into, row in zip(table, rows, strict=False):
        into[: len(row)] = row
    return table


def _run(sweep: Any, sources: Any, large: Any, n: int, pairs_an_event: int) -> Floats:
    """Returns the shapes. Their bundles get more room as they need it."""
    lanes, first, room = _kernels.etas_sequences.N_LANES, 0, n // 4 + 2 * _SPARE_BUNDLES
    run = sweep.run_single if sources.dtype == np.float32 else sweep.run_double
    work = np.zeros((3, sources.shape[1]), sources.dtype)
    places = np.zeros((room, 3, lanes), sources.dtype)
    squares, bundles = np.zeros((room, lanes), np.int32), np.zeros((room, 4), np.int32)
    while first < n:
        stop = min(first + max(_PAIRS_PER_CALL // pairs_an_event, 1), n)
        if (first := run(sources, large, work, places, squares, bundles, first, stop)) < stop:
            places, squares, bundles = (
                np.concatenate([each, np.zeros_like(each)]) for each in (places, squares, bundles)
            )
    source, count = bundles[: np.count_nonzero(bundles[:, 1]), :2].T
    is_filled = np.arange(lanes) < count[:, None]
    filled = (places[: len(count), row][is_filled] for row in range(3))
    return np.array([np.repeat(source, count), *filled], dtype=float)
