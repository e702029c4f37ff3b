import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import nespcore as nc

from reference import dfa as twin
from samples import awkward_arrays, edge_sizes, seeds

orders = st.integers(0, 5)


@given(edge_sizes, st.integers(0, 1200), orders, seeds)
def test_matches_the_twin(variant, scale, extra, order, seed):
    scale = max(scale, order + 2)
    x = np.random.default_rng(seed).exponential(size=scale + extra)
    assert_allclose(
        nc.dfa(x, scales=[scale], order=order).fluctuation,
        twin.fluctuation(x, [scale], order),
        rtol=1e-9,
    )


def test_keeps_its_digits_on_a_long_series(variant):
    x, scales = np.random.default_rng(1).exponential(size=10**6), [5, 10, 1001, 100_000]
    assert_allclose(
        nc.dfa(x, scales=scales, order=3).fluctuation, twin.fluctuation(x, scales, 3), rtol=1e-9
    )


def test_exact_cases(variant):
    assert nc.dfa([1, -1, 1, -1, 3, -3, 3, -3], scales=[4]).fluctuation == pytest.approx(1)
    assert nc.dfa(np.arange(1024), scales=[4]).fluctuation == pytest.approx(0.5)


@given(seeds, orders, st.sampled_from([1e-200, 3.0, 1e200]))
def test_scales_with_the_unit_and_ignores_an_offset(seed, order, unit):
    x = np.random.default_rng(seed).normal(size=300)
    plain, changed = nc.dfa(x, order=order), nc.dfa((x + 50) * unit, order=order)
    assert_allclose(changed.fluctuation, plain.fluctuation * unit, rtol=1e-9)


def test_ignores_workers_and_the_kind_of_array():
    x = np.random.default_rng(2).integers(0, 100, 60_000)
    expected = nc.dfa(x, workers=1).fluctuation
    for values in [*awkward_arrays(x), x.astype(np.float32)]:
        assert_array_equal(nc.dfa(values, workers=3).fluctuation, expected)


def test_exponents_of_known_noise():
    noise = np.random.default_rng(3).normal(size=200_000)
    assert nc.dfa(noise).exponent == pytest.approx(0.5, abs=0.03)
    assert nc.dfa(noise.cumsum(), order=2).exponent == pytest.approx(1.5, abs=0.04)


def test_no_exponent_without_a_slope():
    assert np.isnan(nc.dfa(np.arange(500), order=2).exponent)
    assert np.isnan(nc.dfa([1, 5, 2, 7, 1], scales=[4]).exponent)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([], {}, "0 values"),
        ([1], {}, "1 values"),
        (np.arange(100), {}, "need 200"),
        (np.full(500, 0.1), {}, "constant.*0.1"),
        ([1, np.nan, 3], {}, r"x\[1\] is nan"),
        (np.arange(100), {"scales": [2]}, r"scales\[0\] is 2"),
        (np.arange(100), {"scales": [10, 101]}, r"scales\[1\] is 101"),
        (np.arange(100), {"scales": [4.5]}, "whole number"),
        (np.arange(100), {"scales": []}, "empty"),
        (np.arange(500), {"order": 6}, "from 0 to 5"),
        (np.arange(500), {"workers": 0}, "workers"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(nc.InputError, match=message):
        nc.dfa(x, **options)
