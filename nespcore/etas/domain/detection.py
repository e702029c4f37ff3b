"""Completeness that changes with time.

Each period is treated as an ETAS catalogue with a threshold of its own: a source's size counts from
there, which is the correction of Mizrahi et al. (2021), doi:10.1029/2021JB022379, within a period.
No event is dropped. Where some below the completeness were recorded, the threshold in effect lies
lower, so it is measured by how far the mean magnitude is raised.
"""

from dataclasses import dataclass

import numpy as np

from ... import _magnitudes
from ..._checks import Floats, Mask
from .steps import Steps, best_pieces, cell_edges

MISSED, SCALE = "missed", "scale"

_EVENTS_PER_PERIOD, _FEWEST_FOR_A_MEAN = 100, 30
_SHORTEST_GAP = 0.1  # of the mean
_SHORTEST_PERIOD = 0.04  # of the whole
_STEP = 0.1
_LEAST_RATE_RATIO = 1.25
_LEAST_LOSS = 0.03  # in the mean rank of the magnitudes; less is a loss of under a tenth


@dataclass(frozen=True, eq=False)
class Detection:
    """All are in magnitude units above the threshold, and change at the same times."""

    completeness: Steps  # from where the magnitudes match those of the best period
    shift: Steps
    missed: Steps  # the completeness, where the rates bear out that events were missed


COMPLETE = Detection(Steps.constant(0), Steps.constant(0), Steps.constant(0))


def detection_of(time: Floats, excess: Floats, completeness: Steps | None) -> Detection:
    """From the targets' magnitudes above the threshold, and a table of completeness if known."""
    calm, is_known = is_calm(time), completeness is not None
    time, excess = time[calm], excess[calm]
    completeness = _merged(completeness or _estimated(time, excess))
    piece, levels = completeness.piece(time), completeness.values
    counts, totals = (np.bincount(piece, each, len(levels)) for each in (None, excess))
    shift, best = levels - levels.min(), levels == levels.min()
    if counts[best].sum() >= _FEWEST_FOR_A_MEAN:
        raised = totals / np.maximum(counts, 1) - totals[best].sum() / counts[best].sum()
        shift = np.where(counts >= _FEWEST_FOR_A_MEAN, raised.clip(0, shift), shift)
    missed = levels.copy()
    for k in [] if is_known else np.flatnonzero(~best):
        if cause_of_change(time, excess, piece == k, best[piece]) != MISSED:
            missed[k] = 0
    changes = completeness.changes
    return Detection(completeness, Steps(changes, shift), Steps(changes, missed))


def is_calm(time: Floats) -> Mask:
    """Events are missed just after large ones. That is brief, and says nothing of the network."""
    calm: Mask = np.diff(time, prepend=-np.inf) >= _SHORTEST_GAP * (time[-1] - time[0]) / len(time)
    return calm


def cause_of_change(time: Floats, excess: Floats, raised: Mask, best: Mask) -> str | None:
    """Why the `raised` events are larger than the `best`: MISSED, SCALE, or None if unclear.

    Missed events lower the rate of the small ones and leave that of the large. A scale that gives
    larger magnitudes raises the rate at every size. A change of the true rate can hide either.
    """
    own, other = excess[raised], excess[best]
    level = _matching_level(own, other)
    lowest = _magnitudes.bin_index(own, 0, 2 * _STEP)
    first, second = np.sum(lowest == 0), np.sum(lowest == 1)
    if first < second - 2 * np.sqrt(first + second):  # no scale makes counts rise with size
        return MISSED
    # Clipped, so that an outage does not count as time.
    waits = np.diff(time, prepend=time[0]).clip(0, 10 * np.ptp(time) / len(time))
    exposure = waits[raised].sum() / waits[best].sum()

    def rate_change(mine: Mask, theirs: Mask) -> int:
        counts = np.array([mine.sum(), theirs.sum()]) + 0.5
        change = np.log(counts[0] / counts[1] / exposure)
        noise = max(2.5 * np.sqrt(np.sum(1 / counts)), np.log(_LEAST_RATE_RATIO))
        return int(np.sign(change)) if abs(change) > noise else 0

    mine, theirs = (_magnitudes.at_least(each, max(level, _STEP)) for each in (own, other))
    small, large = rate_change(~mine, ~theirs), rate_change(mine, theirs)
    if small < 0 and large == 0:
        return MISSED
    return SCALE if small >= 0 and large > 0 else None


def _estimated(time: Floats, excess: Floats) -> Steps:
    """Periods whose magnitudes differ, each complete from where they match the best period's."""
    if len(time) < 2 * _EVENTS_PER_PERIOD or not np.ptp(excess):
        return Steps.constant(0)
    # Bounded, so that the small events decide and not the largest.
    size = -np.expm1(-excess / excess.mean())
    edges = np.array([-np.inf, *cell_edges(time, np.ones(len(time))), np.inf])
    before = np.searchsorted(time, edges)
    sums = np.append(0, np.cumsum((size - size.mean()) / size.std()))[before]
    counts = before - before[:, None]
    score = (sums - sums[:, None]) ** 2 / (2 * np.maximum(counts, 1))
    ends = edges.clip(time[0], time[-1])
    is_long = ends - ends[:, None] >= _SHORTEST_PERIOD * (time[-1] - time[0])
    allowed = np.where(is_long & (counts >= _EVENTS_PER_PERIOD), score, -np.inf)
    inner = best_pieces(allowed, np.log(len(time)))
    parts = np.split(excess, before[inner])
    # The least mean that is not just luck marks the best period.
    best = min(parts, key=lambda part: part.mean() + 3 * excess.std() / np.sqrt(len(part)))
    return Steps(edges[inner], np.array([_matching_level(part, best) for part in parts]))


def _matching_level(part: Floats, best: Floats) -> float:
    level = 0.0
    for level in _magnitudes.grid_up_to(0, _STEP, min(part.max(), best.max())).tolist():
        own, other = (np.sort(each[_magnitudes.at_least(each, level)]) for each in (part, best))
        below, upto = (np.searchsorted(other, own + side * 1e-6) for side in (-1, 1))
        loss = np.mean(below + upto) / (2 * len(other)) - 0.5
        if loss < max(_LEAST_LOSS, 2 * np.sqrt((1 / len(own) + 1 / len(other)) / 12)):
            break
    return level


def _merged(steps: Steps) -> Steps:
    differs = np.diff(steps.values) != 0
    return Steps(steps.changes[differs], steps.values[np.append(True, differs)])
