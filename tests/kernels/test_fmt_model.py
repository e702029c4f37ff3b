import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from nespcore.fmt import model

from reference import fmt as twin
from samples import edge_sizes, seeds


def twin_residuals(coordinates, excess, time, log_count):
    log_n0, b, v, theta, log_dt0 = coordinates
    return (
        twin.log_count(excess, time, log_n0, b, np.expm1(v), 1 + theta, np.exp(log_dt0)) - log_count
    )


@given(
    edge_sizes | st.just(0),
    seeds,
    st.sampled_from([0, 1e-12, 1e-6, 1e-3, 0.3, 1]),
    st.sampled_from([0, 2.0]),
)
def test_residuals_and_jacobian_match_the_twin(n, seed, theta, v):
    rng = np.random.default_rng(seed)
    data = rng.uniform(0, 4, n), rng.exponential(3, n), rng.uniform(0, 3, n)
    coordinates = np.array([3, rng.uniform(0.5, 2), v, theta, rng.normal(0, 0.5)])
    residual, jacobian = model.residuals_and_jacobian(coordinates, model.points(*data))
    assert_allclose(residual, twin_residuals(coordinates, *data), rtol=1e-11, atol=1e-11)
    for k, step in enumerate(1e-6 * np.eye(5)):
        rise = twin_residuals(coordinates + step, *data) - twin_residuals(coordinates - step, *data)
        assert_allclose(jacobian[:, k], rise / 2e-6, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("theta", [0, 1e-15, 1e-10])
def test_the_exponential_limit_is_exact(theta):
    time = np.array([0.0, 0.5, 8.0])
    points = model.points(np.zeros(3), time, np.zeros(3))
    residual, jacobian = model.residuals_and_jacobian(np.array([0, 1, 0, theta, 0.0]), points)
    assert_allclose(residual, -time / np.log(10), rtol=1e-9)
    assert_allclose(jacobian[:, 3], time**2 / (2 * np.log(10)), rtol=1e-8)
