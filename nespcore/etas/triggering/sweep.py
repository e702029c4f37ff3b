"""The triggered rate of sources that learn, in one sweep through the events in time order.

Exact, it takes every pair. With a tolerance it works in single precision and in batches. Recent and
large sources are still taken one by one. The old ones change little within a batch, so they form a
tree in space, whose far nodes are summed as one and share their aftershocks afterwards. The time
then grows as N^1.5.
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
_INVERSE_SIGMA, _HELD = 4, 9
_BUNDLE = np.dtype([("place", "f8", (3, 8)), ("source", "i4"), ("count", "i4"), ("links", "i4", 2)])

_LEAST_MASS = 1e-4  # inside the region, below which a source learns as if it had this
_FEWEST_FOR_A_TREE = 1000
_WIDEST_RANGE = 50.0  # of the log of either power law, which single precision holds
_SPARE_BUNDLES = 110  # more than one event can fill
_PAIRS_PER_CALL = 100_000_000  # so that Ctrl-C acts
# At a tolerance of 1: the share of the rate allowed as one node's error, and a batch's length over
# the lag of its newest old source.
_SHARE, _SPAN = 0.2, 7.0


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
        """The last is repeated to fill the last block."""
        order = curve_order(*self._places[1:3])
        return np.append(
            order, np.full(-len(order) % _kernels.etas_sequences.BLOCK_SIZE, order[-1])
        )

    def _sources(self, model: Triggering, over_plane: bool) -> Floats:
        (time, x, y, magnitude), params = self._places, model.params
        c = formula.delay(params, model.sequences, magnitude)
        size = formula.productivity(params, magnitude) * self._is_event
        inside = self._spread(model.inside)
        # Λ takes the productivity as it was when the source occurred.
        counted = np.maximum(inside * model.productivity(time), _LEAST_MASS)
        rate, offset = size * c**-params.p, np.zeros(len(time))
        early = slice(0, np.searchsorted(time, 0))
        lags = np.log(c[early]), np.log1p(-time[early] / c[early])
        offset[early] = (counted * size)[early] * formula.omori_integral(*lags, params.p)
        prior = model.sequences.prior(time, magnitude)
        inverse_sigma = np.exp(-formula.log_spread(params, magnitude))
        weight = (1 if over_plane else inside) / counted
        rows = x, y, rate, 1 / c, inverse_sigma, counted * rate * c, offset, prior, weight
        return np.array([*rows, prior, np.zeros(len(time))])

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
        sources = self._sources(model, over_plane)
        is_large = is_event & sequences.is_large(time, magnitude)
        # The last event is no source, and keeps the table from being empty.
        position = np.append(np.flatnonzero(is_large), n - 1).astype(np.int64)
        large = sources[:, position].copy()
        sources[[2, 5, 6], position[:-1, None]] = 0
        in_space = params.q * np.ptp(np.log(sources[_INVERSE_SIGMA]))
        in_time = params.p * np.log1p(np.ptp(time) / params.c)
        is_rough = bool(self.tolerance) and max(in_space, in_time) < _WIDEST_RANGE

        teaching = self._spread(
            self.history.is_target / (formula.SHAPE_MASS * np.maximum(model.shape_inside, 0.01)), 0
        )
        relative = self._spread(background, 1) / np.maximum(level, 1e-30)
        events = np.vstack([time, x, y, relative, teaching, np.zeros((3, n))])
        sweep = _kernels.etas_sequences.Sweep(
            events, self._n_earlier, params.p, params.q, len(self.marks) > 0
        )
        side = 2 ** int(np.clip(np.log2(n) // 2, 2, 9))
        large_rows = np.zeros((4, len(position)))
        large_rows[:2] = time[position], self._spread(model.inside)[position]
        sweep.set_shapes(
            large_rows,
            np.append(0, np.cumsum(is_large)).astype(np.int64)[self._n_earlier],
            np.zeros((side, side), np.int32),
            cell=formula.SHAPE_REACH * np.sqrt(sequences.s),
            s=sequences.s,
            nu=sequences.nu,
            least=formula.LEAST_TEACHING,
        )
        pairs, probability = np.zeros((room + 1, 2), np.int64), np.zeros(room + 1)
        if least_link is not None:
            sweep.set_links(least_link, position, self._leaf_order, pairs, probability)
        if is_rough and n >= _FEWEST_FOR_A_TREE:
            self._plant_tree(sweep, sources, params.q)
        tables = [sources, large, np.zeros((3, n + 1))]
        if is_rough:
            tables = [table.astype(np.float32) for table in tables]
        bundles = _run(sweep, tables, int(5 * np.sqrt(n)) if is_rough else n)

        held, taught = tables[0][_HELD].astype(float), np.zeros(n)
        taught[position[:-1]] = large_rows[2, :-1]
        held[position[:-1]] = tables[1][_HELD, :-1]
        number, found = np.cumsum(is_event) - 1, min(sweep.n_links, room)
        linked = np.flatnonzero(is_event[pairs[:found, 0]])
        is_filled = np.arange(8) < bundles["count"][:, None]
        shapes = np.array(
            [
                number[position[np.repeat(bundles["source"], bundles["count"])]],
                *bundles["place"].swapaxes(0, 1)[:, is_filled],
            ]
        )
        shapes[3] *= np.pi * sequences.s / 2
        # A step counts at the productivity of its start, and the marks hold every change of that.
        steps = events[_EXPECTED] * np.append(0, (level * self.observed(time) * (time >= 0))[:-1])
        swept = Swept(
            triggered=(events[_TRIGGERED] * level)[is_event],
            learnt=(held - sources[7].astype(tables[0].dtype))[is_event],
            taught=taught[is_event],
            shapes=shapes,
            flux=(events[_FLUX] * level)[is_event],
            moments=time,
            counts=np.cumsum(steps),
            links=(number[pairs[linked, 0]], number[pairs[linked, 1]], probability[linked]),
        )
        return swept, sweep.n_links

    def _plant_tree(self, sweep: Any, sources: Floats, q: float) -> None:
        kernel, order, n = _kernels.etas_sequences, self._leaf_order, sources.shape[1]
        rows = sources.astype(np.float32)[:, order]
        rows[_HELD] = 0
        widest = 1 / sources[_INVERSE_SIGMA].min()
        sigma, scale = 1 / (widest * rows[_INVERSE_SIGMA]), 1 / np.sqrt(widest)
        counts = [len(order) // kernel.FAN_OUT]
        while counts[-1] > 1:
            counts.append(-(-counts[-1] // kernel.FAN_OUT))
        nodes = np.zeros((sum(counts), kernel.NODE_FIELDS, kernel.FAN_OUT), np.float32)
        nodes[:, [3, 11]] = 1
        for fields, values in {
            (1, 7, 8): rows[0] * scale,
            (2, 9, 10): rows[1] * scale,
            (3, 11): sigma,
        }.items():
            nodes[: counts[0], fields] = values.reshape(counts[0], 1, -1)
        place = np.empty(n, np.int64)
        place[order[:n]] = np.arange(n)
        sweep.set_tree(
            nodes,
            np.empty((len(nodes), kernel.VISIT_BYTES), np.uint8),
            time=self._places[0, order],
            rows=np.ascontiguousarray(rows),
            gain=((q - 1) / (np.pi * widest) * sigma ** (q - 1)).astype(np.float32),
            place=place,
            scale=scale,
            share=_SHARE * self.tolerance,
            span=min(_SPAN * np.sqrt(self.tolerance), 2.0),
            batch=int(np.sqrt(n)),
        )


def _run(sweep: Any, tables: list[Any], pairs_an_event: int) -> Any:
    """Returns the bundles of aftershocks, which get more room as they need it."""
    n, first = tables[0].shape[1], 0
    run = sweep.run_single if tables[0].dtype == np.float32 else sweep.run_double
    bundles = np.zeros(n // 3 + 2 * _SPARE_BUNDLES, _BUNDLE)
    while first < n:
        sweep.set_bundles(bundles.view(np.uint8).reshape(len(bundles), -1))
        stop = min(first + max(_PAIRS_PER_CALL // pairs_an_event, 1), n)
        first = run(*tables, first, stop)
        if bundles["count"][-_SPARE_BUNDLES]:
            bundles = np.concatenate([bundles, np.zeros(len(bundles), _BUNDLE)])
    return bundles[bundles["count"] > 0]
