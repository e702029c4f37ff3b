"""Intervals of the F-M-T and F-M-T-D parameters.

Least absolute residuals are biased, and spread more as q_T grows. So the limits of q_T, q_D and b
are the values from which the estimate would just be reached, in samples simulated from the model.
They are then widened by as much as resampling the rows in blocks spreads beyond that.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy

from .._checks import Floats
from ..fmt import Binning, batch, model
from .blocks import block_indices, block_length
from .repetition import Runner

_B, _V, _THETA, _THETA_D = 1, 2, 3, 5
_ROWS_PER_TASK = 100_000
# By chance alone, resamples of one sample from the model spread up to this much more than samples.
_CHANCE_RATIO = {"lar": 1.5, "mle": 1.1}


@dataclass(frozen=True, eq=False)
class Design:
    """A sample, and how it is fitted."""

    magnitude: Floats
    time: Floats
    threshold: float
    binning: Binning
    method: str
    solver: str
    distance: Floats | None = None

    @property
    def rows(self) -> tuple[Floats, ...]:
        return self.magnitude, self.time, *(() if self.distance is None else (self.distance,))

    @property
    def inverted(self) -> list[int]:
        """The coordinates whose limits come from simulating at other values."""
        return [_B, _THETA] if self.distance is None else [_B, _THETA, _THETA_D]

    def coordinates(self, *rows: Floats) -> Floats:
        """A row for each row of the arrays, with ln Δt0 in the times' unit. NaN for a failure."""
        samples = batch.Samples.stacked(self.threshold, *rows)
        return batch.coordinates(samples, self.binning, self.method, self.solver)

    def resampled(self, length: int, rng: np.random.Generator, count: int) -> Floats:
        picked = block_indices(rng, len(self.time), length, count)
        return self.coordinates(*(values[picked] for values in self.rows))

    def simulated(self, truth: Floats, rng: np.random.Generator, count: int) -> Floats:
        excess, *gaps = model.draw(truth, (count, len(self.time)), rng)
        return self.coordinates(self.threshold + excess, *gaps)


@dataclass(frozen=True, eq=False)
class Limits:
    coordinates: Floats  # a row for the lower and one for the upper limits
    block_length: int
    n_failed: int  # of the resamples of the rows

    def published(self, threshold: float) -> dict[str, Floats]:
        values = model.published_parameters(self.coordinates, np.array(threshold), np.ones(2))
        # alpha falls with b, so its limits take b's the other way round.
        values["alpha"] = (
            values["alpha"] * (self.coordinates[:, _B] / self.coordinates[::-1, _B]) ** 1.5
        )
        return {name: np.sort(pair) for name, pair in values.items()}


