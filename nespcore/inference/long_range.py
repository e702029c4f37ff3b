"""Do distant background events occur together more often than by chance?"""

from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Seed
from .._errors import InputError, collected_warnings, warn
from .._progress import Progress
from .._result import Result
from ..etas import EtasFit, model_of
from . import doubts, stopping
from .far_pairs import N_NEAR_BANDS, FarPairs
from .repetition import Runner, Series
from .significance import compare

_Z = 1.645  # one-sided, at 95%


@dataclass(frozen=True, repr=False, eq=False)
class LongRangeTest(Result):
    """The result of `long_range_test`.

    Attributes
    ----------
    pvalue : float
        Of the most extreme far band and lag, so it allows for having looked at all.
    table : DataFrame
        A row for each band (``min_distance`` and ``max_distance``, in km) and ``lag`` (days). The
        ``ratio`` of pairs to those by chance is 1 without a link; ``null_low`` and ``null_high``
        give its 95% range under the null, and ``upper_limit`` the most that the data allow.
        ``pvalue`` is that of the row alone, and only rows that are ``tested`` count.
    distance, lag : float
        Where far starts, in km, and the lag in days that the next two speak for.
    share, share_limit : float
        The far pairs within that lag beyond chance, over the background's events; and its
        one-sided 95% upper limit.
    n_simulations : int
    """

    pvalue: float
    table: pd.DataFrame = field(repr=False)
    distance: float
    lag: float
    share: float
    share_limit: float
    n_simulations: int


def long_range_test(
    fit: EtasFit,
    *,
    n_simulations: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> LongRangeTest:
    """Test whether distant background events occur together more often than by chance.

    Pairs of events count with the product of their φ, by band of distance and by lag. Chance is
    the same band at lags of months. The null shifts each block of the map in time, on its own. In a
    region of 450 km and twenty years, far starts at 100 km and the lags are an hour, a day and ten
    days; other regions and shorter periods scale these.

    Parameters
    ----------
    fit : EtasFit
        On a real catalogue, an adaptive one.
    n_simulations : int
    rng, workers, executor, progress
        As in `confidence_intervals`.

    Returns
    -------
    LongRangeTest

    Raises
    ------
    TooFewEventsError
        If the region is too small for the question, or has too few events.

    See Also
    --------
    background_q, analyze

    Notes
    -----
    Long silences are left out, and so are the days after a rupture that reaches half as far as the
    first far band. The test cannot see what such an event triggers at once.

    Examples
    --------
    >>> import nespcore as nc
    >>> fit = nc.fit_etas(nc.example_catalog(), min_magnitude=3, model="adaptive")
    >>> test = nc.long_range_test(fit, n_simulations=99, rng=0)
    >>> test.pvalue > 0.05, test.table.lag.unique().round(2).tolist()
    (True, [0.04, 1.0, 10.0])
    """
    if not isinstance(fit, EtasFit):
        raise InputError(f"long_range_test takes the result of fit_etas, not {type(fit).__name__}.")
    count = _checks.integer(n_simulations, "n_simulations", 1, 1e7)
    result = tested(fit, count, Runner.of(rng, workers, executor, progress))
    for message in doubts.of_fit(fit):
        warn(message)
    return result


def tested(fit: EtasFit, exactly: int | None, runner: Runner) -> LongRangeTest:
    """Without a count, the simulations stop once the answer is settled."""
    pairs = FarPairs.of(model_of(fit))
    ratio, far = pairs.ratios(pairs.time), slice(N_NEAR_BANDS, None)
    series = Series[_checks.Floats](runner, "long range", 10)
    with collected_warnings():  # of a band that holds no pairs
        # The figure's 95% range takes 39.
        for count in (each for each in stopping.batches(exactly, 0) if exactly or each >= 39):
            simulated = np.array(series.first(count, pairs.shifted_ratios))
            test = compare(np.sqrt(ratio[far]), list(np.sqrt(simulated[:, far])), "shifted")
            if stopping.is_settled(test, stops_at_yes=False) or count >= stopping.most_simulations(
                fit.n_targets
            ):
                break
        each = compare(ratio, list(simulated), "shifted")
    observed, expected = pairs.counts(pairs.time)
    bands, lags = np.indices(ratio.shape).reshape(2, -1)
    # The root of a count has a steady spread. A count of none still leaves room for three.
    spread = np.maximum(
        np.sqrt(simulated).std(axis=0), 0.5 / np.sqrt(expected + 1e-9) * (observed < 1)
    )
    table = pd.DataFrame(
        {
            "min_distance": pairs.edges[bands],
            "max_distance": pairs.edges[bands + 1],
            "lag": pairs.lags[lags],
            "pairs": observed.ravel(),
            "ratio": ratio.ravel(),
            "null_low": np.ravel(each.low),
            "null_high": np.ravel(each.high),
            "upper_limit": np.ravel((np.sqrt(ratio) + _Z * spread) ** 2),
            "pvalue": np.ravel(each.pointwise_pvalue),
            "tested": bands >= N_NEAR_BANDS,
        }
    )
    weight = expected[far, 1] / pairs.weight.sum()
    real, drawn = (
        np.nansum(ratio[far, 1] * weight),
        np.nansum(simulated[:, far, 1] * weight, axis=1),
    )
    # A count that fell short by chance must not make the limit tighter.
    limit = (np.sqrt(max(real, drawn.mean())) + _Z * np.sqrt(drawn).std()) ** 2
    return LongRangeTest(
        test.pvalue,
        table,
        distance=float(pairs.edges[N_NEAR_BANDS]),
        lag=float(pairs.lags[1]),
        share=float(real - drawn.mean()),
        share_limit=float(limit - drawn.mean()),
        n_simulations=test.n_simulations,
    )
