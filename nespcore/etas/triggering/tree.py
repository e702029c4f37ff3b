"""The triggered rate in N·log N steps, with a controlled error.

The events are cut into blocks of 128, 256, 512, … in time order, and each block gets a tree that
divides it mostly in space. A node has eight stand-ins with the weighted mean and covariance of its
events in time, place and magnitude, so summing them instead is right to second order. A target
opens a node unless the third-order error is small beside the target's whole rate.

The stand-ins, and the choice of which nodes to open, are fixed when the tree is built. So the sums
stay smooth in the parameters, and their derivatives are exact for the approximation.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ... import _kernels, _parallel
from ..._checks import Floats, Integers
from ..domain.history import History
from . import formula
from .pairs import VALUE
from .parameters import EtasParameters

MIN_EVENTS = 512

_EVENTS_PER_BUILD, _TARGETS_PER_TASK = 16_384, 512
_WIDEST_BLOCK = 2.5  # its length over its lag
# The estimate of a node's error is a generous bound, and the errors of nodes mostly cancel.
_ALLOWANCE = 0.4
_ROUGH_TOLERANCE = 4.0  # such rates are seldom a fifth too high, and a low one only costs time


@dataclass(eq=False)
class Tree:
    history: History
    reference: EtasParameters
    nodes: NDArray[np.uint8]
    points: Floats
    order: NDArray[np.int32]
    roots: NDArray[np.int32]
    targets: Integers  # where to sum, in an order that keeps neighbours together for the cache
    log_allowed: Floats  # the error allowed a node at each event, once `fix_openings` has run
    n_terms: int = 0  # of the last sum

    def rates(self, tolerance: float, workers: int | None) -> Floats:
        """The rate at the reference parameters, in one pass that judges errors as it goes."""
        return self._walk(self.reference, VALUE, workers, self._share(tolerance))[:, 0]

    def fix_openings(
        self, tolerance: float, workers: int | None, rates: Floats | None = None
    ) -> None:
        """Rough `rates` at the reference parameters save a pass."""
        rates = self.rates(_ROUGH_TOLERANCE, workers) if rates is None else rates
        self.log_allowed = np.log2(self._share(tolerance) * rates + 1e-300)

    def _share(self, tolerance: float) -> float:
        """The kernel's estimates leave out the constant factor of the rate."""
        q = self.reference.q
        return float(_ALLOWANCE * tolerance * np.pi / (q - 1) * self.reference.D ** (1 - q))

    def sums(self, params: EtasParameters, count: int, workers: int | None) -> Floats:
        """As `exact_sums`. One thread at a time may call it."""
        return self._walk(params, count, workers, 0.0)

    def _walk(
        self, params: EtasParameters, count: int, workers: int | None, running_share: float
    ) -> Floats:
        history, reference = self.history, self.reference
        events = formula.source_table(params, history).T.copy()
        opening = np.array([reference.c, reference.p, reference.q, running_share, _WIDEST_BLOCK])
        out = np.zeros((len(history), count))

        def refresh(task: slice) -> None:
            points = self.points[task]
            points[:, 4], points[:, 5] = formula.source_scales(params, points[:, 3])
            points[:, 5] += points[:, 6]

        def run(task: slice) -> int:
            return _kernels.etas_tree.tree_sums(
                events, self.nodes, self.points, order=self.order, roots=self.roots,
                targets=self.targets[task], n_earlier=history.n_earlier,
                log_allowed=self.log_allowed, opening=opening, **formula.laws(params), out=out,
            )  # fmt: skip

        _parallel.thread_map(refresh, _parallel.chunks(len(self.points), 8192), workers)
        tasks = _parallel.chunks(len(self.targets), _TARGETS_PER_TASK)
        self.n_terms = sum(_parallel.thread_map(run, tasks, workers))
        return out


def build_tree(history: History, params: EtasParameters, workers: int | None) -> Tree:
    """For sums near these parameters. The history needs `MIN_EVENTS`."""
    n, builder = len(history), _kernels.tree_building
    # Far away, an event's rate is e^(slope·m)·(q − 1)/π·D^(q − 1)·(Δt + c)^(−p)·r^(−2q).
    m = history.magnitude
    slope = min(formula.far_slope(params), 200 / max(float(m.max()), 1))
    table = np.column_stack(
        [
            m,
            history.time,
            history.x,
            history.y,
            np.exp(slope * m),
            formula.spread(params, m),
            np.arange(n),
        ]
    )
    n_levels = (n // (4 * builder.BOTTOM_BLOCK)).bit_length()
    order = np.tile(np.arange(n, dtype=np.int32), n_levels + 1)
    roots = np.zeros((n_levels, n // builder.BOTTOM_BLOCK), dtype=np.int32)

    def run(task: tuple[int, slice]) -> tuple[NDArray[np.uint8], Floats, NDArray[np.int32]]:
        level, rows = task
        block = builder.BOTTOM_BLOCK << level
        events = table[rows].copy()
        offset = (level + 1) * n + rows.start
        nodes = np.empty((len(events), builder.NODE_BYTES), np.uint8)
        points = np.empty((len(events), 7, builder.N_POINTS))
        own_roots = roots[level, rows.start // block : rows.stop // block]
        count = builder.build(
            events,
            block,
            offset,
            gamma=params.gamma,
            slope=slope,
            nodes=nodes,
            points=points,
            roots=own_roots,
        )
        order[offset : offset + len(events)] = events[:, 6]
        return nodes[:count].copy(), points[:count].copy(), own_roots

    blocks = [builder.BOTTOM_BLOCK << level for level in range(n_levels)]
    tasks = [
        (level, rows)
        for level, block in enumerate(blocks)
        for rows in _parallel.chunks(n - n % block, max(block, _EVENTS_PER_BUILD))
    ]
    nodes, points, own_roots = zip(*_parallel.thread_map(run, tasks, workers), strict=True)
    for before, part in zip(np.cumsum([0, *map(len, nodes)]), own_roots, strict=False):
        part += before
    targets = order[min(n_levels, 7) * n :][:n].astype(np.int64)
    return Tree(
        history=history,
        reference=params,
        nodes=np.concatenate(nodes),
        points=np.concatenate(points),
        order=order,
        roots=roots,
        targets=targets,
        log_allowed=np.full(n, -np.inf),
    )
