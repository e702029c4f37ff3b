"""Null tests and residuals."""

from collections.abc import Sequence

import numpy as np
import scipy
from matplotlib.axes import Axes

from .._errors import InputError
from ..etas import EtasResiduals
from ..inference import TITLES, NullTest
from ..study import pvalue_text
from . import _style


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
    values = np.hstack([listed[0].statistic, *(test.null_distribution for test in listed)])
    ax = _style.axes(ax, label, "Simulations")
    bins = np.histogram_bin_edges(values[np.isfinite(values)], 30).tolist()
    for k, test in enumerate(listed):
        name = TITLES.get(test.null, test.null)
        colour = (_style.BLUE, _style.ORANGE, _style.GREEN)[k % 3]
        ax.hist(
            test.null_distribution,
            bins,
            histtype="stepfilled",
            facecolor=(colour, 0.35),
            edgecolor=colour,
            hatch="///" * k,
            label=f"{name}, {pvalue_text(vars(test))}",
        )
    ax.axvline(float(listed[0].statistic), color="black", linewidth=2, label="observed")
    ax.locator_params(axis="x", nbins=6)
    ax.locator_params(axis="y", integer=True)
    return _style.legend(ax, above=True)


def etas_residuals(result: EtasResiduals, *, ax: Axes | None = None) -> Axes:
    """Observed less expected events against transformed time, with the 95% band of chance."""
    tau = _style.expect(result, EtasResiduals, "etas_residuals").transformed_time
    some, band = _style.thinned(len(tau)), scipy.stats.kstwobign.isf(0.05) * np.sqrt(len(tau))
    ax = _style.axes(ax, "Transformed time (expected events)", "Observed less expected events")
    ax.axhspan(-band, band, color=_style.PALE, label="95% band of a Poisson process")
    ax.axhline(0, color=_style.GREY, linewidth=0.6)
    ax.plot(tau[some], some + 1 - tau[some], color=_style.BLUE, linewidth=1, label="residual")
    ax.locator_params(axis="x", nbins=6)
    return _style.legend(ax, above=True)
