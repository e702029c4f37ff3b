"""Confidence intervals by resampling."""

from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
import scipy

from .. import _checks
from .._checks import Floats, Seed
from .._errors import InputError, TooFewEventsError, warn
from .._progress import Progress
from ..fluctuation import DfaResult, segments
from ..fmt import FmtdFit, FmtFit, batch
from ..laws import MODELS, MagnitudeFit, magnitude_fit
from .blocks import block_indices, block_length
from .fmt_resampling import Design, fmt_limits
from .refitting import LawFit, estimates_of, refitted, values_of
from .repetition import Runner

_FEWEST_STRETCHES, _MOST_STRETCHES = 4, 100


def confidence_intervals(
    fit: FmtFit | FmtdFit | LawFit | DfaResult,
    *,
    level: float = 0.95,
    n_resamples: int = 999,
    block_length: int | None = None,
    solver: str = "compiled",
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """Intervals for a fit's parameters that allow for dependence between neighbouring rows.

    Parameters
    ----------
    fit
        From `fit_fmt`, `fit_fmtd`, `fit_magnitudes`, `fit_intervals`, `b_value`, `completeness` or
        `dfa`, on values in time order.
    level : float
    n_resamples : int
        Of the data. An F-M-T fit also simulates about four times as many samples from its model.
    block_length : int, optional
        The rows that are resampled together. By default from their autocorrelation; for DFA, the
        largest scale.
    solver : {"compiled", "scipy"}
        Of the F-M-T fits. An F-M-T-D fit has only the first.
    rng : int or numpy.random.Generator, optional
        The same one gives the same result on any workers or executor.
    workers, progress
        As in `fit_etas`.
    executor : concurrent.futures.Executor, optional
        Runs the work in place of threads, for example in other processes.

    Returns
    -------
    DataFrame
        ``estimate``, ``low`` and ``high`` for each parameter. ``attrs`` has ``level``,
        ``n_resamples``, ``block_length``, and ``n_failed`` for the resamples that gave no fit.
        ``attrs["at_bound"]`` names the estimates that rest on a bound. An interval of q_T that
        reaches its bound of 2 is one-sided: ``high`` is infinite.

    Warns
    -----
    NespcoreWarning
        If resamples failed. The limits are NaN if most did.

    See Also
    --------
    null_test, goodness_of_fit

    Notes
    -----
    The estimate stays as published, and the interval allows for its bias. So that of q_T by least
    absolute residuals lies mostly below the estimate.

    An interval that excludes q_T = 1 is no evidence of correlation in a declustered catalogue,
    because declustering raises q_T by itself. See `null_test`. Nor is one that excludes q_D = 1:
    see `fit_fmtd`.

    Examples
    --------
    >>> import nespcore as nc
    >>> b = nc.b_value(nc.example_catalog().magnitude, min_magnitude=3)
    >>> limits = nc.confidence_intervals(b, rng=0).loc["value"]
    >>> bool(0.9 < limits.low < limits.estimate < limits.high < 1.1)
    True
    """
    level, count = checked_effort(level, n_resamples)
    length = None if block_length is None else _checks.integer(block_length, "block_length", 1)
    runner = Runner.of(rng, workers, executor, progress)
    _checks.one_of(solver, "solver", batch.SOLVERS)
    if isinstance(fit, FmtFit | FmtdFit):
        _check_blocks(length, fit.n_events)
        magnitude, time, *distance = fit._rows
        if distance and solver != "compiled":
            raise InputError(f"An F-M-T-D fit has only the compiled solver, not {solver!r}.")
        design = Design(
            magnitude,
            time,
            threshold=fit.min_magnitude,
            binning=fit._binning,
            method=fit.method,
            solver=solver,
            distance=distance[0] if distance else None,
        )
        found = fmt_limits(design, fit._coordinates, level, count, length, runner)
        limits = found.published(fit.min_magnitude)
        length = found.block_length
        failed = found.n_failed
        estimates: Mapping[str, float] = {name: getattr(fit, name) for name in limits}
    elif isinstance(fit, DfaResult):
        estimates, failed = {"exponent": fit.exponent}, 0
        limits, length = _dfa_limits(fit, level, count, length, runner)
    elif isinstance(fit, LawFit):
        estimates = estimates_of(fit)
        limits, length, failed = _law_limits(fit, level, count, length, runner)
    else:
        raise InputError(
            "confidence_intervals takes the result of fit_fmt, fit_fmtd, fit_magnitudes, "
            f"fit_intervals, b_value, completeness or dfa, not {type(fit).__name__}."
        )
    if failed:
        warn(f"{failed} of {count} resamples gave no fit, and were left out.")
    table = pd.DataFrame(
        [(value, *limits[name]) for name, value in estimates.items()],
        list(estimates),
        ["estimate", "low", "high"],
    )
    table.attrs = {"level": level, "n_resamples": count, "block_length": length, "n_failed": failed}
    table.attrs["at_bound"] = tuple(getattr(fit, "at_bound", ()))
    return table


def checked_effort(level: float, n_resamples: int) -> tuple[float, int]:
    if not 0 < _checks.number(level, "level") < 1:
        raise InputError(f"level must lie between 0 and 1, as 0.95 does, not {level}.")
    return float(level), _checks.integer(n_resamples, "n_resamples", 9, 1e7)


def _check_blocks(length: int | None, n: int) -> None:
    if length and length > n / 2:
        raise InputError(f"block_length={length} is more than half of the {n} values.")


def _law_limits(
    fit: LawFit, level: float, count: int, length: int | None, runner: Runner
) -> tuple[dict[str, Floats], int, int]:
    values = values_of(fit)
    _check_blocks(length, len(values))
    length = length or block_length(values)
    tasks = runner.for_fits_of(len(values)).repeat(
        "resampling", partial(_refit, fit, values, length), count, min(50, 10**6 // len(values))
    )
    found = [row for task in tasks for row in task]
    limits = np.full((len(estimates_of(fit)), 2), np.nan)
    if len(found) >= count / 2:
        limits[:, 0] = np.quantile(found, (1 - level) / 2, axis=0, method="lower")
        limits[:, 1] = np.quantile(found, (1 + level) / 2, axis=0, method="higher")
        if isinstance(fit, MagnitudeFit) and fit.method == "mle":
            limits[0] = magnitude_fit.limits_of_q(fit.q, np.array(found)[:, 0], level)
            limits[2] = (MODELS[fit.model] * (2 - limits[0]) / (limits[0] - 1))[::-1]  # of b_q
    return dict(zip(estimates_of(fit), limits, strict=True)), length, count - len(found)


def _refit(
    fit: LawFit, values: Floats, length: int, rng: np.random.Generator, count: int
) -> list[list[float]]:
    found = []
    for rows in block_indices(rng, len(values), length, count):
        with suppress(TooFewEventsError):
            again = refitted(fit, values[rows])
            if getattr(again, "converged", True):
                found.append(list(estimates_of(again).values()))
    return found


def _dfa_limits(
    fit: DfaResult, level: float, count: int, length: int | None, runner: Runner
) -> tuple[dict[str, Floats], int]:
    """Joining blocks would cut the memory that DFA measures, so stretches get random weights."""
    profile, scales = segments.profile_of(fit._series)[0], fit.scales
    _check_blocks(length, len(profile))
    if np.isnan(fit.exponent):
        raise InputError("This DFA has no exponent: it needs two scales, each with a fluctuation.")
    k = int(np.clip(len(profile) // (length or scales.max()), _FEWEST_STRETCHES, _MOST_STRETCHES))
    sums, counts = np.zeros((2, k, len(scales)))
    for j, variances in enumerate(
        segments.over_scales(np.asarray, profile, scales, fit.order, runner.workers)
    ):
        centres = (np.arange(variances.shape[1]) + 0.5) * scales[j] + [
            [0],
            [len(profile) % scales[j]],
        ]
        stretch = (centres.ravel() * k / len(profile)).astype(np.int64)
        sums[:, j], counts[:, j] = (
            np.bincount(stretch, variances.ravel(), k),
            np.bincount(stretch, minlength=k),
        )
    weights = runner.random.exponential(size=(count, k))
    exponents = np.polyfit(np.log(scales), np.log(weights @ sums / (weights @ counts)).T / 2, 1)[0]
    # Few stretches give a rough and too small spread, as few values do in Student's t.
    margin = (
        scipy.stats.t.isf((1 - level) / 2, k - 1) * exponents.std() * np.sqrt((k + 1) / (k - 1))
    )
    return {"exponent": fit.exponent + np.array([-margin, margin])}, len(profile) // k
