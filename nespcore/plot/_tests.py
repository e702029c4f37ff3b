"""Null tests and residuals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import scipy
from matplotlib.axes import Axes

from .._checks import Floats, Integers
from .._errors import InputError
from ..etas import EtasResiduals
from ..inference import TITLES, NullTest
from ..study import pvalue_text
from . import _style

_FILLS = ((_style.BLUE, ""), (_style.ORANGE, "///"), (_style.GREEN, "//////"))


def null_distribution(
    tests: NullTest | Sequence[NullTest], *, label: str = "Statistic", ax: Axes | None = None
) -> Axes:
    """The simulated values of one statistic under one or more nulls, and its observed value."""
    listed = [
        _style.expect(test, NullTest, "null_test")
        for test in (tests if isinstance(tests, list | tuple) and tests else [tests])
    ]
    if any(np.ndim(test.statistic) for test in listed):
        raise InputError(
            "This test is of an array. Draw its envelope with plot.scan(table, null=test)."
        )
    nulls = [(vars(test), test.null_distribution) for test in listed]
    return draw_nulls(float(listed[0].statistic), nulls, label=label, ax=ax)


def draw_nulls(
    observed: float,
    nulls: Sequence[tuple[Mapping[Any, Any], Floats]],
    *,
    label: str,
    ax: Axes | None,
) -> Axes:
    """Each null is the fields of its test, which may lack a p-value, and its simulated values."""
    values = np.hstack([observed, *(simulated for _, simulated in nulls)])
    ax = _style.axes(ax, label, "Simulations")
    bins = np.histogram_bin_edges(values[np.isfinite(values)], 30).tolist()
    for k, (test, simulated) in enumerate(nulls):
        name = TITLES.get(test["null"], test["null"])
        colour, hatch = _FILLS[k % len(_FILLS)]
        ax.hist(
            simulated,
            bins,
            histtype="stepfilled",
            facecolor=(colour, 0.35),
            edgecolor=colour,
            hatch=hatch,
            label=f"{name}, {pvalue_text(test)}" if "pvalue" in test else name,
        )
    ax.axvline(observed, color="black", linewidth=2, label="observed")
    ax.locator_params(axis="x", nbins=6)
    ax.locator_params(axis="y", integer=True)
    return _style.legend(ax, above=True)


def etas_residuals(result: EtasResiduals, *, ax: Axes | None = None) -> Axes:
    """Observed less expected events against transformed time, with the 95% band of chance."""
    tau = _style.expect(result, EtasResiduals, "etas_residuals").transformed_time
    some = _style.thinned(len(tau))
    return draw_etas_residuals(some + 1, tau[some], ax=ax)


def draw_etas_residuals(count: Integers, tau: Floats, *, ax: Axes | None) -> Axes:
    """The events observed and those expected, at some moments up to the last event."""
    band = scipy.stats.kstwobign.isf(0.05) * np.sqrt(count.max(initial=0))
    ax = _style.axes(ax, "Transformed time (expected events)", "Observed less expected events")
    ax.axhspan(-band, band, color=_style.PALE, label="95% band of a Poisson process")
    ax.axhline(0, color=_style.GREY, linewidth=0.6)
    ax.plot(tau, count - tau, color=_style.BLUE, linewidth=1, label="residual")
    ax.locator_params(axis="x", nbins=6)
    return _style.legend(ax, above=True)
