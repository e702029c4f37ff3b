"""Each quick way beside the plain one."""

import numpy as np
import pytest

import nespcore as nc
from nespcore.fmt import model
from nespcore.inference import repetition
from nespcore.laws import LAWS
from nespcore.laws.complete_magnitude import METHODS, resampled_completeness
from nespcore.laws.mean_log import mean_log1p
from nespcore.laws.search import minimise


@pytest.mark.parametrize("n", [100, 4100, 50_000])
@pytest.mark.parametrize("arrange", [np.sort, np.asarray])
def test_the_grouped_mean_of_logs(n, arrange):
    rng = np.random.default_rng(0)
    for x in rng.pareto(0.7, n), rng.random(n), rng.exponential(size=n).round(1):
        mean = mean_log1p(arrange(x))
        for theta in np.array([-1 + 1e-12, -0.5, -1e-9, 1e-100, 1, 1e4, 1e30]) / x.max():
            assert mean(theta) == pytest.approx(np.log1p(theta * x).mean(), rel=1e-13, abs=0)


@pytest.mark.parametrize("function", ["logpdf", "logsf"])
@pytest.mark.parametrize(
    ("name", "point"),
    [("q-exponential", [excess, 0.3]) for excess in (-0.5, 0, 1e-12, 0.4, 100)]
    + [("q-gamma", [shape, 0.2, 0.3]) for shape in (-1, 0, 2)],
)
def test_the_formulas_are_scipys(name, point, function):
    law = LAWS[name]
    arguments = law.arguments(np.array(point, dtype=float))
    for x in np.array([0, 1e-9, 0.5, 30, 1e6]), np.array([-1, 1, np.inf, np.nan]):
        expected = getattr(law.family, function)(x, *arguments)
        np.testing.assert_allclose(law.log_of(function, x, arguments), expected, rtol=1e-12)


@pytest.mark.parametrize("least", [-1, 1e-4, 0.5, 2 - 1e-4, 3])
def test_a_minimum_near_an_end_is_not_taken_for_the_end(least):
    found, is_end = minimise(lambda x: 1 + (x - least) ** 2, np.arange(3.0))
    assert found == pytest.approx(np.clip(least, 0, 2), abs=1e-7)
    assert is_end == (not 0 < least < 2)


@pytest.mark.parametrize("method", METHODS)
def test_completeness_of_many_resamples_at_once(method):
    rng = np.random.default_rng(0)
    magnitude = (rng.exponential(0.43, 301) + rng.normal(0, 0.2, 301)).round(1)

    def plain(rng):
        try:
            return nc.completeness(rng.choice(magnitude, 301), method=method).value
        except ValueError:
            return np.nan

    first, second = np.random.default_rng(1), np.random.default_rng(1)
    np.testing.assert_array_equal(
        resampled_completeness(magnitude, method, 30, first), [plain(second) for _ in range(30)]
    )


@pytest.mark.parametrize(("v", "theta"), [(0, 0), (0.3, 0.2), (5, -0.01), (20, 1e-9)])
def test_draws_invert_the_model(v, theta):
    excess, time = model.draw(np.array([0, 1.2, v, theta, 0.5]), (999,), np.random.default_rng(0))
    size, wait = np.random.default_rng(0).standard_exponential((2, 999))
    np.testing.assert_allclose(
        excess, np.log1p(np.exp(v) * np.expm1(size / 1.2)) / np.log(10), 1e-9
    )
    np.testing.assert_allclose(
        time / np.exp(0.5), np.expm1(theta * wait) / theta if theta else wait, 1e-9
    )


def test_threads_change_no_result(monkeypatch):
    monkeypatch.setattr(repetition, "_FEWEST_FOR_THREADS", 0)
    fit = nc.fit_intervals(np.random.default_rng(0).pareto(3, 300))
    tests = [nc.goodness_of_fit(fit, n_simulations=30, rng=0, workers=k) for k in (1, 2)]
    limits = [nc.confidence_intervals(fit, n_resamples=60, rng=0, workers=k) for k in (1, 2)]
    np.testing.assert_array_equal(*(test.null_distribution for test in tests))
    assert limits[0].equals(limits[1])
