"""Fitting the F-M-T model to one sample."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks, _magnitudes
from .._checks import Floats
from .._errors import TooFewEventsError, warn
from .._result import Result, plain
from . import batch, model
from .distribution import Binning, as_table, checked_binning, checked_rows, populated_bins

FMT_METHODS = ("lar", "mle")


@dataclass(frozen=True, repr=False)
class SurfaceFit(Result):
    """What the fits with and without distance share."""

    q_m: float
    b_q: float
    alpha: float
    q_t: float
    dt0: float
    log_n0: float
    objective: float
    r2: float
    r2_robust: float
    n_events: int
    n_bins: int
    converged: bool
    at_bound: tuple[str, ...]
    time_step: float
    min_magnitude: float
    magnitude_step: float
    method: str
    _binning: Binning = field(repr=False, compare=False)
    _rows: tuple[Floats, ...] = field(repr=False, compare=False)

    @property
    def _coordinates(self) -> Floats:
        return model.coordinates_of(vars(self))

    def _predict(self, **variables: ArrayLike) -> Floats:
        arrays = _checks.broadcast(
            **{name: _checks.floats(values, name) for name, values in variables.items()}
        )
        return model.log_counts(vars(self), *arrays)

    def _distribution(self) -> pd.DataFrame:
        return beside_model(vars(self), self._binning, *self._rows)


def beside_model(
    fit: Mapping[Any, Any], binning: Binning, magnitude: Floats, time: Floats, *distance: Floats
) -> pd.DataFrame:
    """The populated bins of the rows, with the log10 N that the fields of a fit give them."""
    bins = populated_bins(magnitude, time, fit["min_magnitude"], binning, *distance)
    table = as_table(bins)
    predicted = model.log_counts(fit, *(table[name].to_numpy() for name in table.columns[:-2]))
    return table.assign(model=predicted, residual=np.log10(bins.cumulative) - predicted)


@dataclass(frozen=True, repr=False)
class FmtFit(SurfaceFit):
    """The result of `fit_fmt`.

    Attributes
    ----------
    q_m, b_q : float
        The magnitude entropic index, and its b-value (2 − q_m)/(q_m − 1).
    alpha : float
        The energy scale. 0 is an ordinary result: the pure Gutenberg–Richter law.
    q_t, dt0 : float
        The temporal entropic index, in the survival convention, and the q-relaxation time.
    log_n0 : float
        log10 N at the threshold and Δt = 0.
    objective, r2, r2_robust : float
        Σ|residual|, the ordinary R², and 1 − (1.4826·median|residual|)²/var(log10 N).
        The papers' criterion of 0.97 applies to `r2_robust`.
    n_events, n_bins : int
        The rows used, and the populated bins.
    converged : bool
    at_bound : tuple of str
        The parameters that rest on a bound.
    min_magnitude, magnitude_step, time_step, method
        The settings; `time_step` is the δt that was used.
    """

    def predict(self, magnitude: ArrayLike, interevent_time: ArrayLike) -> Floats:
        """The model's log10 N, from the threshold up. The arguments broadcast."""
        return self._predict(magnitude=magnitude, interevent_time=interevent_time)

    @property
    def distribution(self) -> pd.DataFrame:
        """The table of `fmt_distribution`, with the ``model`` log10 N and data less model."""
        return self._distribution()


def fit_fmt(
    magnitude: ArrayLike,
    interevent_time: ArrayLike,
    *,
    min_magnitude: float,
    magnitude_step: float = 0.1,
    time_step: float | None = None,
    method: str = "lar",
    solver: str = "scipy",
) -> FmtFit:
    """Fit the non-extensive model to the distribution of magnitude and interevent time.

    With b = (2 − q_M)/(q_M − 1) and s = b·α^(2/3)/10^M_th, the model is::

        log10 N = log_n0 − b·log10((s + 10^(M − M_th))/(s + 1))
                         − log10(1 + (q_T − 1)·Δt/Δt0)/(q_T − 1)

    Parameters
    ----------
    magnitude, interevent_time, min_magnitude, magnitude_step, time_step
        As in `fmt_distribution`. The default δt follows Efstathiou et al. (2017), and
        ``time_step=0`` Tzanis & Tripoliti (2019).
    method : {"lar", "mle"}
        Least absolute residuals of log10 N, with 1 < q_M < 2 and 1 ≤ q_T ≤ 2, as published. Or the
        likelihood of the binned magnitudes and of the times themselves, in which q_T may fall below
        1 and `time_step` matters only to `objective` and R².
    solver : {"scipy", "compiled"}
        SciPy's ``least_squares``, or the much faster solver that the scans use.

    Returns
    -------
    FmtFit

    See Also
    --------
    intervals, confidence_intervals, null_test, fit_fmtd, scan_magnitude

    Notes
    -----
    q_T is biased upward: 600 Poissonian rows give about 1.07. On clustered data the binned and
    the unbinned fit answer differently, as the second weighs the short intervals. So does the
    likelihood. For error bars see `confidence_intervals`.

    References
    ----------
    Efstathiou, Tzanis & Vallianatos (2017), Eq. 17, doi:10.1016/j.pepi.2017.06.010.
    Tzanis & Tripoliti (2019), Eq. 7.

    Examples
    --------
    >>> import numpy as np, nespcore as nc
    >>> rng = np.random.default_rng(0)
    >>> magnitude = 3 + rng.exponential(1 / np.log(10), 50_000)  # b = 1, so q_M = 1.5
    >>> time = rng.pareto(1 / 0.3, 50_000)  # q_T = 1.3
    >>> fit = nc.fit_fmt(magnitude, time, min_magnitude=3)
    >>> round(fit.q_m, 1), round(fit.q_t, 1)
    (1.5, 1.3)
    """
    binning = checked_binning(magnitude_step, time_step)
    _checks.one_of(method, "method", FMT_METHODS)
    _checks.one_of(solver, "solver", batch.SOLVERS)
    rows = checked_rows(magnitude, interevent_time)
    return FmtFit(**fitted_fields(rows, min_magnitude, binning, method, solver))


def fitted_fields(
    rows: tuple[Floats, ...], threshold: float, binning: Binning, method: str, solver: str
) -> dict[str, Any]:
    """The fields of a fit to magnitudes, interevent times and perhaps distances."""
    magnitude, time, *distance = rows
    populated_bins(magnitude, time, threshold, binning, *distance)  # for its checks of the values
    kept = _magnitudes.at_least(magnitude, threshold)
    rows = tuple(values[kept] for values in rows)
    columns = batch.fit_samples(batch.Samples.stacked(threshold, *rows), binning, method, solver, 1)
    fields = {name: plain(column[0]) for name, column in columns.items()}
    title, remedy = ("F-M-T-D", "distance_step") if distance else ("F-M-T", "solver")
    if reason := fields.pop("reason"):
        raise TooFewEventsError(f"Cannot fit the {title} model: {reason}.")
    if not fields["converged"]:
        warn(f"The {title} fit did not converge. Try another {remedy} or time_step.")
    return fields | {
        "min_magnitude": float(threshold),
        "magnitude_step": binning.magnitude_step,
        "method": method,
        "_binning": binning,
        "_rows": rows,
    }
