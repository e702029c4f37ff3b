"""From events to a model: the plain fit, and then whether its sources learn."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._checks import Floats, Mask
from ..._errors import InputError, TooFewEventsError
from ...catalog import (
    Events,
)
from ..background.field import FixedParts
from ..domain.history import Domain, History, history_of
from ..model import Model
from ..options import ModelOptions
from ..triggering.offspring import region_mass
from ..triggering.parameters import NAMES, SHAPE_NAMES, EtasParameters, from_shape, start_values
from . import estimation, learning, likelihood, stages
from .adaptation import first_fixed_parts, is_local, surely_triggered
from .estimation import Estimate
from .stages import SearchOptions

MIN_TARGETS = 20


def fit_model(
    events: Events, domain: Domain, options: ModelOptions, search: SearchOptions
) -> tuple[Model, dict[str, Any]]:
    """The model, and the fields of `EtasFit` that say how the search went."""
    history = history_of(events, domain)
    _check_targets(history, domain)
    search.report("ETAS", 0, None)
    mass = region_mass(history.x, history.y, domain.flat_map.edges, search.workers)
    fixed, adapt = first_fixed_parts(events, history, domain, mass, options, search.workers)
    problem = stages.exact_problem(events, fixed, mass, search.workers)
    shape = np.clip(start_values(fixed.history), problem.lower, problem.upper)
    tolerance = stages.chosen_tolerance(search.tolerance, len(history))
    solver = stages.Stages(problem, tolerance, search)
    wish = False if options.adaptive is None else options.adaptive.sequences
    state, tried = solver.rough(shape, adapt), wish is False

    def learnt(plain: Model) -> tuple[Model, dict[str, Any]] | None:
        assert adapt is not None
        found = learning.learnt(plain, solver.problem, adapt, search, is_asked=bool(wish))
        if found is None:
            return None
        errors = _errors(
            found.model.params, _in_log_d(found.covariance, found.model.params), found.on_bound
        )
        return found.model, _outcome(
            errors, found.converged, solver.passes + found.n_steps, found.tolerance, found.errors
        )

    # Where the sources learn, a rough plain fit is start enough.
    if not tried and state is not None and surely_triggered(solver.problem.fixed, state):
        tried = True
        if better := learnt(_plain_model(events, solver.problem.fixed, state, may_learn=True)):
            return better
    if adapt and state is not None and not is_local(history, state):
        # It will be refused, and a search that mimics the background may never settle.
        converged, error = True, np.zeros(1)
    else:
        del state
        state, converged, error = solver.final()
    search.report("ETAS", solver.passes, solver.passes)

    fixed, targets = solver.problem.fixed, history.is_target
    if adapt is None:
        plain = None if _gain(state, targets, domain) > len(NAMES) else fixed
    else:
        plain = adapt.without_triggering(fixed, state)
    if plain is not None:
        model = _plain_model(events, plain, None, may_learn=wish is not False)
        model = replace(model, params=from_shape(shape, 0.0))
        errors = EtasParameters(**dict.fromkeys(NAMES, np.nan)), ("K",)
        return model, _outcome(
            errors, converged or solver.passes > 10, solver.passes, tolerance, 0 * error
        )
    model = _plain_model(events, fixed, state, may_learn=wish is not False)
    if not tried and (better := learnt(model)):
        return better
    on_bound = (state.shape <= problem.lower + 1e-6) | (state.shape >= problem.upper - 1e-6)
    covariance = estimation.covariance(solver.problem, state, ~on_bound)
    error = error * (1 - model.probability)[stages.checked_events(len(history))]
    return model, _outcome(
        _errors(model.params, covariance, on_bound), converged, solver.passes, tolerance, error
    )


def _plain_model(
    events: Events, fixed: FixedParts, state: Estimate | None, *, may_learn: bool
) -> Model:
    """Without an estimate, nothing is triggered."""
    history, n = fixed.history, int(fixed.history.is_target.sum())
    share, probability, triggered = 0.0, np.ones(len(history)), np.zeros(len(history))
    params = from_shape(np.zeros(len(SHAPE_NAMES)), 0.0)
    if state is not None:
        share, probability, triggered = state.share, state.probability, n * state.triggered
        params = from_shape(state.shape, float(n * share * np.exp(-state.log_integral)))
    background = fixed.background(probability, n * (1 - share))
    rate = background.rate_at_events(history.time, fixed.gaussians, probability)[0]
    return Model(
        params,
        fixed.domain,
        replace(background, probability=rate / (rate + triggered)),
        fixed.productivity,
        events=events,
        history=history,
        intensity=rate + triggered,
        may_learn=may_learn,
    )


def _outcome(
    errors: tuple[EtasParameters, tuple[str, ...]],
    converged: bool,
    passes: int,
    tolerance: float,
    error: Floats,
) -> dict[str, Any]:
    return {
        "standard_errors": errors[0],
        "converged": converged,
        "at_bound": errors[1],
        "n_iterations": passes,
        "tolerance": tolerance,
        "median_error": float(np.median(error)),
        "max_error": float(error.max()),
    }


def _check_targets(history: History, domain: Domain) -> None:
    count = int(history.is_target.sum())
    if count < MIN_TARGETS:
        raise TooFewEventsError(
            f"Too few events for ETAS: {count} of the {len(history)} with M ≥ "
            f"{domain.min_magnitude:g} lie in the region and the period, and it needs "
            f"{MIN_TARGETS}."
        )
    if history.time[0] == history.time[-1]:
        raise TooFewEventsError("ETAS cannot be fitted: every event has the same time.")
    if history.magnitude.max() > 20:
        raise InputError(
            f"The largest magnitude is {history.magnitude.max() + domain.min_magnitude:g}, over 20 "
            "above min_magnitude. Does the catalogue mark missing values with a number such as 99?"
        )


def _gain(state: Estimate, targets: Mask, domain: Domain) -> float:
    """In log-likelihood, over the best mixture of the map and a uniform rate.

    The estimate sags along the region's edges, and triggering as wide as the region would gain by
    filling that in.
    """
    log_background = state.log_background[targets]
    volume = domain.area * domain.observed_days
    log_uniform = np.full(len(log_background), -np.log(volume))
    without = max(
        likelihood.log_mixture(logit, log_uniform, log_background)
        for logit in (-30, -4, -3, -2, -1, 0, 1, 2, 4)
    )
    return state.mixture(targets).log_likelihood(state.point) - without


def _in_log_d(covariance: Floats, params: EtasParameters) -> Floats:
    jacobian = np.eye(7)
    jacobian[1:, 1:] = likelihood.to_log_d(params.q)
    return np.where(np.isnan(covariance), np.nan, jacobian @ np.nan_to_num(covariance) @ jacobian.T)


def _errors(
    params: EtasParameters, covariance: Floats, on_bound: Mask
) -> tuple[EtasParameters, tuple[str, ...]]:
    errors = np.sqrt(np.diag(covariance)) * [params.K, 1, params.c, 1, params.D, params.q - 1, 1]
    return (
        EtasParameters(**dict(zip(NAMES, errors.tolist(), strict=True))),
        tuple(name for name, on in zip(SHAPE_NAMES, on_bound, strict=True) if on),
    )
