"""The earlier events that add most to the rate at each event, by an exact search.

The events are halved again and again, in space and in time. A box's nearest corner, its greatest
weight and its least σ bound the rate of every event in it, so most boxes are never opened.
"""

import numpy as np

from ... import _kernels, _parallel
from ..._checks import Floats, Integers
from ..domain.history import History
from .formula import laws, source_table
from .parameters import EtasParameters

_LEAF_SIZE, _TARGETS_PER_TASK = 32, 1024
# What the levels of the tree divide, in a cycle. It was the quickest on southern California.
_CUTS = ("time", "space", "time", "space", "space")


def strong_pairs(
    history: History,
    params: EtasParameters,
    floor: Floats,
    workers: int | None,
    *,
    only_strongest: bool = False,
) -> tuple[Integers, Integers, Floats]:
    """(event, earlier event, rate at K = 1) for the pairs that reach the event's floor, in order.

    With `only_strongest`, an event has at most one: the earliest of equals.
    """
    table = source_table(params, history)
    leaves = _leaves(history)
    position = leaves.ravel()
    sources = table.take(position, axis=1, mode="clip")
    boxes = _boxes(sources, leaves, params.q)
    # In the tree's order, one target opens much the same boxes as the last.
    columns = np.flatnonzero(position < len(history)).astype(np.int64)

    def run(task: slice) -> tuple[Integers, Integers, Floats]:
        events = position[columns[task]]
        room, found = 0, 16 * len(events)
        while found > room:
            room = found
            pairs, rates = np.empty((room, 2), dtype=np.int64), np.empty(room)
            found = _kernels.etas_pairs.search(
                sources, position, boxes, columns[task], history.n_earlier[events],
                **laws(params), floor=floor[events], only_strongest=only_strongest, pairs=pairs,
                rates=rates,
            )  # fmt: skip
        return events[pairs[:found, 0]], pairs[:found, 1].copy(), rates[:found].copy()

    parts = _parallel.thread_map(run, _parallel.chunks(len(columns), _TARGETS_PER_TASK), workers)
    child, parent, rate = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(child * len(history) + parent)
    return child[order], parent[order], rate[order]


def _leaves(history: History) -> Integers:
    """A row of rising positions for each leaf.

    Positions past the end make the rows equal. They stand for the last event, which is no parent.
    """
    depth = ((len(history) - 1) // _LEAF_SIZE).bit_length()
    size = -(-len(history) // 2**depth)
    rows = np.arange(size * 2**depth, dtype=np.int64)[None]
    for level in range(depth):
        if _CUTS[level % len(_CUTS)] == "space":
            x, y = history.x.take(rows, mode="clip"), history.y.take(rows, mode="clip")
            key = np.where((x.var(axis=1) > y.var(axis=1))[:, None], x, y)
        else:
            key = rows
        half = rows.shape[1] // 2
        rows = np.take_along_axis(rows, np.argpartition(key, half), axis=1).reshape(-1, half)
    return np.sort(rows)


def _boxes(sources: Floats, leaves: Integers, q: float) -> Floats:
    """The kernel's boxes: four least values and four greatest ones."""
    time, x, y, _, inverse_sigma, log_amplitude = sources.reshape(-1, *leaves.shape)
    log_weight = log_amplitude - q * np.log(inverse_sigma)
    count = len(leaves)
    boxes = np.zeros((2 * count, 8))
    least, greatest = boxes[:, :4], boxes[:, 4:]
    least[count:] = np.min([leaves, x, y, 1 / inverse_sigma], axis=2).T
    greatest[count:] = np.max([time, x, y, log_weight], axis=2).T
    while count := count // 2:
        level, below = slice(count, 2 * count), slice(2 * count, 4 * count)
        least[level] = least[below].reshape(-1, 2, 4).min(axis=1)
        greatest[level] = greatest[below].reshape(-1, 2, 4).max(axis=1)
    return boxes
