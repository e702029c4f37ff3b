"""The residuals of an ETAS fit in transformed time."""

from dataclasses import dataclass

import numpy as np
import scipy

from .._checks import Floats
from .._errors import InputError, warn
from .._result import Result
from .result import EtasFit


@dataclass(frozen=True, repr=False, eq=False)
class EtasResiduals(Result):
    """The result of `etas_residuals`.

    Attributes
    ----------
    transformed_time : ndarray
        τ, the number of events that the model expects up to each target, in time order.
    total : float
        τ at the period's end.
    rate_distance, rate_pvalue : float
        Kolmogorov–Smirnov test that τ is uniform. It finds long spells of excess or quiescence.
    interval_distance, interval_pvalue : float
        The same that the steps of τ are exponential. It finds clustering that the model misses.
    """

    transformed_time: Floats
    total: float
    rate_distance: float
    rate_pvalue: float
    interval_distance: float
    interval_pvalue: float


def etas_residuals(fit: EtasFit, *, workers: int | None = None) -> EtasResiduals:
    """Count time in expected events. If the model holds, the targets then are Poissonian.

    The p-values ignore that the parameters were fitted, which makes them too large. Even so, a long
    real catalogue nearly always fails, so look at the distances too.

    See Also
    --------
    fit_etas, nespcore.plot.etas_residuals

    References
    ----------
    Ogata (1988), doi:10.1080/01621459.1988.10478560.

    Examples
    --------
    >>> import nespcore as nc
    >>> fit = nc.fit_etas(nc.example_catalog(), min_magnitude=4)
    >>> round(nc.etas_residuals(fit).total) == fit.n_targets
    True
    """
    if not isinstance(fit, EtasFit):
        raise InputError(f"etas_residuals takes the result of fit_etas, not {type(fit).__name__}.")
    tau, total = fit._model.transformed_times(workers)
    if np.mean(np.diff(tau) == 0) > 0.01:
        warn(
            "Over 1% of the events share their time with another, which alone can fail the test "
            "of the steps of τ."
        )
    rate = scipy.stats.kstest(tau / total, "uniform")
    interval = scipy.stats.kstest(np.diff(tau), "expon")
    return EtasResiduals(
        tau,
        total,
        *(float(value) for test in (rate, interval) for value in (test.statistic, test.pvalue)),
    )
