"""Conversion between magnitude scales."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from .._errors import InputError, TooFewEventsError
from .._result import Result
from .table import CatalogLike, as_catalog


@dataclass(frozen=True, repr=False)
class MagnitudeRelation(Result):
    """The line M' = slope·M + intercept. Call it to convert magnitudes.

    A fitted one also has the standard deviation of its residuals, `scatter`, and `n_pairs`.
    """

    slope: float
    intercept: float
    scatter: float = math.nan
    n_pairs: int = 0

    def __call__(self, magnitude: ArrayLike) -> Floats:
        return self.slope * _checks.floats(magnitude, "magnitude") + self.intercept


def fit_magnitude_relation(
    source: ArrayLike, target: ArrayLike, *, error_ratio: float = 1.0
) -> MagnitudeRelation:
    """Fit target = slope·source + intercept to events that have both magnitudes.

    Parameters
    ----------
    source, target : array_like
        Pairs in which either is NaN are skipped.
    error_ratio : float
        The error variance of `target` over that of `source`. At 1 this is orthogonal regression.
        At infinity it is ordinary least squares, whose slope is too low if `source` has errors.

    See Also
    --------
    match_events, convert_magnitudes

    Examples
    --------
    >>> import nespcore as nc
    >>> relation = nc.fit_magnitude_relation([3, 4, 5], [3.2, 4.1, 5.0])
    >>> round(relation.slope, 9), round(relation.intercept, 9)
    (0.9, 0.5)
    """
    x, y = _checks.vector(source, "source"), _checks.vector(target, "target")
    _checks.same_length(source=x, target=y)
    for name, values in {"source": x, "target": y}.items():
        _checks.refuse(values, np.abs(values) > 20, name, "no magnitude lies outside -20..20")
    is_exact = isinstance(error_ratio, float) and error_ratio == math.inf
    weight = 0.0 if is_exact else 1 / _checks.positive(error_ratio, "error_ratio")
    if weight > 1e100:
        raise InputError(f"error_ratio must be at least 1e-100, not {error_ratio}.")
    both = ~np.isnan(x + y)
    x, y = x[both], y[both]
    if len(x) < 3 or not (np.ptp(x) and np.ptp(y)):
        raise TooFewEventsError(
            f"A relation needs 3 pairs that are not constant; there are {len(x)} pairs."
        )
    (xx, xy), (_, yy) = np.cov(x, y)
    gap = xx - weight * yy
    divisor = gap + np.hypot(gap, 2 * xy * np.sqrt(weight))
    if not divisor:
        raise InputError("source and target are uncorrelated, so no line relates them.")
    slope = float(2 * xy / divisor)
    return MagnitudeRelation(
        slope, float(np.mean(y - slope * x)), float(np.std(y - slope * x, ddof=2)), len(x)
    )


def convert_magnitudes(
    catalog: CatalogLike,
    relation: tuple[float, float] | Callable[[Floats], ArrayLike],
    *,
    where: ArrayLike | None = None,
) -> pd.DataFrame:
    """A catalogue with converted magnitudes, and the first ones in ``original_magnitude``.

    Parameters
    ----------
    catalog : DataFrame
    relation : (slope, intercept), MagnitudeRelation or callable
    where : array_like of bool, optional
        The rows to convert, by position; by default all.

    See Also
    --------
    fit_magnitude_relation

    Notes
    -----
    A line turns a step of 0.1 into one of 0.1·slope, which the fits find by themselves. If only
    some rows are converted, or by a curve, the magnitudes share no step: pass ``magnitude_step``.

    Examples
    --------
    >>> import nespcore as nc
    >>> quakes = {"time": ["2001"], "latitude": [0], "longitude": [0], "magnitude": [4]}
    >>> nc.convert_magnitudes(quakes, (0.997, -0.05)).magnitude.round(3).tolist()
    [3.938]
    """
    catalog = as_catalog(catalog)
    if not callable(relation):
        line = _checks.finite_vector(relation, "relation")
        if len(line) != 2:
            raise InputError(
                f"relation must be (slope, intercept) or a function, not {relation!r}."
            )
        relation = MagnitudeRelation(*line.tolist())
    marks = np.ones(len(catalog)) if where is None else _checks.floats(where, "where")
    if marks.shape != (len(catalog),) or not np.isin(marks, (0, 1)).all():
        raise InputError(f"where must hold True or False for each of the {len(catalog)} rows.")
    magnitude = catalog["magnitude"].to_numpy(copy=True)
    chosen = (marks == 1) & ~np.isnan(magnitude)
    converted = _checks.finite_vector(relation(magnitude[chosen]), "the converted magnitude")
    _checks.same_length(magnitude=magnitude[chosen], converted=converted)
    magnitude[chosen] = converted
    original = catalog.get("original_magnitude", catalog["magnitude"])
    return catalog.assign(magnitude=magnitude, original_magnitude=np.asarray(original))
