"""Confidence intervals are as wide as the information in the data allows."""

import numpy as np
import pytest
from scipy import stats

import nespcore as nc
from nespcore.study import q_t_text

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


def test_the_likelihood_interval_of_q_t_is_fishers():
    limits = [fmt_limits(*fmt_rows(400, 1.3, rng=seed), rng=seed).loc["q_t"] for seed in range(12)]
    # The shape of a generalised Pareto law has the standard error (1 + θ)/√n.
    fisher = 2 * stats.norm.ppf(0.9) * 1.3 / np.sqrt(400)
    assert np.mean([widths(each) for each in limits]) == pytest.approx(fisher, rel=0.25)


@pytest.mark.parametrize("column", [0, 1], ids=["magnitudes", "times"])
def test_dependence_in_either_column_makes_blocks_unless_they_are_given(column):
    rows = np.array(fmt_rows(300))
    rows[column] = np.repeat(rows[column, :50], 6)
    assert fmt_limits(*rows, n_resamples=9, rng=0).attrs["block_length"] >= 6
    assert fmt_limits(*rows, n_resamples=9, block_length=2, rng=0).attrs["block_length"] == 2


def test_the_interval_of_dt0_has_its_level():
    limits = [
        fmt_limits(*fmt_rows(400, 1.3, rng=seed), n_resamples=99, rng=seed).loc["dt0"]
        for seed in range(8)
    ]
    # The scale has the relative standard error √(2·(1 + θ)/n).
    fisher = 2 * stats.norm.ppf(0.9) * np.sqrt(2 * 1.3 / 400)
    assert np.mean([np.log(each.high / each.low) for each in limits]) == pytest.approx(
        fisher, rel=0.2
    )


def test_the_limits_of_q_m_are_those_of_b():
    limits = fmt_limits(*fmt_rows(300), rng=0)
    b = np.array([limits.high.b_q, limits.low.b_q])
    assert [limits.low.q_m, limits.high.q_m] == pytest.approx((2 + b) / (1 + b))


@pytest.mark.parametrize("level", [0.5, 0.9])
@pytest.mark.parametrize("method", ["mle", "positive"])
def test_each_limit_of_a_b_value_leaves_out_its_own_tail(level, method):
    b = nc.b_value(fmt_rows(6000)[0], min_magnitude=3, method=method)
    limits = nc.confidence_intervals(b, level=level, block_length=1, rng=0).loc["value"]
    z = stats.norm.ppf((1 + level) / 2)
    assert (np.array([limits.low, limits.high]) - b.value) / b.std == pytest.approx(
        [-z, z], abs=0.3
    )


def test_a_given_block_length_is_used():
    b = nc.b_value(np.repeat(fmt_rows(500)[0], 4), min_magnitude=3)
    single, blocks = (
        widths(nc.confidence_intervals(b, block_length=length, rng=0)).value for length in (1, 40)
    )
    assert blocks / single == pytest.approx(2, rel=0.25)


def test_the_dfa_interval_follows_students_t():
    fit = nc.dfa(np.random.default_rng(0).normal(size=3000))
    narrow, wide = (
        widths(nc.confidence_intervals(fit, level=level, block_length=600, rng=0)).exponent
        for level in (0.5, 0.95)
    )
    # Five stretches leave four degrees of freedom.
    assert wide / narrow == pytest.approx(stats.t.ppf(0.975, 4) / stats.t.ppf(0.75, 4))


def test_an_estimate_on_the_bound_keeps_a_lower_limit_below_it():
    fits = [
        nc.fit_fmt(*fmt_rows(100, 1.9, rng=seed), min_magnitude=3, time_step=0, solver="compiled")
        for seed in range(40)
    ]
    limits = [
        nc.confidence_intervals(fit, n_resamples=79, rng=0, workers=1).loc["q_t"]
        for fit in [fit for fit in fits if fit.q_t > 2 - 1e-6][:3]
    ]
    assert limits
    assert all(each.low < 1.95 and each.high == np.inf for each in limits)


@pytest.mark.parametrize("seed", range(3))
def test_an_estimate_on_its_upper_bound_has_a_one_sided_limit(seed):
    fit = nc.fit_fmt(*fmt_rows(600, 2.5, rng=seed), min_magnitude=3, solver="compiled")
    table = nc.confidence_intervals(fit, n_resamples=79, rng=0)
    limits = table.loc["q_t"]
    assert "q_t" in table.attrs["at_bound"]
    assert (limits.estimate, limits.high) == (2, np.inf)
    assert 1.4 < limits.low < 2
    row = {"q_t": 2, "q_t_low": limits.low, "q_t_high": limits.high}
    assert q_t_text(row) == f"2.00 (on its upper bound; at least {limits.low:.2f})"
