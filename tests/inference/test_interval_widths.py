"""Confidence intervals are as wide as the information in the data allows."""

import numpy as np
import pytest

import nespcore as nc

from samples import fmt_rows


def fmt_limits(magnitude, time, method="mle", **options):
    fit = nc.fit_fmt(magnitude, time, min_magnitude=3, method=method, solver="compiled")
    return nc.confidence_intervals(fit, **{"level": 0.8, "n_resamples": 59, "workers": 1} | options)


def widths(limits):
    return limits.high - limits.low


def test_repeating_each_row_does_not_narrow_the_fmt_intervals():
    ratios = []
    for seed in range(8):
        rows = fmt_rows(200, rng=seed)
        once, repeated = fmt_limits(*rows, rng=seed), fmt_limits(*np.repeat(rows, 6, 1), rng=seed)
        ratios.append((widths(repeated) / widths(once))[["q_t", "b_q"]])
    # Rows taken for independent would give ln(1/√6) = −0.9.
    assert np.log(ratios).mean(axis=0) == pytest.approx([0, 0], abs=0.45)
