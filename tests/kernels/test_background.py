import itertools

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import nespcore as nc
from nespcore.catalog import polygon
from nespcore.etas.background import gaussian_sums, smoothing
from nespcore.etas.background.probabilities import fixed_point, updated
from nespcore.etas.domain.steps import Steps
from nespcore.etas.triggering import formula, offspring

from reference import etas as twin
from samples import edge_sizes, seeds

NOTCHED = np.array([(0, 0), (100, 0), (100, 80), (50, 30), (0, 90)], dtype=float)


def scattered(n, seed):
    rng = np.random.default_rng(seed)
    x, y = rng.standard_t(2, (2, n)) * 20
    return x, y, twin.bandwidths(x, y), rng.random(n)


@given(edge_sizes | st.sampled_from([63, 64, 65]), seeds)
def test_bandwidths_and_kernel_sum_match_the_twin(variant, n, seed):
    x, y, bandwidth, probability = scattered(n, seed)
    points = np.column_stack([x, y])
    distance = smoothing.neighbour_distances(points, points, [5], 1)[:, 0]
    assert_allclose(np.maximum(distance, smoothing.MIN_BANDWIDTH), bandwidth, rtol=1e-6)
    total = gaussian_sums.direct_sum(x, y, bandwidth, 1)(probability)
    assert_allclose(total, twin.kernel_sum(x, y, bandwidth, probability), rtol=1e-8)


@given(edge_sizes | st.just(1100), seeds, st.sampled_from([1e-3, 1, 1e3]))
def test_the_quicker_sums_lose_only_the_far_tails(variant, n, seed, unit):
    x, y, bandwidth, probability = scattered(n, seed)
    x, y, bandwidth = unit * x + 3000, unit * y, unit * bandwidth
    exact = twin.kernel_sum(x, y, bandwidth, probability)
    peaks = probability @ gaussian_sums.peak_height(bandwidth)
    accuracy = gaussian_sums.ROUGH
    total = gaussian_sums.direct_sum(x, y, bandwidth, 1, None, accuracy)(probability)
    assert_allclose(total, exact, rtol=1e-4, atol=peaks * np.exp(-(accuracy.reach**2) / 2))


def test_the_kernel_sum_ignores_workers(variant):
    x, y, bandwidth, probability = scattered(2500, 0)
    one, three = (
        gaussian_sums.direct_sum(x, y, bandwidth, workers)(probability) for workers in (1, 3)
    )
    assert_array_equal(one, three)


@given(st.sampled_from([1, 2, 40, 257]), seeds)
def test_probabilities_are_the_fixed_point_of_plain_substitution(variant, n, seed):
    x, y, bandwidth, size = scattered(n, seed)
    peak, kernel_sum = (
        gaussian_sums.peak_height(bandwidth),
        gaussian_sums.direct_sum(x, y, bandwidth, 1),
    )
    triggered = peak * 10 ** (4 * size - 3)
    probability, settled = fixed_point(
        lambda guess: updated(guess, kernel_sum(guess), peak, triggered),
        np.ones(n),
        1e-11,
    )
    rate = twin.kernel_sum(x, y, bandwidth, probability)
    assert settled
    assert_allclose(probability, rate / (rate + triggered), atol=1e-8)


@pytest.mark.parametrize("centre", [(20, 20), (50, 31), (99.5, 1), (-30, 200), (5000, 0)])
@pytest.mark.parametrize(("sigma", "q"), [(0.5, 1.3), (400, 2.5)])
def test_masses_in_a_polygon_match_the_twin(variant, centre, sigma, q):
    x, y = np.array([centre], dtype=float).T
    mass = offspring.region_mass(x, y, polygon.ring_edges([NOTCHED]), 1)
    power_law = mass.of_law(np.array([sigma], float), q)
    expected = twin.mass_in_polygon(lambda r: 1 - (1 + r**2 / sigma) ** (1 - q), centre, NOTCHED)
    assert power_law == pytest.approx(expected, abs=1e-6)
    expected = twin.mass_in_polygon(lambda r: 1 - np.exp(-(r**2) / 288), centre, NOTCHED)
    assert mass.of_gaussians(np.array([12.0])) == pytest.approx(expected, abs=1e-5)


def test_a_kernel_on_an_edge_is_half_inside_and_in_a_corner_a_quarter():
    mass = offspring.region_mass(np.array([30.0, 0]), np.zeros(2), polygon.ring_edges([NOTCHED]), 1)
    assert_allclose(mass.of_gaussians(np.ones(2)), [0.5, 0.25], atol=1e-9)


@pytest.mark.parametrize("p", [1 - 1e-12, 1, 1 + 1e-9])
def test_the_time_integral_is_accurate_at_p_of_1(p):
    integral = formula.omori_integral(*formula.log_lags(np.array([-5.0, 0, 99]), 100, 0.01), p)
    assert_allclose(integral, np.log([105.01 / 5.01, 100.01 / 0.01, 1.01 / 0.01]), rtol=1e-8)


@pytest.mark.parametrize("p", [0.7, 1, 1.005, 1.2])
def test_the_time_integrals_match_quadrature(variant, p):
    time, steps = (
        np.array([-20.0, 0, 105, 999.9]),
        Steps(np.array([50, 110.0]), np.array([3, 1, 2])),
    )
    params = nc.EtasParameters(K=1, alpha=1, c=0.01, p=p, D=1, q=2, gamma=1)
    found = offspring._time_integrals(time, 1000, params, steps)
    for (k, t), i, j in itertools.product(enumerate(time), range(3), range(3)):
        edges = np.log(np.maximum(np.array([0, 50, 110, 1000]) - t, 0) + 0.01)
        pieces = [
            scipy.integrate.quad(
                lambda x, i, j: 0.01**i * x**j * np.exp((1 - p - i) * x), *ends, (i, j), epsabs=0
            )[0]
            for ends in itertools.pairwise(edges)
        ]
        assert found[i, j, k] == pytest.approx(steps.values @ pieces, rel=1e-8)


def test_the_space_integrals_match_quadrature(variant):
    """In a disc, where G runs from 0 to its value at the rim."""
    angle, q, rim = np.linspace(0, 2 * np.pi, 4000, endpoint=False), 1.4, np.log1p(100 / 3)
    edges = polygon.ring_edges([10 * np.column_stack([np.cos(angle), np.sin(angle)])])
    (part,) = offspring.region_mass(np.zeros(1), np.zeros(1), edges, 1).parts
    found = offspring.space_integrals(part, np.array([3.0]), q)
    for i, j in [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (2, 0)]:
        expected = scipy.integrate.quad(
            lambda g, i, j: (1 - np.exp(-g)) ** i * g**j * np.exp((1 - q) * g), 0, rim, (i, j)
        )[0]
        assert found[i, j, 0] == pytest.approx((q - 1) * expected, rel=1e-5)


def test_merged_kernels_give_the_sum_within_a_hundredth():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2, 25_000)) * rng.choice([1, 10], 25_000)
    bandwidth, weight = np.hypot(1, np.hypot(x, y) / 3), rng.random(25_000) ** 8
    at = np.arange(25_000) % 50 == 0
    rough, exact = (
        gaussian_sums.direct_sum(x, y, bandwidth, 1, at, accuracy)(weight)[at]
        for accuracy in (gaussian_sums.ROUGH, gaussian_sums.EXACT)
    )
    assert 1e-4 < np.abs(rough / exact - 1).max() < 0.01
    assert len(gaussian_sums._merged(x, y, bandwidth)[0]) < 10_000
