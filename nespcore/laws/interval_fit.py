"""Fitting a law to intervals in time or space."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from .._errors import TooFewEventsError, warn
from .._result import Parameters, Result
from . import interval_squares
from .broken_line import fit_broken_line
from .interval_laws import LAWS, TruncatedLaw
from .interval_likelihood import BY_LIKELIHOOD

METHODS = ("mle", "density", "survival")
MIN_VALUES = 10


@dataclass(frozen=True, repr=False)
class IntervalFit(Result):
    """The result of `fit_intervals`. With a cut-off, its functions describe the values above it.

    Attributes
    ----------
    params : mapping
        By key or as attributes. Exponential: ``scale``. Gamma and Weibull: ``shape``, ``scale``.
        q-exponential: ``q`` and ``scale`` in the survival convention, P(>τ) = exp_q(−τ/scale), and
        ``q_density`` and ``rate`` in the density convention, p(τ) ∝ exp_q(−rate·τ).
        q-gamma: p(τ) = ``C``·τ^(``gamma`` − 1)·exp_q(−τ/``theta``), with a ``q`` of its own.
    log_likelihood, aic : float
        At these parameters, however they were fitted.
    n_values : int
    converged : bool
    at_bound : tuple of str
        The parameters that rest on a bound.
    unit : float
        What the values were divided by: their mean with ``rescale=True``, else 1.
    model, method, cutoff
        The settings; `cutoff` is divided by `unit` too.
    """

    model: str
    method: str
    params: Parameters
    log_likelihood: float = field(repr=False)
    aic: float
    n_values: int
    converged: bool
    at_bound: tuple[str, ...]
    cutoff: float
    unit: float = field(repr=False)
    _arguments: tuple[float, ...] = field(repr=False, compare=False)
    _bins_per_decade: float = field(repr=False, compare=False)
    _values: Floats = field(repr=False, compare=False)

    def sf(self, x: ArrayLike) -> Floats:
        """P(>x)."""
        return self._law.sf(_checks.floats(x, "x"))

    def pdf(self, x: ArrayLike) -> Floats:
        """The density."""
        return self._law.pdf(_checks.floats(x, "x"))

    def hazard(self, elapsed: ArrayLike, horizon: ArrayLike) -> Floats:
        """W = 1 − P(>T + ΔT)/P(>T): the chance of an event within ΔT, after T without one.

        Antonopoulos et al. (2014), Eq. 7. The arguments broadcast.
        """
        start, span = _checks.broadcast(
            elapsed=_checks.floats(elapsed, "elapsed"), horizon=_checks.floats(horizon, "horizon")
        )
        _checks.refuse(start, ~(start >= 0), "elapsed", "it must be 0 or more")
        _checks.refuse(span, ~(span >= 0), "horizon", "it must be 0 or more")
        return self._law.hazard(start, span)

    @property
    def density(self) -> pd.DataFrame:
        """The ``observed`` density in logarithmic bins centred on ``x``, and the ``model``."""
        x, observed = interval_squares.binned_density(
            self._values, self.cutoff, self._bins_per_decade
        )
        return pd.DataFrame({"x": x, "observed": observed, "model": self.pdf(x)})

    @property
    def survival(self) -> pd.DataFrame:
        """The ``observed`` share of the values that reach each ``x``, and the ``model``."""
        x, observed = interval_squares.survival(self._values)
        return pd.DataFrame({"x": x, "observed": observed, "model": self.sf(x)})

    def power_law_slopes(self) -> Parameters:
        """The log–log slopes of the observed density for ``short`` and ``long`` intervals.

        They are two lines that meet at the ``crossover``, as in Michas et al. (2013), Fig. 7.
        """
        x, observed = np.log(
            interval_squares.binned_density(self._values, self.cutoff, self._bins_per_decade)
        )
        knee, _, short, long = fit_broken_line(x, observed, "populated bins")
        return Parameters(short=short, long=long, crossover=np.exp(knee))

    @property
    def _law(self) -> TruncatedLaw:
        return TruncatedLaw(self.model, self._arguments, self.cutoff)


def fit_intervals(
    x: ArrayLike,
    *,
    model: str = "q-exponential",
    method: str = "mle",
    cutoff: float = 0.0,
    rescale: bool = False,
    bins_per_decade: float = interval_squares.BINS_PER_DECADE,
) -> IntervalFit:
    """Fit a law to interevent times or distances.

    Parameters
    ----------
    x : array_like
        In any unit; timedeltas become days.
    model : {"q-exponential", "exponential", "gamma", "weibull", "q-gamma"}
        The last is the q-generalised gamma law. `IntervalFit` gives the formulas.
    method : {"mle", "density", "survival"}
        Maximum likelihood, in which the q-exponential's q may fall below 1; least squares on the
        log density, with a free amplitude and without the empty bins; or least squares on the log
        survival function at each distinct value.
    cutoff : float
        Smaller values are left out, and the law is truncated there.
    rescale : bool
        Divide the values, after the cut-off, by their mean.
    bins_per_decade : float
        Of the density, counted from the cut-off or else from the smallest value above 0.

    Returns
    -------
    IntervalFit

    Warns
    -----
    NespcoreWarning
        If zeros are left out, as the gamma, Weibull and q-gamma laws need, or the fit did not
        converge.

    See Also
    --------
    compare_interval_laws, scan_interval_law, goodness_of_fit

    Notes
    -----
    Two conventions of q are in print, related by q = 1/(2 − q_density); the result has both. Where
    the law does not hold, the methods answer differently, and the binning alone can move q by 0.1.

    References
    ----------
    Michas, Vallianatos & Sammonds (2013), doi:10.5194/npg-20-713-2013.
    Antonopoulos et al. (2014), doi:10.1016/j.physa.2014.04.042.

    Examples
    --------
    >>> import numpy as np, nespcore as nc
    >>> fit = nc.fit_intervals(np.random.default_rng(0).pareto(2, 50_000))
    >>> round(fit.params.q, 1), round(fit.params.q_density, 1)
    (1.5, 1.3)
    """
    _checks.one_of(model, "model", LAWS)
    _checks.one_of(method, "method", METHODS)
    bins = _checks.number(bins_per_decade, "bins_per_decade", 0.5, 1000)
    values, cutoff = above_cutoff(x, cutoff, keep_zeros=LAWS[model].holds_zero)
    unit = float(values.mean()) if _checks.flag(rescale, "rescale") else 1.0
    fit = estimate(values / unit, cutoff / unit, model, method, bins, unit)
    if not fit.converged:
        warn(f"The fit of the {model} law did not converge. Try another method or cutoff.")
    return fit


def compare_interval_laws(
    x: ArrayLike, *, cutoff: float = 0.0, rescale: bool = False
) -> pd.DataFrame:
    """Fit all five laws by likelihood to the same values, and rank them by Akaike's criterion.

    Zeros are left out for all of them, with a warning. The best law need not fit: see
    `goodness_of_fit`.

    Returns
    -------
    DataFrame
        A row for each ``model``, the best first: ``aic``, ``delta_aic``, ``log_likelihood``,
        ``n_values``, ``converged``, ``at_bound`` and the parameters.

    See Also
    --------
    fit_intervals

    Examples
    --------
    >>> import numpy as np, nespcore as nc
    >>> nc.compare_interval_laws(np.random.default_rng(0).weibull(0.6, 5000)).index[0]
    'weibull'
    """
    values, cutoff = above_cutoff(x, cutoff, keep_zeros=False)
    fits = [fit_intervals(values, model=model, cutoff=cutoff, rescale=rescale) for model in LAWS]
    table = pd.DataFrame([fit_row(fit) for fit in fits]).set_index("model").sort_values("aic")
    table.insert(1, "delta_aic", table["aic"] - table["aic"].min())
    return table


def fit_row(fit: IntervalFit) -> dict[str, Any]:
    names = ("model", "aic", "log_likelihood", "n_values", "converged")
    return {
        **{name: getattr(fit, name) for name in names},
        "at_bound": " ".join(fit.at_bound),
        **fit.params,
    }


def above_cutoff(x: ArrayLike, cutoff: float, *, keep_zeros: bool) -> tuple[Floats, float]:
    values, cutoff = _checks.durations(x, "x"), _checks.number(cutoff, "cutoff", 0)
    extreme = (values > 1e100) | ((values > 0) & (values < 1e-100))
    _checks.refuse(values, extreme, "x", "values other than 0 must lie within 1e-100..1e100")
    # The allowance keeps a value that equals the cut-off, in any unit.
    values = np.maximum(values[values >= cutoff * (1 - 1e-12)], cutoff)
    if not keep_zeros and not values.all():
        warn(
            f"{np.sum(values == 0)} intervals of 0 were left out, as the gamma, Weibull and "
            "q-gamma laws have no density there. A cutoff above 0 treats all laws alike."
        )
        values = values[values > 0]
    if len(values) < MIN_VALUES:
        raise TooFewEventsError(
            f"Too few values: {len(values)} reach cutoff={cutoff:g}, and {MIN_VALUES} are needed."
        )
    if np.ptp(values) <= 1e-9 * values.max():
        raise TooFewEventsError(f"x is constant: every value is {values[0]:g}.")
    return values, cutoff


def estimate(
    values: Floats,
    cutoff: float,
    model: str,
    method: str,
    bins_per_decade: float,
    unit: float = 1.0,
) -> IntervalFit:
    law, ordered = LAWS[model], np.sort(values)
    positive = ordered[np.searchsorted(ordered, 0, "right") :]
    typical = float(positive[(len(positive) - 1) // 2] + positive[len(positive) // 2]) / 2
    # Sorted and of unit size, so that neither the order nor the unit can steer a search.
    x, lowest = ordered / typical, cutoff / typical
    if method == "mle":
        point, converged, at_bound = BY_LIKELIHOOD[model](x, lowest)
    else:
        point, converged, at_bound = interval_squares.fit_squares(
            x, lowest, model, method, bins_per_decade
        )
    point[-1] += np.log(typical)
    arguments = law.arguments(point)
    log_likelihood = float(TruncatedLaw(model, arguments, cutoff).log("logpdf", ordered).sum())
    return IntervalFit(
        model=model,
        method=method,
        params=Parameters(**law.params(point)),
        log_likelihood=log_likelihood,
        aic=2 * len(point) - 2 * log_likelihood,
        n_values=len(values),
        converged=converged,
        at_bound=at_bound,
        cutoff=cutoff,
        unit=unit,
        _arguments=arguments,
        _bins_per_decade=bins_per_decade,
        _values=values,
    )
