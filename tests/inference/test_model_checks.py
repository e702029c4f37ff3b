"""The model checks against textbook statistics and their known distributions."""

import numpy as np
import pytest
from scipy import stats

import nespcore as nc

from samples import fmt_rows


def distance(fit):
    return nc.goodness_of_fit(fit, n_simulations=1, rng=0).statistic


@pytest.mark.parametrize("shape", [0.5, 1, 3])
def test_the_distance_of_a_continuous_law_is_kolmogorovs(shape):
    for time in np.random.default_rng(0).weibull(shape, (4, 50)):
        expected = stats.kstest(time, stats.expon(scale=time.mean()).cdf).statistic
        assert distance(nc.fit_intervals(time, model="exponential")) == pytest.approx(
            expected, rel=1e-4
        )


def test_the_distance_of_rounded_magnitudes_is_that_from_the_geometric_law():
    for steps in np.random.default_rng(0).geometric(0.2, (6, 200)) - 1:
        b = nc.b_value(3 + steps / 10, min_magnitude=3)
        levels = np.arange(steps.max() + 2)
        gaps = np.mean(steps[:, None] >= levels, axis=0) - 10 ** (-b.value * levels / 10)
        assert distance(b) == pytest.approx(np.abs(gaps).max())


@pytest.mark.parametrize("cutoff", [0, 1])
def test_each_simulated_sample_is_fitted_again(cutoff):
    time = cutoff + np.random.default_rng(0).exponential(size=200)
    fit = nc.fit_intervals(time, model="exponential", cutoff=cutoff)
    test = nc.goodness_of_fit(fit, n_simulations=299, rng=0)
    # The median of √n·D is 0.83 for a known mean, and 0.69 for a fitted one.
    assert np.sqrt(200) * test.median == pytest.approx(0.69, abs=0.05)


@pytest.mark.parametrize("method", ["mle", "positive"])
def test_a_true_law_of_coarse_magnitudes_is_as_close_as_its_simulations(method):
    ratios = []
    for seed in range(30):
        magnitude = np.floor(2 * fmt_rows(2000, rng=seed)[0]) / 2
        b = nc.b_value(magnitude, min_magnitude=3, magnitude_step=0.5, method=method)
        test = nc.goodness_of_fit(b, n_simulations=9, rng=seed)
        ratios.append(test.statistic / test.null_distribution.mean())
    assert np.mean(ratios) == pytest.approx(1, abs=0.4)


def test_independence_is_tested_against_every_shift_on_both_sides():
    magnitude, time = fmt_rows(40)
    shifts = [stats.spearmanr(np.roll(magnitude, k), time).statistic for k in range(1, 40)]
    test = nc.independence_test(magnitude, time)
    assert np.sort(test.null_distribution) == pytest.approx(np.sort(shifts))
    for power in (-1, 1):
        assert nc.independence_test(magnitude, magnitude**power).pvalue == 1 / 40


def test_a_curved_law_of_rounded_magnitudes_lies_as_close_as_a_large_sample_allows():
    # A law that is misplaced by half a bin would stay far off, however large the sample.
    rng = np.random.default_rng(0)
    magnitude = 3 + np.log10(1 + 10 * rng.pareto(1.2, 400_000))
    fit = nc.fit_magnitudes(
        np.round(2 * magnitude[magnitude > 3.25]) / 2, min_magnitude=3.5, magnitude_step=0.5
    )
    assert distance(fit) < 2 / np.sqrt(300_000)
