import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nespcore as nc
from nespcore.fluctuation.detrended import DfaResult

from reference import dfa as twin


def test_surrogates_lose_the_memory_and_ignore_workers():
    x = np.random.default_rng(0).normal(size=5000).cumsum()
    one, three = (nc.dfa_surrogates(x, rng=1, workers=workers) for workers in (1, 3))
    assert_array_equal(one.fluctuation, three.fluctuation)
    assert one.exponents.mean() == pytest.approx(0.5, abs=0.02)
    assert (one.exponent, one.pvalue) == (nc.dfa(x).exponent, 0.01)


def test_an_exact_crossover():
    scales = 2 ** np.arange(4, 16)
    fluctuation = 3 * (scales / 300) ** np.where(scales < 300, 0.5, 0.9)
    found = nc.dfa_crossover(DfaResult(scales, fluctuation, np.nan, 1, np.empty(0)))
    assert list(vars(found).values()) == pytest.approx([300, 3, 0.5, 0.9], rel=1e-5)
    with pytest.raises(nc.TooFewEventsError, match="6 scales"):
        nc.dfa_crossover(nc.dfa(np.sin(np.arange(99)), scales=[4, 8, 16]))


def test_moments_match_the_twin():
    x = np.random.default_rng(0).exponential(size=1003)
    result = nc.multifractal_dfa(x, moments=[-3, 0, 2], scales=[10, 50], order=2)
    for scale, found in zip(result.scales, result.fluctuation.T, strict=True):
        root = np.sqrt(twin.segment_variances(x, scale, 2))
        assert_allclose(
            found,
            [np.mean(root**-3) ** (-1 / 3), np.exp(np.log(root).mean()), np.mean(root**2) ** 0.5],
        )


def test_the_binomial_cascade_has_its_known_spectrum():
    a, k = 0.7, np.array([-4.0, -1, 2, 4])
    x = np.ones(1)
    for _ in range(17):
        x = np.outer(x, [a, 1 - a]).ravel()
    result = nc.multifractal_dfa(x, moments=k, scales=2 ** np.arange(8, 14))
    total = a**k + (1 - a) ** k
    assert_allclose(result.exponents, (1 - np.log2(total)) / k, atol=0.02)
    assert_allclose(
        result.singularity, -(a**k * np.log2(a) + (1 - a) ** k * np.log2(1 - a)) / total, atol=0.02
    )
    assert_allclose(result.spectrum, k * result.singularity - k * result.exponents + 1)


def test_flat_segments_are_reported():
    x = np.append(np.zeros(100), np.random.default_rng(0).normal(size=900))
    with pytest.warns(nc.NespcoreWarning, match="no fluctuation"):
        result = nc.multifractal_dfa(x, moments=[-2, 2])
    assert result.exponents == pytest.approx([0.5, nc.dfa(x).exponent], abs=0.15)
