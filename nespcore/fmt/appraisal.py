"""Reading an F-M-T fit: its residuals, and the papers' classes of q_T."""

from dataclasses import dataclass

import numpy as np
import scipy

from .. import _checks
from .._checks import Floats
from .._errors import InputError
from .._result import Parameters, Result
from .fit import FmtFit

# Each class, and the q_T at which it ends.
CLASSES = {
    "insignificant": 1.15,
    "weak": 1.3,
    "moderate": 1.4,
    "significant": 1.5,
    "strong": 1.6,
    "very strong": np.inf,
}


def classify_q_t(q_t: float) -> str:
    """The papers' word for a degree of correlation.

    It is "insignificant" below 1.15, "weak" below 1.3, "moderate" below 1.4, "significant" below
    1.5, "strong" below 1.6 and "very strong" from there. These are labels and no test: a quarter of
    Poissonian samples of 300 rows reach "weak". For a test, see `null_test`.

    See Also
    --------
    null_test

    References
    ----------
    Tzanis & Tripoliti (2019), who leave 1.30–1.35 unnamed.

    Examples
    --------
    >>> import nespcore as nc
    >>> nc.classify_q_t(1.33)
    'moderate'
    """
    value = _checks.number(q_t, "q_t")
    return next(name for name, end in CLASSES.items() if value < end)


@dataclass(frozen=True, repr=False, eq=False)
class ResidualAppraisal(Result):
    """The result of `appraise_residuals`.

    Attributes
    ----------
    residuals : ndarray
        Data less model, in log10 N, sorted.
    normal, student_t : mapping
        The laws fitted by likelihood: ``loc``, ``scale``, ``aic``, and for the second ``df``.
    outlier_share : float
        Of the residuals more than three robust standard deviations from their median.
    """

    residuals: Floats
    normal: Parameters
    student_t: Parameters
    outlier_share: float


def appraise_residuals(fit: FmtFit) -> ResidualAppraisal:
    """Compare the residuals of an F-M-T fit with a normal and a Student-t law.

    The residuals of cumulative counts are not independent, so this describes and does not test.

    See Also
    --------
    fit_fmt, goodness_of_fit

    References
    ----------
    Efstathiou, Tzanis & Vallianatos (2017), Fig. 3b, doi:10.1016/j.pepi.2017.06.010.

    Examples
    --------
    >>> import nespcore as nc
    >>> rows = nc.intervals(nc.example_catalog())
    >>> fit = nc.fit_fmt(rows.magnitude, rows.interevent_time, min_magnitude=3)
    >>> nc.appraise_residuals(fit).outlier_share < 0.2
    True
    """
    if not isinstance(fit, FmtFit):
        raise InputError(
            f"appraise_residuals takes the result of fit_fmt, not {type(fit).__name__}."
        )
    residuals = np.sort(fit.distribution["residual"].to_numpy())
    centre = np.median(residuals)
    spread = max(1.4826 * np.median(np.abs(residuals - centre)), 1e-6)
    mean, std = residuals.mean(), max(residuals.std(), 1e-6)
    # Quantiles stand in for the many points of an unbinned fit.
    some = (
        np.quantile(residuals, (np.arange(2000) + 0.5) / 2000)
        if len(residuals) > 2000
        else residuals
    )
    with np.errstate(all="ignore"):
        df, loc, scale = scipy.stats.t.fit(some, 4, loc=centre, scale=spread)
    return ResidualAppraisal(
        residuals,
        Parameters(
            loc=mean, scale=std, aic=4 - 2 * scipy.stats.norm.logpdf(residuals, mean, std).sum()
        ),
        Parameters(
            df=df,
            loc=loc,
            scale=scale,
            aic=6 - 2 * scipy.stats.t.logpdf(residuals, df, loc, scale).sum(),
        ),
        float(np.mean(np.abs(residuals - centre) > 3 * spread)),
    )