def fmt_limits(
    design: Design,
    estimate: Floats,
    level: float,
    n_resamples: int,
    length: int | None,
    runner: Runner,
) -> Limits:
    def run(experiment: "partial[Floats]", count: int) -> Floats:
        found = np.concatenate(
            runner.repeat("resampling", experiment, count, _ROWS_PER_TASK // len(design.time))
        )
        return np.asarray(found[~np.isnan(found).any(axis=1)])

    length = length or block_length(*design.rows)
    resampled = run(partial(design.resampled, length), n_resamples)
    tail = (1 - level) / 2
    half = n_resamples // 2 + 1
    bounds, inverted = model.bounds_of(design.method, len(estimate)), design.inverted
    lower, upper = bounds
    simulated = run(partial(design.simulated, estimate), half)
    if min(len(resampled), len(simulated)) < half / 2:
        return Limits(np.full(bounds.shape, np.nan), length, n_resamples - len(resampled))

    centre = estimate - (np.median(simulated, axis=0) - estimate)
    limits = (
        centre + np.quantile(resampled, [tail, 1 - tail], axis=0) - np.median(resampled, axis=0)
    )
    independent = run(partial(design.resampled, 1), half) if length > 1 else resampled
    spread = np.minimum(_spread(independent), _CHANCE_RATIO[design.method] * _spread(simulated))
    widening = np.maximum(_spread(resampled) / np.maximum(spread, 1e-3), 1)[inverted]
    if np.mean(resampled[:, _THETA] >= upper[_THETA] - 1e-6) > 0.05:
        # Estimates pile up on the bound, so the likelihood's, which have none, show the spread.
        free = replace(design, method="mle", distance=None)
        blocks, rows = (_spread(run(partial(free.resampled, k), half)) for k in (length, 1))
        widening[1] = max(blocks[_THETA] / max(rows[_THETA], 1e-3), 1)
    truth = estimate.copy()
    truth[_V] = max(centre[_V], 0)
    for side, share in enumerate((1 - tail, tail)):
        limit = _invert(
            partial(_at, run, design, truth),
            estimate[inverted],
            simulated[:, inverted],
            share,
            n_resamples,
            bounds[:, inverted],
        )
        middle = centre[inverted]
        limits[side, inverted] = middle + (limit - middle) * widening
    limits = np.array([np.minimum(limits[0], estimate), np.maximum(limits[1], estimate)])
    limits[:, :4] = limits[:, :4].clip(lower[:4], upper[:4])
    # Every truth beyond the bound gives estimates like those of the bound itself.
    if limits[1, _THETA] >= upper[_THETA] - 1e-6:
        limits[1, _THETA] = np.inf
    return Limits(limits, length, n_resamples - len(resampled))


def _spread(found: Floats) -> Floats:
    width: Floats = np.diff(np.quantile(found, [0.05, 0.95], axis=0), axis=0)[0]
    return width


def _at(
    run: "Callable[[partial[Floats], int], Floats]",
    design: Design,
    truth: Floats,
    values: Floats,
    count: int,
) -> Floats:
    truth = truth.copy()
    truth[design.inverted] = values
    return run(partial(design.simulated, truth), count)[:, design.inverted]


def _invert(
    simulate: "Callable[[Floats, int], Floats]",
    estimate: Floats,
    first: Floats,
    share: float,
    count: int,
    bounds: Floats,
) -> Floats:
    """The b, θ and θ_D under which this share of the estimates is at most the observed one."""
    estimate, first, (lower, upper) = _levelled(estimate), _levelled(first), _levelled(bounds)
    goal = scipy.special.ndtri(share)

    def score(found: Floats) -> Floats:
        """The share as a normal deviate, which is nearly linear in the truth."""
        # An estimate on its upper bound stands for all beyond it.
        below = (
            (found <= np.minimum(estimate + 1e-9, upper - 1e-9))
            if share > 0.5
            else (found <= estimate + 1e-9)
        )
        return np.asarray(scipy.special.ndtri((below.sum(axis=0) + 0.5) / (len(found) + 1)))

    sigma = np.maximum(_spread(first) / 3.29, 1e-3)
    point, deviate = estimate, score(first)
    moved = np.clip(point + (deviate - goal) * sigma, lower, upper)
    for repeats in (count // 2 + 1, count):
        found = _levelled(simulate(_unlevelled(moved), repeats))
        if len(found) < repeats / 2:
            break
        before, miss_before = point, deviate - goal
        point, deviate, sigma = moved, score(found), np.maximum(_spread(found) / 3.29, 0.7 * sigma)
        miss = deviate - goal
        moved = np.clip(point + miss * sigma, lower, upper)
        # A limit that lies between the last two trials is not sought beyond them.
        overshot = (miss * miss_before < 0) & (np.abs(moved - point) > np.abs(before - point))
        part = miss / np.where(overshot, miss - miss_before, 1)
        moved = np.where(overshot, point + part * (before - point), moved)
    return _unlevelled(moved)


def _levelled(values: Floats) -> Floats:
    """With b/(1 + b), which is 2 − q_M, in place of b.

    The search steps by the spread of the estimates. In a small sample those of a large b run up
    to its bound, and one such step would throw the upper limit below the estimate.
    """
    levelled = values.copy()
    levelled[..., 0] /= 1 + values[..., 0]
    return levelled


def _unlevelled(values: Floats) -> Floats:
    return np.append(values[0] / (1 - values[0]), values[1:])
