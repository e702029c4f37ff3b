from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from nespcore.etas.background import gaussian_sums
from nespcore.etas.domain.history import History
from nespcore.etas.fitting import likelihood
from nespcore.etas.triggering import pairs, tree
from nespcore.etas.triggering.parameters import from_shape

from reference import etas as twin
from samples import seeds

SHAPE = np.array([1.2, np.log(0.01), 1.1, -1, -0.5, 1.0])


def clustered(n, seed, rounding=6):
    """Sequences with power-law tails. At a coarse rounding, many times and places repeat."""
    rng = np.random.default_rng(seed)
    centres = rng.uniform(0, [[3000], [300], [300]], (3, 30))[:, rng.integers(30, size=n)]
    time, x, y = (centres + rng.standard_t(1.2, (3, n)).clip(-1e3, 1e3)).round(rounding)
    order = np.argsort(time)
    time = time[order]
    return History(
        time,
        x[order],
        y[order],
        rng.exponential(0.43, n),
        np.ones(n, bool),
        np.searchsorted(time, time),
    )


def tree_of(history, shape, tolerance, workers=1):
    built = tree.build_tree(history, from_shape(shape), workers)
    built.fix_openings(tolerance, workers)
    return built


@settings(max_examples=12)
@given(
    st.sampled_from([512, 513, 639, 640, 1023, 1024, 1025, 2049]),
    seeds,
    st.sampled_from([6, 0, -2]),
    st.sampled_from([1e-2, 1e-4, 1e-8]),
)
def test_rates_match_the_twin_within_the_tolerance(variant, n, seed, rounding, tolerance):
    history, shape = (
        clustered(n, seed, rounding),
        SHAPE + np.random.default_rng(seed).uniform(-0.3, 0.3, 6),
    )
    params, built = from_shape(shape), tree_of(history, shape, tolerance)
    exact = twin.triggered(history.time, history.x, history.y, history.magnitude, params)
    # The fit measures the error, and tightens the tree in the rare case that it is over.
    for rates in (built.sums(params, 1, 1)[:, 0], built.rates(tolerance, 1)):
        assert_allclose(rates, exact, rtol=3 * tolerance)
        assert np.quantile(np.abs(rates - exact) - tolerance * exact, 0.99) <= 0


def test_it_saves_work_and_keeps_the_gradient(variant):
    history, params = clustered(12_000, 0), from_shape(SHAPE)
    built = tree_of(history, SHAPE, 0.005)
    ours, exact = (
        likelihood.expand(sums[100:], params)
        for sums in (built.sums(params, 28, 2), pairs.exact_sums(history, params, 28, 2))
    )
    assert built.n_terms < history.n_earlier.sum() / 5
    assert np.median(np.abs(ours.value - exact.value)) < 2e-4
    assert_allclose(ours.slopes(0 * SHAPE), exact.slopes(0 * SHAPE), atol=0.02)


def test_its_derivatives_are_those_of_its_own_values():
    built = tree_of(clustered(1500, 1), SHAPE, 0.1)

    def expansion(shape):
        return likelihood.expand(built.sums(from_shape(shape), 28, 1)[10:], from_shape(shape))

    centre = SHAPE + 0.1
    for k, step in enumerate(1e-5 * np.eye(6)):
        slope = (expansion(centre + step).value - expansion(centre - step).value) / 2e-5
        assert_allclose(expansion(centre).slopes(0 * step)[k], slope, atol=1e-7)


def test_it_ignores_workers_and_takes_identical_events():
    history = clustered(3000, 2)
    one, three = (
        tree_of(history, SHAPE, 0.01, workers).sums(from_shape(SHAPE), 7, workers)
        for workers in (1, 3)
    )
    assert_array_equal(one, three)
    same = replace(history, x=history.x * 0, y=history.y * 0, magnitude=history.x * 0)
    assert_allclose(
        tree_of(same, SHAPE, 1e-3).rates(1e-3, 1),
        pairs.exact_sums(same, from_shape(SHAPE), 1, 1)[:, 0],
        rtol=1e-3,
    )


@settings(max_examples=10)
@given(st.sampled_from([1, 2, 7, 300, 1500]), seeds)
def test_the_grid_matches_the_twin(variant, n, seed):
    history, probability = clustered(n, seed), np.random.default_rng(seed).uniform(0.01, 1, n)
    x, y = history.x, history.y
    bandwidth = twin.bandwidths(x, y)
    exact, grid = (
        twin.kernel_sum(x, y, bandwidth, probability),
        gaussian_sums.lay_grid(x, y, bandwidth),
    )
    one, three = (
        gaussian_sums.grid_sum(grid, gaussian_sums.peak_height(bandwidth), workers)(probability)
        for workers in (1, 3)
    )
    assert_allclose(one, exact * grid.covered, rtol=1e-6)
    assert_array_equal(one, three)
    assert_allclose(gaussian_sums.fastest_sum(x, y, bandwidth, 1)(probability), exact, rtol=1e-6)
