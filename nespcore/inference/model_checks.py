"""Does a fitted law describe its data, and do the model's assumptions hold?"""

from concurrent.futures import Executor
from functools import partial
from typing import TypeAlias

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats, Seed
from .._errors import InputError, TooFewEventsError, warn
from .._progress import Progress
from ..fmt import FmtFit, fit_fmt, model
from ..laws import LAWS, BValue, IntervalFit, Law, MagnitudeFit, MagnitudeSample, gutenberg_richter
from .refitting import refitted, values_of
from .repetition import Runner
from .significance import NullTest, compare

Checkable: TypeAlias = FmtFit | IntervalFit | MagnitudeFit | BValue

_MOST_SHIFTS = 9999


def goodness_of_fit(
    fit: Checkable,
    *,
    n_simulations: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> NullTest:
    """Test a fitted law by parametric bootstrap.

    The statistic is the largest gap between the observed and the fitted share of values that reach
    any level. Samples are drawn from the fit, rounded as the magnitudes were, and fitted again.

    Parameters
    ----------
    fit
        From `fit_fmt`, `fit_intervals`, `fit_magnitudes` or `b_value`.
    n_simulations, rng, workers, executor, progress
        As in `null_test`.

    See Also
    --------
    independence_test, etas_residuals

    Notes
    -----
    The simulated values are independent, and times are not rounded, so dependence between the real
    ones rejects too, as do coarse times. With thousands of values a gap of 0.02 is significant, and
    may not matter.

    Examples
    --------
    >>> import numpy as np, nespcore as nc
    >>> fit = nc.fit_intervals(np.random.default_rng(0).weibull(0.6, 500), model="exponential")
    >>> nc.goodness_of_fit(fit, n_simulations=99, rng=0).pvalue
    0.01
    """
    if not isinstance(fit, Checkable):
        raise InputError(
            "goodness_of_fit takes the result of fit_fmt, fit_intervals, fit_magnitudes or "
            f"b_value, not {type(fit).__name__}."
        )
    count = _checks.integer(n_simulations, "n_simulations", 1, 1e7)
    runner = Runner.of(rng, workers, executor, progress)
    size = fit.n_events if isinstance(fit, FmtFit) else len(values_of(fit))
    simulated = runner.for_fits_of(size).each("goodness of fit", partial(_trial, fit), count, 25)
    result = compare(_distance(fit), simulated, "the fitted law")
    if result.n_failed:
        warn(f"{result.n_failed} of {count} simulated samples gave no fit, and were left out.")
    return result


def independence_test(magnitude: ArrayLike, interevent_time: ArrayLike) -> NullTest:
    """Test that a magnitude is independent of the time before it, as the F-M-T model assumes.

    The statistic is Spearman's correlation, and the test is two-sided. The null distribution comes
    from shifting one series round against the other, which keeps the dependence within each.

    Parameters
    ----------
    magnitude, interevent_time : array_like
        The columns of `intervals`, in time order.

    See Also
    --------
    fit_fmt, goodness_of_fit

    Notes
    -----
    Small events that are missed just after large ones give a negative correlation.

    Examples
    --------
    >>> import nespcore as nc
    >>> rows = nc.intervals(nc.example_catalog())
    >>> abs(nc.independence_test(rows.magnitude, rows.interevent_time).statistic) < 0.05
    True
    """
    series = {
        "magnitude": _checks.finite_vector(magnitude, "magnitude"),
        "interevent_time": _checks.durations(interevent_time, "interevent_time"),
    }
    _checks.same_length(**series)
    if (n := len(series["magnitude"])) < 20:
        raise TooFewEventsError(f"Too few events: the test needs 20 rows, and there are {n}.")
    for name, values in series.items():
        if not np.ptp(values):
            raise TooFewEventsError(f"{name} is constant: every value is {values[0]:g}.")
    # Equal times are ordered by magnitude, which would pass for dependence.
    moment = np.cumsum(series["interevent_time"] > 0)
    series["magnitude"] = series["magnitude"][
        np.lexsort([np.random.default_rng(0).random(n), moment])
    ]
    first, second = (
        scipy.fft.rfft(scipy.stats.zscore(scipy.stats.rankdata(values)))
        for values in series.values()
    )
    correlation = scipy.fft.irfft(first * second.conj(), n) / n
    shifted = correlation[1 :: -(-n // _MOST_SHIFTS)]
    return compare(np.asarray(correlation[0]), list(shifted[:, None]), "independence", "two-sided")


def _trial(fit: Checkable, rng: np.random.Generator) -> Floats | None:
    try:
        return _distance(_fitted_to_a_draw(fit, rng))
    except InputError:
        return None


def _fitted_to_a_draw(fit: Checkable, rng: np.random.Generator) -> Checkable:
    if isinstance(fit, FmtFit):
        excess, time = model.draw(fit._coordinates, (fit.n_events,), rng)
        return fit_fmt(
            fit.min_magnitude + excess,
            time,
            min_magnitude=fit.min_magnitude,
            magnitude_step=fit.magnitude_step,
            time_step=fit._binning.time_step,
            method=fit.method,
            solver="compiled",
        )
    if isinstance(fit, IntervalFit):
        family = LAWS[fit.model].family
        values = family.isf(
            (1 - rng.random(fit.n_values)) * family.sf(fit.cutoff, *fit._arguments), *fit._arguments
        ).clip(max(fit.cutoff, 1e-99), 1e99)
    else:
        law, sample = _magnitude_law(fit)
        values = law.isf(1 - rng.random(len(sample.values)), _origin(fit, sample)) - _origin(
            fit, sample
        )
        values = sample.first_level + (
            np.floor(values / sample.step) * sample.step if sample.step else values
        ).clip(0, 20)
    again = refitted(fit, values)
    assert isinstance(again, Checkable)
    return again


def _magnitude_law(fit: MagnitudeFit | BValue) -> tuple[Law, MagnitudeSample]:
    if isinstance(fit, MagnitudeFit):
        return fit._law, fit._sample
    is_positive = fit.method == "positive"
    return Law(1, fit.value, 0), gutenberg_richter.rises_of(
        fit._sample, fit._min_difference
    ) if is_positive else fit._sample


def _origin(fit: MagnitudeFit | BValue, sample: MagnitudeSample) -> float:
    """Where the law starts. Least squares takes a rounded magnitude for its bin's lower edge."""
    return sample.first_level - (sample.step / 2 if fit.method == "mle" else 0)


def _distance(fit: Checkable) -> Floats:
    if isinstance(fit, FmtFit):
        table = fit.distribution
        return np.asarray(np.abs(table["cumulative"] - 10 ** table["model"]).max() / fit.n_events)
    if isinstance(fit, IntervalFit):
        levels, counts = np.unique(fit._values, return_counts=True)
        reaching = beyond = fit.sf(levels)
    else:
        law, sample = _magnitude_law(fit)
        levels, counts = np.unique(sample.values, return_counts=True)
        edges, origin = levels - sample.first_level + _origin(fit, sample), _origin(fit, sample)
        reaching, beyond = law.sf(edges, origin), law.sf(edges + sample.step, origin)
    above = 1 - np.cumsum(counts) / counts.sum()
    return np.asarray(
        max(np.abs(above + counts / counts.sum() - reaching).max(), np.abs(above - beyond).max())
    )
