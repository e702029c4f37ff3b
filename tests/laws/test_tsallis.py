import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import nespcore as nc


@given(st.floats(1e-3, 1e3), st.floats(0, 2.5))
def test_the_functions_are_inverses(x, q):
    assert nc.exp_q(nc.log_q(x, q), q) == pytest.approx(x, rel=1e-9)


@pytest.mark.parametrize("shift", [0, 1e-15, -1e-12, 1e-9])
def test_accurate_near_q_of_1(shift):
    x, q = np.array([0.1, 2, 30]), 1 + shift
    assert_allclose(nc.exp_q(-x, q), np.exp(-x + (q - 1) * x**2 / 2), rtol=1e-13)
    assert_allclose(nc.log_q(x, q), np.log(x) * (1 - (q - 1) * np.log(x) / 2), rtol=1e-13)
    assert nc.tsallis_entropy(x, q) == pytest.approx(stats.entropy(x), rel=1e-8)


def test_edges():
    assert nc.exp_q([-2, -3, -np.inf], 0.5).tolist() == [0, 0, 0]
    assert nc.log_q(0, [0.5, 1, 2]).tolist() == [-2, -np.inf, -np.inf]
    assert np.isnan(nc.exp_q(np.nan, 1.5))
    with pytest.raises(nc.InputError, match="is -1"):
        nc.log_q(-1, 2)


@given(st.floats(0, 3))
def test_entropy_is_pseudo_additive(q):
    a, b = np.array([0.2, 0.8, 0]), np.array([0.1, 0.3, 0.6])
    one, other = nc.tsallis_entropy(a, q), nc.tsallis_entropy(b, q)
    assert nc.tsallis_entropy(np.outer(a, b).ravel(), q) == pytest.approx(
        one + other + (1 - q) * one * other
    )
