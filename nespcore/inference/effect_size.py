"""The background's own q_T, by inverting the test that asks whether it is 1."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy

from .._checks import Floats, Seed
from .._errors import InputError, TooFewEventsError, warn
from .._progress import Progress
from .._result import Result
from ..catalog import MICROSECONDS_PER_DAY, Events, Gaps
from ..declustering import Stochastic
from ..etas import EtasFit, model_of
from . import doubts
from .experiment import Experiment
from .fit_check import FitCheck
from .nulls import EtasNull
from .repetition import Runner
from .statistics import RUN, unevenness, without_longest

CUT = 0.7

_AT_ONE, _PER_ROUND, _MOST_ROUNDS = 24, 12, 3
_FEWEST = 8  # simulations that must succeed
_SLOPE = 0.72  # of ln G against q_T, roughly, which places the first round
_HIGHEST_DRAWN = 1.95
_Q_T = np.linspace(0.5, 2, 1501)


@dataclass(frozen=True, repr=False)
class BackgroundQ(Result):
    """The result of `background_q`.

    Attributes
    ----------
    value, low, high : float
        The estimate, and its 95% interval. They lie from 0.5 to 2, and 2 means no limit.
    upper_limit : float
        The one-sided 95% limit.
    n_events : int
        Those left by declustering.
    time_scale : float
        In days. The figure speaks for shorter times.
    n_simulations : int
    """

    value: float
    low: float
    high: float
    upper_limit: float
    n_events: int
    time_scale: float
    n_simulations: int


def background_q(
    fit: EtasFit,
    *,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> BackgroundQ:
    """The q_T of the background's intervals, with an interval and an upper limit.

    The q_T of a declustered catalogue is biased by the declustering. So we simulate the fit with
    backgrounds of known q_T, decluster each at φ ≥ 0.7, and measure how uneven its intervals are.
    The interval holds every q_T whose simulations often give a figure like the real one.

    Parameters
    ----------
    fit : EtasFit
        On a real catalogue, an adaptive one.
    rng, workers, executor, progress
        As in `confidence_intervals`.

    Returns
    -------
    BackgroundQ
        q_T is that of the survival function, and is 1 for independent events.

    Warns
    -----
    NespcoreWarning
        Where a study would answer "undecided".

    See Also
    --------
    analyze, long_range_test, compare_studies

    Notes
    -----
    The figure is that of the region's merged sequence, as the papers' is, and for times under some
    25 intervals. Zones that are correlated apart from each other read as far less.

    Examples
    --------
    >>> import nespcore as nc
    >>> fit = nc.fit_etas(nc.example_catalog(), min_magnitude=3, model="adaptive")
    >>> result = nc.background_q(fit, rng=0)
    >>> result.value < result.upper_limit < 1.3
    True
    """
    if not isinstance(fit, EtasFit):
        raise InputError(f"background_q takes the result of fit_etas, not {type(fit).__name__}.")
    runner, model = Runner.of(rng, workers, executor, progress), model_of(fit)
    gaps = model.domain.gaps
    events = gaps.spliced(model.events[model.history.is_target & (model.probability >= CUT)])
    if len(events) <= RUN:
        raise TooFewEventsError(
            f"Too few events: {len(events)} have φ ≥ {CUT}, and the background's q_T needs "
            f"{RUN + 1}."
        )
    check = FitCheck.of(fit, events)
    experiment = Experiment(
        replace(EtasNull.of(fit), depths=False), Stochastic(fit), partial(_figures, gaps, check)
    )
    trials = experiment.simulate(_AT_ONE, 1, runner)
    at_one = np.array([each[0] for each in trials.values if each is not None])
    figures = [None if each is None else each[1:] for each in trials.values]
    result = estimated(
        replace(experiment, statistic=partial(_figures, gaps, None)), events, at_one, runner
    )
    for message in (
        doubts.of_events(len(events))
        + doubts.of_fit(fit)
        + check.doubts(events, figures, trials.sizes, is_strict=result.low > 1)
    ):
        warn(message)
    return result


def _figures(gaps: Gaps, check: FitCheck | None, events: Events, probability: Floats) -> Floats:
    kept = gaps.spliced(events[probability >= CUT])
    return np.append(unevenness(without_longest(kept)), check(kept) if check else [])


def estimated(
    experiment: Experiment[Floats], real: Events, at_one: Floats, runner: Runner
) -> BackgroundQ:
    """From G in the null's own simulations, and in more near the answer. The experiment gives G."""
    observed = float(np.log(unevenness(without_longest(real))))
    log_g = np.log(at_one[at_one > 0])
    if len(log_g) < _FEWEST or not np.isfinite(observed):
        raise TooFewEventsError(
            f"The background's q_T needs {_FEWEST} simulations that succeed, and has {len(log_g)}."
        )
    q_t, error = np.ones(len(log_g)), log_g.std() / _SLOPE
    value = 1 + (observed - log_g.mean()) / _SLOPE
    limits = np.array([value, value - 2 * error, value + 2 * error])
    for _ in range(_MOST_ROUNDS):
        last = np.clip(limits[2] + error, 1 + 5 * error, _HIGHEST_DRAWN)
        more = np.linspace(np.clip(limits[1], 1 + error, last - error), last, _PER_ROUND)
        drawn = np.array(runner.over("background's q_T", partial(_trial, experiment), more))
        q_t, log_g = np.append(q_t, more[drawn > 0]), np.append(log_g, np.log(drawn[drawn > 0]))
        limits = _inverted(q_t, log_g, observed)
        if limits[2] <= q_t.max() + error or last == _HIGHEST_DRAWN:
            break
    scale = RUN * np.ptp(real.time) / (len(real) - 1) / MICROSECONDS_PER_DAY
    value, low, high, limit = limits.tolist()
    return BackgroundQ(
        value, low, high, limit, n_events=len(real), time_scale=float(scale), n_simulations=len(q_t)
    )


def _trial(experiment: Experiment[Floats], q_t: float, rng: np.random.Generator) -> float:
    assert isinstance(experiment.null, EtasNull)
    value = replace(experiment, null=replace(experiment.null, q_t=q_t)).trial(rng)[1]
    return np.nan if value is None else float(value.ravel()[0])


def _inverted(q_t: Floats, log_g: Floats, observed: float) -> Floats:
    """The estimate, its interval and its upper limit, from a parabola through the simulations.

    The spread of ln G hardly changes with q_T, so one serves. A prior keeps the parabola near a
    line, and beyond the simulations it goes on as one.
    """
    inside = _Q_T.clip(1, q_t.max())
    design = np.column_stack([np.ones(len(q_t)), q_t - 1, (q_t - 1) ** 2])
    grid = np.column_stack([np.ones(len(_Q_T)), _Q_T - 1, (inside - 1) * (2 * _Q_T - inside - 1)])
    variance = np.var(log_g[q_t == 1])
    prior = variance * np.array([1e-9, 0.5**-2, 0.2**-2])
    inverse = np.linalg.inv(design.T @ design + np.diag(prior))
    terms = inverse @ (design.T @ log_g + prior * [0, _SLOPE, 0])
    freedom = len(q_t) - 2
    spread = np.sqrt(np.sum((log_g - design @ terms) ** 2) / freedom)
    leverage = np.einsum("ni,ij,nj->n", grid, inverse, grid)
    score = np.maximum.accumulate((grid @ terms - observed) / (spread * np.sqrt(1 + leverage)))
    return np.interp(scipy.special.stdtrit(freedom, [0.5, 0.025, 0.975, 0.95]), score, _Q_T)
