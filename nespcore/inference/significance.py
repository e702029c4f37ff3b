"""An observed statistic beside its simulated values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._checks import Floats
from .._errors import TooFewEventsError, warn
from .._result import Result

ALTERNATIVES = ("greater", "less", "two-sided")


@dataclass(frozen=True, repr=False, eq=False)
class NullTest(Result):
    """The result of `null_test`, `goodness_of_fit` or `independence_test`.

    Attributes
    ----------
    statistic : float or ndarray
        Of the data.
    pvalue : float
        (1 + simulations at least as extreme)/(1 + simulations). For an array it is that of the most
        extreme element, each in units of its own spread, so it allows for having looked at all.
    null_distribution : ndarray
        A value, or a row, for each simulation that gave one.
    low, median, high : float or ndarray
        The 2.5%, 50% and 97.5% points of each element under the null: its envelope.
    pointwise_pvalue : float or ndarray
        Of each element on its own.
    n_simulations, n_failed : int
        Those that gave a statistic, and those that did not.
    null, alternative : str
    """

    statistic: float | Floats
    pvalue: float
    null_distribution: Floats
    low: float | Floats
    median: float | Floats
    high: float | Floats
    pointwise_pvalue: float | Floats = field(repr=False)
    n_simulations: int
    n_failed: int
    null: str
    alternative: str = field(repr=False)
    _measured: str | None = field(default=None, repr=False)  # the scan's column, if it is known


def is_at_floor(pvalue: float, n_simulations: int) -> bool:
    """No simulation reached the statistic, so the true p-value may be far lower."""
    return pvalue * (1 + n_simulations) < 1.5


def pvalue_text(test: Mapping[Any, Any]) -> str:
    at_floor = is_at_floor(test["pvalue"], test["n_simulations"])
    return f"p {'≤' if at_floor else '='} {test['pvalue']:.2g}"


def compare(
    observed: Floats,
    simulated: Sequence[Floats | None],
    null: str,
    alternative: str = "greater",
    least_spread: float | Floats = 0.0,
) -> NullTest:
    """A simulated array that is shorter or longer than the observed one is padded or cut.

    An element's unit is its spread among the simulations, or `least_spread` if that is more.
    """
    known = ~np.isnan(observed.ravel())
    if not known.any():
        raise TooFewEventsError("The catalogue itself gives no statistic: it is NaN or empty.")
    table = np.full((len(simulated), observed.size), np.nan)
    for row, values in zip(table, simulated, strict=True):
        if values is not None:
            row[: values.size] = values.ravel()[: observed.size]
    table = table[~np.isnan(table[:, known]).all(axis=1)]
    if not len(table):
        raise TooFewEventsError(f"None of the {len(simulated)} simulations gave a statistic.")

    if (rare := known & (np.isnan(table).mean(axis=0) > 0.5)).any():
        known &= ~rare
        if not known.any():
            raise TooFewEventsError("Every element of the statistic is NaN in most simulations.")
        warn(
            f"The elements {np.flatnonzero(rare).tolist()!s:.80} of the statistic are NaN in most "
            "simulations, so the test leaves them out. In a scan, lower min_events."
        )

    # The observed row is treated like the others, so that the test is exact.
    pooled = np.vstack([observed.ravel(), table])
    counts = np.sum(~np.isnan(pooled), axis=0)
    extremity = _extremity(
        pooled[:, known], alternative, np.broadcast_to(least_spread, known.shape)[known]
    )
    worst = np.max([_filled(column) for column in extremity.T], axis=0)
    pointwise = np.full(observed.size, np.nan)
    pointwise[known] = np.sum(extremity >= extremity[0] - 1e-9, axis=0) / counts[known]
    envelope, filled = np.full((3, observed.size), np.nan), ~np.isnan(table).all(axis=0)
    envelope[:, filled] = np.nanquantile(
        table[:, filled], [0.025, 0.5, 0.975], axis=0, method="nearest"
    )

    def shaped(values: Floats) -> float | Floats:
        return values.reshape(observed.shape) if observed.ndim else values.item()

    low, median, high = map(shaped, envelope)
    return NullTest(
        statistic=shaped(observed),
        pvalue=float(np.mean(worst >= worst[0] - 1e-9)),
        null_distribution=table.reshape(-1, *observed.shape),
        low=low,
        median=median,
        high=high,
        pointwise_pvalue=shaped(pointwise),
        n_simulations=len(table),
        n_failed=len(simulated) - len(table),
        null=null,
        alternative=alternative,
    )


def _filled(column: Floats) -> Floats:
    """A simulation with gaps would have fewer chances to be extreme, so others fill them."""
    gaps, filled = np.isnan(column), column.copy()
    filled[gaps] = np.resize(column[~gaps][::-1], gaps.sum())
    return filled


def _extremity(values: Floats, alternative: str, least_spread: Floats) -> Floats:
    values = np.clip(values, -1e150, 1e150)
    deviation = values - np.nanmedian(values, axis=0)
    spread = np.maximum(np.sqrt(np.nanmean(deviation**2, axis=0)), least_spread)
    scaled: Floats = deviation / np.where(spread > 0, spread, 1)
    return {"greater": scaled, "less": -scaled, "two-sided": np.abs(scaled)}[alternative]
