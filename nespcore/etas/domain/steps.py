"""Functions of time that are constant on pieces, and the choice of the pieces."""

from dataclasses import dataclass

import numpy as np

from ..._checks import Floats, Integers

MOST_CELLS = 240


@dataclass(frozen=True, eq=False)
class Steps:
    """values[k] holds from changes[k − 1] until changes[k]. The first and last have no end."""

    changes: Floats
    values: Floats

    @classmethod
    def constant(cls, value: float) -> "Steps":
        return cls(np.empty(0), np.array([value]))

    def piece(self, time: Floats) -> Integers:
        return np.searchsorted(self.changes, time, side="right").astype(np.int64)

    def __call__(self, time: Floats) -> Floats:
        return self.values[self.piece(time)]

    def __mul__(self, other: "Steps") -> "Steps":
        changes = np.union1d(self.changes, other.changes)
        starts = np.append(-np.inf, changes)
        return Steps(changes, self(starts) * other(starts))

    def integral(self, time: Floats) -> Floats:
        """From 0, which must not lie after the first change."""
        starts, piece = np.append(0, self.changes), self.piece(time)
        before = np.append(0, np.cumsum(np.diff(starts) * self.values[:-1]))
        return np.asarray(before[piece] + (time - starts[piece]) * self.values[piece])

    def draw(self, duration: float, count: int, rng: np.random.Generator) -> Floats:
        """Times from 0 to `duration`, with a density in proportion to the values."""
        return self.quantile(duration, rng.random(count))

    def quantile(self, duration: float, share: Floats) -> Floats:
        """When the integral reaches these shares of that until `duration`."""
        edges = np.array([0, *self.changes, duration])
        reached = self.integral(edges)
        return np.asarray(np.interp(share * reached[-1], reached, edges))


STEADY = Steps.constant(1)


def cell_edges(time: Floats, weight: Floats) -> Floats:
    """Times between the sorted events, which cut them into cells of about equal weight."""
    total = np.cumsum(weight)
    after = np.searchsorted(total, np.linspace(0, total[-1], MOST_CELLS + 1)[1:-1])
    distinct = np.unique(time)
    following = np.unique(np.searchsorted(distinct, time[after]) + 1)
    following = following[following < len(distinct)]
    return (distinct[following - 1] + distinct[following]) / 2


def best_pieces(score: Floats, penalty: float) -> list[int]:
    """The inner edges that give the most score, less a penalty for each piece.

    score[i, j] is that of one piece from edge i to edge j, or −inf if it is not allowed. This is
    the dynamic programme of Jackson et al. (2005), doi:10.1109/LSP.2001.838216.
    """
    best, previous = np.zeros(len(score)), np.zeros(len(score), dtype=np.int64)
    for j in range(1, len(score)):
        totals = best[:j] + score[:j, j] - penalty
        previous[j], best[j] = np.argmax(totals), totals.max()
    edges = [int(previous[-1])]
    while edges[-1]:
        edges.append(int(previous[edges[-1]]))
    return edges[-2::-1]
