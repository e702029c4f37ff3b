import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nespcore as nc

from reference import fmt as twin
from samples import fmt_rows, seeds

SOLVERS = ["scipy", "compiled"]


@pytest.mark.parametrize("solver", SOLVERS)
def test_matches_linear_programming_on_northern_california(shared, norcal, solver):
    for expected in pd.read_csv(shared / "reference/fmt_norcal.csv").itertuples():
        rows = nc.intervals(norcal, min_magnitude=expected.min_magnitude)
        fit = nc.fit_fmt(
            rows.magnitude,
            rows.interevent_time,
            min_magnitude=expected.min_magnitude,
            solver=solver,
        )
        assert (fit.n_events, fit.n_bins) == (expected.n_events, expected.n_bins)
        assert fit.objective == pytest.approx(expected.objective, rel=1e-3)
        assert fit.q_t == pytest.approx(expected.q_t, abs=0.005)
        assert fit.q_m == pytest.approx(expected.q_m, abs=0.002)
        assert (fit.r2, fit.r2_robust) == pytest.approx((expected.r2, expected.r2_robust), abs=1e-3)
        assert fit.alpha == pytest.approx(expected.alpha, rel=0.02)


@pytest.mark.parametrize(("q_t", "b"), [(1.0, 1.0), (1.3, 0.8), (1.5, 1.2)])
def test_recovers_the_model(q_t, b):
    fit = nc.fit_fmt(*fmt_rows(50_000, q_t, b), min_magnitude=3, time_step=0, solver="compiled")
    assert fit.converged
    assert (fit.q_t, fit.b_q, fit.dt0) == pytest.approx((q_t, b, 1), abs=0.04)
    assert fit.q_m == pytest.approx((2 + fit.b_q) / (1 + fit.b_q))


@settings(max_examples=12)
@given(seeds, st.sampled_from([300, 600, 3000]), st.floats(1, 1.7), st.sampled_from([None, 0]))
def test_the_solvers_agree_and_a_plain_loop_does_no_better(seed, n, q_t, time_step):
    rows = fmt_rows(n, q_t, rng=seed)
    slow, fast = (
        nc.fit_fmt(*rows, min_magnitude=3, time_step=time_step, solver=solver) for solver in SOLVERS
    )
    assert fast.objective <= 1.001 * slow.objective
    assert slow.objective <= 1.001 * twin.fit(*rows, 3, time_step)[0]


def test_every_variant_reports_the_objective_of_its_parameters(variant):
    magnitude, time = fmt_rows(700)
    fit = nc.fit_fmt(magnitude, time, min_magnitude=3, solver="compiled")
    edges, lags, _, cumulative = twin.distribution(magnitude, time, 3).T
    s = fit.b_q * fit.alpha ** (2 / 3) / 10**3
    residual = np.log10(cumulative) - twin.log_count(
        edges - 3, lags, fit.log_n0, fit.b_q, s, fit.q_t, fit.dt0
    )
    assert fit.objective == pytest.approx(np.abs(residual).sum())
    assert fit.r2_robust == pytest.approx(
        1 - (1.4826 * np.median(np.abs(residual))) ** 2 / np.var(np.log10(cumulative))
    )
    np.testing.assert_allclose(fit.distribution["residual"], residual, atol=1e-9)


@pytest.mark.parametrize("solver", SOLVERS)
def test_ignores_order_and_the_unit_of_time(solver):
    magnitude, time = fmt_rows(800)
    days = nc.fit_fmt(magnitude, time, min_magnitude=3, solver=solver)
    seconds = nc.fit_fmt(magnitude[::-1], 86400 * time[::-1], min_magnitude=3, solver=solver)
    assert (seconds.q_t, seconds.q_m, seconds.dt0 / 86400) == pytest.approx(
        (days.q_t, days.q_m, days.dt0), rel=1e-7
    )


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_fit_on_a_bound_says_so(solver):
    regular = np.random.default_rng(0).uniform(0, 4, 2000)
    fit = nc.fit_fmt(fmt_rows(2000)[0], regular, min_magnitude=3, time_step=0.5, solver=solver)
    assert (fit.q_t, fit.at_bound) == (1, ("q_t",))
    assert "at_bound=('q_t',)" in repr(fit)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (fmt_rows(4), "too few events: 4 rows"),
        ((np.full(99, 3.0), fmt_rows(99)[1]), "magnitudes.*constant"),
        ((fmt_rows(99)[0], np.ones(99)), "times.*constant"),
        ((fmt_rows(99)[0], np.zeros(99)), "every interevent time is 0"),
    ],
)
def test_samples_that_cannot_be_fitted(rows, message, solver):
    with pytest.raises(nc.TooFewEventsError, match=message):
        nc.fit_fmt(*rows, min_magnitude=3, solver=solver)
