"""Whether two samples differ."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from .._errors import InputError, TooFewEventsError, collected_warnings, warn
from .._files import PathLike
from ..catalog import Gaps, intervals
from ..fmt import fit_fmt
from ..inference import confidence_intervals, doubts
from ..laws import b_value
from .labels import WHOLE, Label, rows_of
from .result import Study, load_study

_Z = 1.959964
_RESAMPLES = 199
_FEWEST_SIMULATIONS = 8
# The others choose the events, which is what a comparison is about.
_METHOD = (
    "min_magnitude",
    "decluster",
    "model",
    "probabilities",
    "time_step",
    "neighbours",
    "min_bandwidth",
)

Estimate = tuple[float, float]  # a value and its standard error
_UNKNOWN = np.nan, np.nan


def compare_studies(
    first: Study | PathLike,
    second: Study | PathLike | None = None,
    *,
    layers: tuple[str, str] | None = None,
) -> pd.DataFrame:
    """Whether two periods, regions or layers differ in the background's q_T, in q_T, q_M or b.

    Parameters
    ----------
    first, second : Study or path
        Studies, or the folders in which they were saved, with the part "answers". One study alone
        compares its two sides of the Moho.
    layers : two of "all", "crustal" and "subcrustal", optional
        The layer of each, where a study has two.

    Returns
    -------
    DataFrame
        Indexed by ``quantity``: "background_q", "q_t", "q_m" and "b_value". The ``difference`` is
        ``second`` less ``first``, with its 95% interval from ``low`` to ``high`` and a two-sided
        ``pvalue``. The full catalogue's q_T is mostly that of its aftershocks, so its p-value is of
        the difference beyond the one ``expected`` from the two ETAS fits. ``finding`` says it in
        words. A large p-value does not mean "equal": the interval says how unequal they may be.

    Raises
    ------
    InputError
        If the samples share events, as their errors would then not be independent.

    See Also
    --------
    analyze, background_q, nespcore.plot.comparison

    Examples
    --------
    >>> import nespcore as nc
    >>> options = dict(min_magnitude=3.5, parts="answers", simulations=19, rng=0)
    >>> early = nc.analyze(nc.example_catalog(), end="2010", **options)
    >>> late = nc.analyze(nc.example_catalog(), start="2010", **options)
    >>> nc.compare_studies(early, late).index.tolist()
    ['background_q', 'q_t', 'q_m', 'b_value']
    """
    studies = [
        each if isinstance(each, Study) else load_study(each)
        for each in (first, first if second is None else second)
    ]
    if layers is None and second is None:
        layers = "crustal", "subcrustal"
    if layers is not None and (
        isinstance(layers, str) or not isinstance(layers, list | tuple) or len(layers) != 2
    ):
        raise InputError(f"layers must name two layers, not {layers!r}.")
    one, other = (_Side.of(*pair) for pair in zip(studies, layers or (None, None), strict=True))
    columns = ["time", "latitude", "longitude"]
    if shared := len(one.events[columns].merge(other.events[columns].drop_duplicates())):
        raise InputError(
            f"The two samples share {shared:,} events, so their errors are not independent. "
            "Compare "
            "periods, regions or layers that do not overlap."
        )
    for name in _METHOD:
        if (own := one.setting(name)) != (theirs := other.setting(name)):
            warn(
                f"The studies differ in {name} ({own} and {theirs}), which alone can make their "
                "figures differ."
            )
    rows = {name: _row(one.estimates[name], other.estimates[name]) for name in one.estimates}
    rows["q_t"] |= _beyond_aftershocks(one, other)
    for name, row in rows.items():
        row["finding"] = _finding(name, row)
    if np.isnan(rows["background_q"]["difference"]):
        warn(
            "A study lacks the background's q_T: its answer beyond aftershocks is undecided, did "
            "not "
            "run, or was saved by an earlier release."
        )
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("quantity")


@dataclass(frozen=True, eq=False)
class _Side:
    study: Study
    label: Label

    @classmethod
    def of(cls, study: Study, layer: str | None) -> "_Side":
        known = list(dict.fromkeys(study.summary["layer"]))
        if (known[0] if layer is None and len(known) == 1 else layer) not in known:
            raise InputError(
                f"A study has the layers {' and '.join(known)}"
                + (". Choose with layers=." if layer is None else f", and none named {layer!r}.")
                + (" Give a second study." if known == [WHOLE] and layer else "")
            )
        return cls(study, Label(layer or known[0]))

    def setting(self, name: str) -> Any:
        return self.study.results["settings"].get(name)

    @cached_property
    def events(self) -> pd.DataFrame:
        events, layer = self.study.catalog, self.label.layer
        return events[events["selected"] & (True if layer == WHOLE else events["layer"] == layer)]

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        threshold, found = (
            self.setting("min_magnitude"),
            dict.fromkeys(("background_q", "q_t", "q_m", "b_value"), _UNKNOWN),
        )
        sizes = self.study.tables.get("background_q", pd.DataFrame({"layer": []}))
        for row in sizes[sizes["layer"] == self.label.layer].to_dict("records"):
            found["background_q"] = (
                row["value"],
                max(row["high"] - row["value"], row["value"] - row["low"]) / _Z,
            )
        rows = intervals(Gaps.of(self.setting("gaps")).spliced_frame(self.events))
        with collected_warnings():  # which the studies hold already
            b = b_value(self.events["magnitude"], min_magnitude=threshold)
            found["b_value"] = b.value, b.std
            try:
                fit = fit_fmt(
                    rows["magnitude"],
                    rows["interevent_time"],
                    min_magnitude=threshold,
                    time_step=self.setting("time_step"),
                    solver="compiled",
                )
                limits = confidence_intervals(
                    fit, n_resamples=_RESAMPLES, rng=self.study.results["seed"]
                )
            except TooFewEventsError:
                return found
        for name in ("q_t", "q_m"):
            found[name] = (
                getattr(fit, name),
                (min(limits["high"][name], 2.5) - limits["low"][name]) / (2 * _Z),
            )
        return found

    @cached_property
    def null(self) -> "pd.Series[float]":
        """The full catalogue's q_T in its ETAS simulations."""
        rows = rows_of(self.study.tables, "null_distributions", self.label)
        return rows["q_t"][rows["null"] == "etas"] if len(rows) else pd.Series(dtype=float)


