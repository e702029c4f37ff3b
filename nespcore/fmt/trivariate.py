"""Fitting the F-M-T-D model, which adds interevent distance to the F-M-T model."""

from dataclasses import dataclass

import pandas as pd
import scipy
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from ..catalog import flaws
from .distribution import DISTANCE_SHARE, checked_binning, checked_rows
from .fit import SurfaceFit, fitted_fields


@dataclass(frozen=True, repr=False)
class FmtdFit(SurfaceFit):
    """The result of `fit_fmtd`. It has the attributes of `FmtFit`, and these.

    Attributes
    ----------
    q_d, dd0 : float
        The spatial entropic index, in the survival convention, and the q-relaxation distance.
        `at_bound` names ``"q_d"`` if the law ends at the longest distance itself.
    distance_step : float
        The δd that was used.
    rank_correlation : float
        Spearman's, of Δt and Δd. The model takes it to be 0.
    """

    q_d: float
    dd0: float
    distance_step: float
    rank_correlation: float

    def predict(
        self, magnitude: ArrayLike, interevent_time: ArrayLike, interevent_distance: ArrayLike
    ) -> Floats:
        """The model's log10 N, and −inf from the end of the law on. The arguments broadcast."""
        return self._predict(
            magnitude=magnitude,
            interevent_time=interevent_time,
            interevent_distance=interevent_distance,
        )

    @property
    def distribution(self) -> pd.DataFrame:
        """As that of `FmtFit`, with a row for each populated cell and ``interevent_distance``."""
        return self._distribution()


def fit_fmtd(
    magnitude: ArrayLike,
    interevent_time: ArrayLike,
    interevent_distance: ArrayLike,
    *,
    min_magnitude: float,
    magnitude_step: float = 0.1,
    time_step: float | None = None,
    distance_step: float | None = None,
) -> FmtdFit:
    """Fit the joint law of magnitude, interevent time and interevent distance (F-M-T-D).

    The histogram of `fmt_distribution` gets a third axis, j·δd ≤ Δd < (j + 1)·δd. It is summed
    backward over all three, and its populated cells are fitted by least absolute residuals::

        log10 N = (the model of fit_fmt) − log10(1 + (q_D − 1)·Δd/Δd0)/(q_D − 1)

    With q_D below 1 the law ends at Δd0/(1 − q_D). The fit keeps that end beyond the data.

    Parameters
    ----------
    magnitude, interevent_time, interevent_distance : array_like
        The columns of `intervals`. Δt0 and Δd0 come in the units of these.
    min_magnitude, magnitude_step, time_step
        As in `fmt_distribution`.
    distance_step : float, optional
        δd, by default a quarter of the mean interevent distance.

    Returns
    -------
    FmtdFit

    Raises
    ------
    TooFewEventsError
        If there are too few events, or they are all at one place.

    See Also
    --------
    fit_fmt : The same without distance.
    confidence_intervals : Error bars.
    null_test : A statistic beside that of the same events shuffled.

    Notes
    -----
    q_D mostly measures the shape of the region: independent events in a box give about 0.6. So a
    q_D other than 1 is no evidence of correlation, and means something only beside that of the
    same events in shuffled order.

    The law takes Δt and Δd as independent, but aftershocks are near in both. Check
    `rank_correlation`: far from 0, the model does not hold, however high R² is.

    References
    ----------
    Efstathiou, Tzanis & Vallianatos (2017), doi:10.1016/j.pepi.2017.06.010, and Tzanis &
    Tripoliti (2019) name this law, and fit its bivariate part.

    Examples
    --------
    >>> import numpy as np, nespcore as nc
    >>> rng = np.random.default_rng(0)
    >>> magnitude = 3 + rng.exponential(1 / np.log(10), 20_000)
    >>> time = rng.exponential(size=20_000)  # independent events, anywhere in a square
    >>> distance = np.hypot(*rng.triangular(-100, 0, 100, (2, 20_000)))
    >>> fit = nc.fit_fmtd(magnitude, time, distance, min_magnitude=3)
    >>> round(fit.q_t, 1), round(fit.q_d, 1)
    (1.0, 0.6)
    """
    binning = checked_binning(magnitude_step, time_step, distance_step)
    magnitude, time = checked_rows(magnitude, interevent_time)
    distance = _checks.vector(interevent_distance, "interevent_distance")
    _checks.same_length(magnitude=magnitude, interevent_distance=distance)
    fields = fitted_fields((magnitude, time, distance), min_magnitude, binning, "lar", "compiled")
    flaws.warn_of_stray_distances(distance)
    _, time, distance = fields["_rows"]
    if (1 - fields["q_d"]) * distance.max() > (1 - 1e-6) * fields["dd0"]:
        fields["at_bound"] += ("q_d",)
    return FmtdFit(
        **fields,
        distance_step=binning.distance_step or DISTANCE_SHARE * float(distance.mean()),
        rank_correlation=float(scipy.stats.spearmanr(time, distance).statistic),
    )
