"""When the background's rate changes, and when the productivity of triggering does.

A free rate would absorb any correlation. So a piece holds many background events, and there is
only one piece unless the data demand more.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ... import _parallel
from ..._checks import Floats, Integers, Mask
from ..domain.history import Domain
from ..domain.steps import STEADY, Steps, best_pieces, cell_edges

EVENTS_PER_PIECE = 100
# Of the period, where nothing is triggered. Shorter pieces would follow a sequence's decay.
SHORTEST_PIECE = 0.04

_LEVELS = np.exp(np.arange(-6, 5, 0.15))  # relative to the mean
_PIECES_IN_CACHE = 1024


def profile(time: Floats, probability: Floats, changes: Floats, domain: Domain) -> Steps:
    """The background's density in observed time. Half an event keeps an empty piece possible."""
    piece = np.searchsorted(changes, time, side="right")
    counts = np.bincount(piece, probability, len(changes) + 1) + 0.5
    days = np.diff(domain.observed.integral(np.array([0, *changes, domain.duration])))
    counts *= days > 0
    # A piece that lies in a gap has the mean, which nothing counts.
    density = np.full(len(days), 1 / days.sum())
    return Steps(changes, np.divide(counts / counts.sum(), days, out=density, where=days > 0))


@dataclass(frozen=True, eq=False)
class Part:
    """The background or the triggering, whose level is sought while the other stays as it is.

    At a level w, a target's rate is in proportion to w + odds, and w·expected(t) events of this
    part are expected up to a time.
    """

    time: Floats
    odds: Floats
    expected: Callable[[Floats], Floats]
    duration: float

    def changes(self, probability: Floats, known: Floats, shortest: float = 0.0) -> Floats:
        """The known times of change, and those that the Bayesian information criterion adds."""
        found, penalty = list(known), np.log(max(np.sum(1 / (1 + self.odds)), 2))
        for start, end in pairwise([0, *known, self.duration]):
            own = slice(*np.searchsorted(self.time, [start, end]))
            if probability[own].sum() >= 2 * EVENTS_PER_PIECE:
                time = self.time[own]
                # Half of the cells follow the background, and half all events.
                weight = probability[own] + probability[own].mean()
                edges = np.array([start, *cell_edges(time, weight), end])
                before = np.searchsorted(time, edges)
                counts = np.append(0, np.cumsum(probability[own]))[before]
                allowed = counts - counts[:, None] >= EVENTS_PER_PIECE
                allowed &= edges - edges[:, None] >= shortest
                score = _scores(self.odds[own], before, self.expected(edges), allowed)
                found += edges[best_pieces(score, penalty)].tolist()
        return np.sort(found)

    def levels(self, changes: Floats) -> Steps:
        """The likeliest on these pieces, with a mean of 1. One event's worth pulls each to 1."""
        expected = np.diff(self.expected(np.array([0, *changes, self.duration])))
        piece, levels = np.searchsorted(changes, self.time, side="right"), np.ones(len(expected))
        for _ in range(30):
            shares = levels[piece] / (levels[piece] + self.odds)
            levels = (np.bincount(piece, shares, len(levels)) + 1) / (expected + 1)
        return Steps(changes, levels / np.average(levels, weights=expected + 1))


def evenly(count: float, duration: float, observed: Steps) -> Callable[[Floats], Floats]:
    """The events expected up to each time, at a steady rate."""
    return lambda until: count * observed.integral(until) / observed.integral(np.array(duration))


def independent_changes(
    time: Floats, duration: float, known: Floats, observed: Steps = STEADY
) -> Floats:
    """When the rate changes, if nothing is triggered."""
    n = len(time)
    part = Part(time, np.zeros(n), evenly(n, duration, observed), duration)
    return part.changes(np.ones(n), known, SHORTEST_PIECE * duration)


def _scores(odds: Floats, before: Integers, expected: Floats, allowed: Mask) -> Floats:
    """The log-likelihood of each allowed piece, from one edge to another, at its best level."""
    odds = np.minimum(odds, 1e30).astype(np.float32)  # whose logs are several times quicker
    sums = (np.cumsum(np.log(w + odds), dtype=float) for w in _LEVELS.tolist())
    running = np.column_stack([np.append(0, each)[before] for each in sums])
    running -= np.outer(expected, _LEVELS)
    (first, last), score = np.nonzero(allowed), np.full(allowed.shape, -np.inf)
    for some in _parallel.chunks(len(first), _PIECES_IN_CACHE):
        score[first[some], last[some]] = _tops(running[last[some]] - running[first[some]])
    return score


def _tops(curves: Floats) -> Floats:
    """A parabola through each row's best three levels finds the top between them."""
    top = np.argmax(curves, axis=1).clip(1, len(_LEVELS) - 2)
    low, middle, high = (curves[np.arange(len(top)), top + step] for step in (-1, 0, 1))
    bend = np.maximum(2 * middle - low - high, np.abs(high - low) / 2 + 1e-300)
    tops: Floats = middle + (high - low) ** 2 / (8 * bend)
    return tops