def _row(first: Estimate, second: Estimate) -> dict[str, Any]:
    difference, error = second[0] - first[0], np.hypot(first[1], second[1])
    return {
        "first": first[0],
        "second": second[0],
        "difference": difference,
        "low": difference - _Z * error,
        "high": difference + _Z * error,
        "pvalue": 2 * scipy.special.ndtr(-abs(difference) / max(error, 1e-12)),
        "expected": 0.0,
    }


def _beyond_aftershocks(one: _Side, other: _Side) -> dict[str, float]:
    """Each q_T's excess over its own null."""
    sides = one, other
    if min(len(side.null) for side in sides) < _FEWEST_SIMULATIONS:
        return {"pvalue": np.nan, "expected": np.nan}
    expected = other.null.median() - one.null.median()
    # A correlated background scatters more than the null's, which the resampling sees.
    variances = [
        max(side.null.var() * (1 + 1.6 / len(side.null)), side.estimates["q_t"][1] ** 2)
        for side in sides
    ]
    excess = other.estimates["q_t"][0] - one.estimates["q_t"][0] - expected
    freedom = min(len(side.null) for side in sides) - 1
    return {
        "pvalue": 2 * scipy.special.stdtr(freedom, -abs(excess) / np.sqrt(sum(variances) + 1e-24)),
        "expected": expected,
    }


def _finding(name: str, row: dict[str, Any]) -> str:
    if np.isnan(row["difference"]):
        return "not known for both"
    if name != "q_t":
        return "they differ" if row["pvalue"] <= doubts.LEVEL else "no evidence of a difference"
    if np.isnan(row["pvalue"]):
        return "without ETAS simulations, aftershocks cannot be allowed for"
    if row["pvalue"] <= doubts.LEVEL:
        return "they differ beyond what aftershocks explain"
    return "aftershocks and chance explain the difference"
