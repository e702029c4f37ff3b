import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from nespcore.etas.domain.history import History
from nespcore.etas.fitting import likelihood
from nespcore.etas.triggering import pairs
from nespcore.etas.triggering.parameters import from_shape

from reference import etas as twin
from samples import edge_sizes, seeds


def random_case(n, seed):
    """Some times and places repeat."""
    rng = np.random.default_rng(seed)
    time = np.sort(rng.uniform(0, n, n).round(1))
    x, y = rng.normal(0, 20, (2, n)).round()
    history = History(
        time, x, y, rng.exponential(0.5, n), np.ones(n, bool), np.searchsorted(time, time)
    )
    return history, rng.uniform([0.3, -8, 0.8, -3, -1.5, 0.2], [2.5, -1, 1.6, 3, 0.5, 2])


def arrays(history):
    return history.time, history.x, history.y, history.magnitude


def expansion(history, shape):
    params = from_shape(shape)
    return likelihood.expand(pairs.exact_sums(history, params, 28, 1), params)


@given(edge_sizes | st.just(0), seeds, st.sampled_from([1, 7, 28]))
def test_rates_match_the_twin(variant, n, seed, count):
    history, shape = random_case(n, seed)
    rates = pairs.exact_sums(history, from_shape(shape), count, 1)[:, 0]
    assert_allclose(rates, twin.triggered(*arrays(history), from_shape(shape)), rtol=1e-12)


@given(edge_sizes, seeds)
def test_the_gradient_matches_the_twin(variant, n, seed):
    history, shape = random_case(n, seed)
    params = from_shape(shape)
    total, *by = twin.triggered_with_gradient(*arrays(history), params).T
    by[4] = by[4] + by[3] * params.D / params.q
    chained = [by[0], by[1] * params.c, by[2], by[3] * params.D, by[4] * (params.q - 1), by[5]]
    found = total > 0
    assert_allclose(
        expansion(history, shape).slopes(np.zeros(6))[:, found],
        np.array(chained)[:, found] / total[found],
        atol=1e-10,
    )


@given(st.sampled_from([30, 257]), seeds)
def test_the_hessian_is_the_gradients_slope(variant, n, seed):
    history, shape = random_case(n, seed)
    centre = expansion(history, shape)
    for step in 1e-5 * np.eye(6):
        above, below = (expansion(history, shape + each) for each in (step, -step))
        rise = above.slopes(0 * step) - below.slopes(0 * step)
        assert_allclose(
            (centre.slopes(step) - centre.slopes(-step)) / 2e-5, rise / 2e-5, 1e-6, 1e-6
        )


@given(st.sampled_from([30, 64, 257]), seeds)
def test_the_mixture_has_its_formulas_value_and_derivatives(variant, n, seed):
    rng, triggering = np.random.default_rng(seed), expansion(*random_case(n, seed))
    log_background = np.median(triggering.value) + rng.normal(0, 3, n)
    is_target, point = rng.random(n) < 0.8, rng.normal(0, 0.1, 7)
    mixture = likelihood.Mixture(triggering, log_background, is_target)
    value, gradient, information = mixture.derivatives(point)
    densities = (each[is_target] for each in (triggering.at(point[1:]), log_background))
    assert value == pytest.approx(likelihood.log_mixture(point[0], *densities), rel=1e-11)
    for k, step in enumerate(1e-5 * np.eye(7)):
        rise = mixture.log_likelihood(point + step) - mixture.log_likelihood(point - step)
        assert gradient[k] == pytest.approx(rise / 2e-5, rel=1e-5, abs=1e-5)
        rise = mixture.derivatives(point + step)[1] - mixture.derivatives(point - step)[1]
        assert_allclose(-information[k], rise / 2e-5, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("n", [1414, 1416, 4096, 4097, 4098])
def test_chunks_and_workers_leave_no_seam(variant, n):
    history, shape = random_case(n, n)
    params, last = from_shape(shape), np.arange(n - 5, n)
    sums = pairs.exact_sums(history, params, 7, 1)
    assert_array_equal(sums, pairs.exact_sums(history, params, 7, 3))
    assert_allclose(
        sums[last, 0],
        twin.triggered_with_gradient(*arrays(history), params, last)[:, 0],
        rtol=1e-12,
    )


@given(edge_sizes, seeds, st.floats(0, 6.28))
def test_rates_ignore_shifts_and_turns(variant, n, seed, angle):
    history, shape = random_case(n, seed)
    place = (history.x + 1j * history.y) * np.exp(1j * angle) + 300
    moved = History(history.time + 64, place.real, place.imag, *list(vars(history).values())[3:])
    first, second = (pairs.exact_sums(case, from_shape(shape), 1, 1) for case in (history, moved))
    assert_allclose(second, first, rtol=1e-9)
