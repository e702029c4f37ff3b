"""The joint fixed point of the parameters and the background probabilities."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ..._checks import Floats, Mask
from ..background.field import FixedParts
from ..background.probabilities import ROUGH, fixed_point, updated
from ..domain.steps import Steps
from ..triggering.parameters import EtasParameters, from_shape
from .likelihood import Expansion, Mixture, expand, to_log_d

# How far each coordinate's expansion is trusted at first.
_RADIUS = np.array([1.0, 2.0, 0.3, 2.0, 0.8, 0.8])
_LOGIT_LIMIT = 20.0


@dataclass(frozen=True, eq=False)
class Problem:
    rates: Callable[[EtasParameters], Floats]  # the moments of the triggered rate at each event
    integral: Callable[[EtasParameters, Steps], Floats]  # those of its integral
    fixed: FixedParts
    is_target: Mask
    lower: Floats
    upper: Floats
    finest: float  # the change in φ below which the sums are only noise
    last_step: float = 1e-3  # the search ends on a step this short; the error left is its cube


@dataclass(frozen=True, eq=False)
class Estimate:
    centre: Floats  # of the expansions
    point: Floats  # (logit w, step from the centre)
    triggering: Expansion  # of each event's density t̂
    integral: Expansion
    probability: Floats
    log_background: Floats  # of each event's density û
    settled: bool = False

    @property
    def shape(self) -> Floats:
        return self.centre + self.point[1:]

    @property
    def share(self) -> float:
        """w, the targets' triggered share."""
        return float(scipy.special.expit(self.point[0]))

    @property
    def triggered(self) -> Floats:
        """w·t̂ at each event."""
        return self.share * np.exp(self.triggering.at(self.point[1:]))

    @property
    def log_integral(self) -> float:
        return float(self.integral.at(self.point[1:])[0])

    def mixture(self, is_target: Mask) -> Mixture:
        return Mixture(self.triggering, self.log_background, is_target)

    def rates(self, fixed: FixedParts) -> Floats:
        """The pair sums that the expansions stand for, at the estimate."""
        rates: Floats = np.exp(self.triggering.at(self.point[1:]) + self.log_integral)
        return rates / fixed.productivity(fixed.history.time)


def estimate(
    problem: Problem,
    start: Floats,
    max_iterations: int,
    on_pass: Callable[[int], None],
    probability: Floats | None = None,
    *,
    rough: bool = False,
) -> tuple[Estimate, bool, int]:
    """The estimate, whether it converged, and the number of passes over the pairs."""
    probability = np.full(len(problem.is_target), 0.5) if probability is None else probability
    log_background = np.log(problem.fixed.density(probability)[0])
    best = Estimate(start, np.zeros(7), *_densities(problem, start), probability, log_background)
    trust, tolerance = 1.0, ROUGH
    for passes in range(1, max_iterations + 1):
        on_pass(passes)
        proposal = _settle(problem, best, trust, tolerance)
        stride = distance(proposal.shape, proposal.centre)
        if rough and stride < min(0.1, trust / 2):
            return proposal, False, passes
        staying = np.append(proposal.point[0], np.zeros(6))
        before = _likelihood(problem, proposal, staying)
        promised = _likelihood(problem, proposal, proposal.point) - before
        if stride < min(problem.last_step, trust / 2) or promised < 1e-7:
            final = _settle(problem, proposal, trust, problem.finest)
            if distance(final.shape, proposal.shape) < problem.last_step or promised < 1e-7:
                return final, final.settled, passes
            proposal = final
        triggering, integral = _densities(problem, proposal.shape)
        moved = replace(
            proposal, centre=proposal.shape, point=staying, triggering=triggering, integral=integral
        )
        gained = _likelihood(problem, moved, staying) - before
        if gained < 0.25 * promised:
            trust = min(trust, stride) / 2.5
        elif gained > 0.75 * promised:
            trust = min(2 * trust, 1.0)
        best = moved if gained > 0 else replace(proposal, point=staying)
        tolerance = ROUGH if rough else min(ROUGH, max(ROUGH * stride**2, 1e-7, problem.finest))
    return best if rough else _settle(problem, best, 0, problem.finest), False, max_iterations


