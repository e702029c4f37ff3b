"""The residuals of an ETAS fit in transformed time."""

from dataclasses import dataclass

import numpy as np
import scipy

from .. import _kernels
from .._checks import Floats
from .._errors import InputError, warn
from .._result import Result
from . import offspring
from .parameters import EtasParameters
from .result import EtasFit

_LOG_STEP = 0.4  # between the rates of decay; the error is then about 1e-8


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

    References
    ----------
    Ogata (1988), doi:10.1080/01621459.1988.10478560.

    Examples
    --------
    >>> import nespcore as nc
    >>> fit = nc.fit_etas(nc.example_catalog(), min_magnitude=3.5)
    >>> round(nc.etas_residuals(fit).total) == fit.n_targets
    True
    """
    if not isinstance(fit, EtasFit):
        raise InputError(f"etas_residuals takes the result of fit_etas, not {type(fit).__name__}.")
    fitted, params = fit._fitted, fit.params
    history, duration = fitted.history, fitted.domain.duration
    mass = offspring.region_mass(
        history.x, history.y, fitted.bandwidth, fitted.domain.flat_map.edges, workers
    )
    sigma = params.D * np.exp(params.gamma * history.magnitude)
    inside = [
        offspring.space_integrals(weights, sigma[task], params.q)[0, 0]
        for task, weights in zip(mass.tasks, mass.weights, strict=True)
    ]
    size = params.K * np.exp(params.alpha * history.magnitude) * np.concatenate(inside)

    first = int(np.searchsorted(history.time, 0))
    time = np.append(np.insert(history.time, first, 0), duration)
    expected = _triggered_counts(time, np.insert(size, first, 0), params)
    expected += fit.mu * np.sum(fitted.probability * mass.gaussian) * time / duration
    expected -= expected[first]
    tau, total = np.delete(expected[:-1], first)[history.is_target], float(expected[-1])
    if np.mean(np.diff(tau) == 0) > 0.01:
        warn(
            "Over 1% of the events share their time with another, which alone can fail the test "
            "of the steps of τ."
        )
    rate, interval = (
        scipy.stats.kstest(tau / total, "uniform"),
        scipy.stats.kstest(np.diff(tau), "expon"),
    )
    return EtasResiduals(
        tau,
        total,
        *(float(value) for test in (rate, interval) for value in (test.statistic, test.pvalue)),
    )


def _triggered_counts(time: Floats, size: Floats, params: EtasParameters) -> Floats:
    """Σ size·∫(lag + c)^(−p) up to each time, as x^(−p) = ∫ s^(p − 1)·e^(−s·x) ds/Γ(p)."""
    gaps, p = np.diff(time), params.p
    decay = np.exp(
        np.arange(np.log(1e-8 / (time[-1] - time[0] + params.c)), np.log(50 / params.c), _LOG_STEP)
    )
    weight = _LOG_STEP * decay**p * np.exp(-decay * params.c) / scipy.special.gamma(p)
    weight[0] /= -np.expm1(-p * _LOG_STEP)  # all slower decays are as good as constant
    steps = np.zeros(len(gaps))
    for each in zip(decay, weight, strict=True):
        _kernels.omori_sums.integrate(gaps, size, each[0], each[1], steps)
    return np.append(0, np.cumsum(steps))
