"""Each law of one variable, fitted again to other values."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

from .._checks import Floats
from ..catalog import flaws
from ..laws import (
    BValue,
    Completeness,
    IntervalFit,
    MagnitudeFit,
    completeness,
    gutenberg_richter,
    interval_fit,
    magnitude_fit,
)

LawFit: TypeAlias = IntervalFit | MagnitudeFit | BValue | Completeness


def estimates_of(fit: LawFit) -> Mapping[str, float]:
    if isinstance(fit, IntervalFit):
        return fit.params
    names = ("q", "alpha", "b_q") if isinstance(fit, MagnitudeFit) else ("value",)
    return {name: getattr(fit, name) for name in names}


def values_of(fit: LawFit) -> Floats:
    """What was fitted, in its order. For b-positive these are the rises."""
    if isinstance(fit, IntervalFit):
        return fit._values
    if isinstance(fit, Completeness):
        return fit._magnitude
    if isinstance(fit, BValue) and fit.method == "positive":
        return gutenberg_richter.rises_of(fit._sample, fit._min_difference).values
    return fit._sample.values


def refitted(fit: LawFit, values: Floats) -> LawFit:
    if isinstance(fit, IntervalFit):
        values = interval_fit.above_cutoff(values, fit.cutoff, keep_zeros=True)[0]
        return interval_fit.estimate(
            values, fit.cutoff, fit.model, fit.method, fit._bins_per_decade
        )
    if isinstance(fit, Completeness):
        with flaws.screened():
            return completeness(
                values,
                method=fit.method,
                correction=fit.correction,
                magnitude_step=fit.magnitude_step,
            )
    if isinstance(fit, MagnitudeFit):
        return magnitude_fit.estimate(replace(fit._sample, values=values), fit.model, fit.method)
    if fit.method == "positive":
        rises = gutenberg_richter.rises_of(fit._sample, fit._min_difference)
        return gutenberg_richter.estimate(replace(rises, values=values), "mle", 0)
    return gutenberg_richter.estimate(replace(fit._sample, values=values), fit.method, 0)