def distance(shape: Floats, other: Floats) -> float:
    return float(np.abs((shape - other) / _RADIUS).max())


def _densities(problem: Problem, shape: Floats) -> tuple[Expansion, Expansion]:
    params = from_shape(shape)
    return _normalised(problem, params, expand(problem.rates(params), params))


def _normalised(
    problem: Problem, params: EtasParameters, rates: Expansion
) -> tuple[Expansion, Expansion]:
    """The rates at the fixed productivity, over their integral; and that. It works in place."""
    productivity = problem.fixed.productivity
    integral = expand(problem.integral(params, productivity)[None], params)
    rates.terms[:] -= integral.terms
    rates.value[:] += np.log(productivity(problem.fixed.history.time))
    return rates, integral


def with_fixed_parts(
    problem: Problem, state: Estimate, fixed: FixedParts
) -> tuple[Problem, Estimate]:
    """Take new fixed parts and settle on them, which needs no pair sum. The old state is spent."""
    rates = state.triggering
    rates.terms[:] += state.integral.terms
    rates.value[:] -= np.log(problem.fixed.productivity(fixed.history.time))
    problem = replace(problem, fixed=fixed)
    rates, integral = _normalised(problem, from_shape(state.centre), rates)
    return problem, _settle(
        problem, replace(state, triggering=rates, integral=integral), 0.5, ROUGH
    )


def _likelihood(problem: Problem, state: Estimate, point: Floats) -> float:
    return state.mixture(problem.is_target).log_likelihood(point)


def _settle(problem: Problem, state: Estimate, trust: float, tolerance: float) -> Estimate:
    """Alternate maximising at a fixed background with updating it, on the expansions alone."""
    lower = np.append(-_LOGIT_LIMIT, np.maximum(problem.lower - state.centre, -trust * _RADIUS))
    upper = np.append(_LOGIT_LIMIT, np.minimum(problem.upper - state.centre, trust * _RADIUS))
    point, log_background = state.point, state.log_background

    def update(probability: Floats) -> Floats:
        nonlocal point, log_background
        density, own_peak = problem.fixed.density(probability)
        log_background = np.log(density)
        mixture = Mixture(state.triggering, log_background, problem.is_target)
        point = mixture.maximum(point, lower, upper)
        triggered = np.exp(np.minimum(point[0] + state.triggering.at(point[1:]), 300))
        return updated(probability, density, own_peak, triggered)

    probability, settled = fixed_point(update, state.probability, tolerance)
    return replace(
        state, point=point, probability=probability, log_background=log_background, settled=settled
    )


def covariance(problem: Problem, state: Estimate, free: Mask) -> Floats:
    """Of (ln K, alpha, ln c, p, ln D, ln(q − 1), gamma) at a fixed background, or NaN."""
    targets = problem.is_target
    information = state.mixture(targets).derivatives(state.point)[2]
    free = np.append(True, free)
    block = np.ix_(free, free)
    if np.linalg.eigvalsh(information[block]).min() <= 1e-12 * np.abs(information).max():
        return np.full((7, 7), np.nan)
    of_point = np.zeros((7, 7))
    of_point[block] = np.linalg.inv(information[block])
    # ln K = ln n + ln w − ln(integral), and the count n is independent of the rest.
    jacobian = np.eye(7)
    jacobian[0] = (
        scipy.special.expit(-state.point[0]),
        *-state.integral.slopes(state.point[1:])[:, 0],
    )
    jacobian[1:, 1:] = to_log_d(from_shape(state.shape).q)
    result = jacobian @ of_point @ jacobian.T
    result[0, 0] += 1 / targets.sum()
    return np.where(np.outer(free, free), result, np.nan)
