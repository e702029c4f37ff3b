import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import nespcore as nc

from samples import fmt_rows, seeds


@settings(max_examples=15)
@given(seeds, st.sampled_from([40, 300, 2000]), st.floats(0.7, 2.5), st.booleans())
def test_the_solvers_agree(variant, seed, n, q_t, with_zeros):
    magnitude, time = fmt_rows(n, q_t, rng=seed)
    time[: 2 * with_zeros] = 0
    slow, fast = (
        nc.fit_fmt(magnitude, time, min_magnitude=3, time_step=0, method="mle", solver=solver)
        for solver in ("scipy", "compiled")
    )
    assert (fast.q_t, fast.q_m, fast.dt0, fast.objective) == pytest.approx(
        (slow.q_t, slow.q_m, slow.dt0, slow.objective), rel=1e-3
    )


@pytest.mark.parametrize("q_t", [0.8, 1.0, 1.4])
def test_it_is_the_two_laws_and_may_fall_below_1(q_t):
    magnitude, time = fmt_rows(20_000, q_t, b=1.1, threshold=2.95)
    magnitude = magnitude.round(1)
    fit = nc.fit_fmt(magnitude, time, min_magnitude=3, method="mle")
    shape, _, scale = stats.genpareto.fit(time, q_t - 1, floc=0)
    assert (fit.q_t, fit.dt0) == pytest.approx((1 + shape, scale), rel=1e-3)
    assert fit.q_m == pytest.approx(nc.fit_magnitudes(magnitude, min_magnitude=3).q, rel=1e-6)
    assert (fit.q_t, fit.at_bound) == (pytest.approx(q_t, abs=0.03), ())
    assert 10 ** fit.predict(3, 2) == pytest.approx(20_000 * nc.exp_q(-2 / fit.dt0, fit.q_t))
    assert np.isfinite(fit.predict(3, 1e6))
