"""A scan in a few numbers, as in the papers' tables."""

import numpy as np
import pandas as pd

from .. import _checks
from .._errors import InputError

_PARAMETERS = ("q_t", "q_m", "b_q")
_STATISTICS = ("mean", "std", "min", "max")


def summarize_scan(scan: pd.DataFrame, *, near: float = 100.0, far: float = 200.0) -> pd.DataFrame:
    """The mean, standard deviation and range of q_T, q_M and b_q over a scan's accepted fits.

    Parameters
    ----------
    scan : DataFrame
        From `scan_magnitude`, `scan_distance`, `scan_time` or `scan_space`.
    near, far : float
        In km. A scan by distance is also summarised over the bands that end by `near`, and over
        those that start at `far` or beyond. Tzanis & Tripoliti (2019) use 100 for both.

    Returns
    -------
    DataFrame
        The row ``"all"``, and by distance ``"near"`` and ``"far"``. The columns are ``n_fits``,
        ``n_accepted``, ``q_t_mean``, ``q_t_std``, ``q_t_min``, ``q_t_max``, the same for q_m and
        b_q, and the line ln Δt0 = ``log_dt0_intercept`` + ``log_dt0_slope``·M_th, which is NaN
        unless the threshold varies.

    See Also
    --------
    scan_magnitude, scan_distance, scan_time

    References
    ----------
    Efstathiou, Tzanis & Vallianatos (2017), Tables 1 and 2, doi:10.1016/j.pepi.2017.06.010.

    Examples
    --------
    >>> import nespcore as nc
    >>> scan = nc.scan_magnitude(nc.example_catalog(), min_magnitude=3)
    >>> print(f"{nc.summarize_scan(scan).q_m_mean['all']:.1f}")
    1.5
    """
    needed = {*_PARAMETERS, "dt0", "min_magnitude", "accepted"}
    if not isinstance(scan, pd.DataFrame) or not needed <= set(scan.columns):
        raise InputError(
            "scan must be a table from scan_magnitude, scan_distance, scan_time or scan_space."
        )
    near, far = _checks.number(near, "near", 0), _checks.number(far, "far", 0)
    parts = {"all": scan}
    if "min_distance" in scan:
        parts["near"] = scan[scan["max_distance"] <= near]
        parts["far"] = scan[scan["min_distance"] >= far]
    return pd.DataFrame(
        [_summary(part) for part in parts.values()], pd.Index(list(parts), name="part")
    )


def _summary(scan: pd.DataFrame) -> dict[str, float]:
    accepted = scan[scan["accepted"]]
    slope = intercept = np.nan
    if accepted["min_magnitude"].nunique() > 1:
        slope, intercept = np.polyfit(accepted["min_magnitude"], np.log(accepted["dt0"]), 1)
    return {
        "n_fits": int(scan["q_t"].notna().sum()),
        "n_accepted": len(accepted),
        **{
            f"{name}_{kind}": getattr(accepted[name], kind)()
            for name in _PARAMETERS
            for kind in _STATISTICS
        },
        "log_dt0_intercept": intercept,
        "log_dt0_slope": slope,
    }
