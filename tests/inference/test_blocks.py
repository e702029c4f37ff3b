"""Blocks keep neighbours together, and favour no row."""

import numpy as np
import pytest
from scipy import signal

from nespcore.inference.blocks import block_indices, block_length


def autoregression(coefficient, n, seed=0):
    return signal.lfilter([1], [1, -coefficient], np.random.default_rng(seed).normal(size=n))


@pytest.mark.parametrize("length", [1, 4])
def test_every_row_is_drawn_equally_often(length):
    rows = block_indices(np.random.default_rng(0), 10, length, 5000)
    assert np.bincount(rows.ravel()) == pytest.approx(np.full(10, 5000), rel=0.06)


def test_independent_rows_need_no_blocks():
    lengths = [block_length(autoregression(0, 1000, seed)) for seed in range(100)]
    assert np.mean(np.equal(lengths, 1)) > 0.9
    assert block_length(np.ones(100)) == 1


@pytest.mark.parametrize("coefficient", [0.2, 0.7])
def test_the_length_is_the_optimal_one_of_an_autoregression(coefficient):
    lengths = [block_length(autoregression(coefficient, 20_000, seed)) for seed in range(20)]
    optimal = (1.5 * (2 * coefficient / (1 - coefficient**2)) ** 2 * 20_000) ** (1 / 3)
    assert np.mean(lengths) == pytest.approx(optimal, rel=0.12)


def test_dependence_beyond_the_nearest_neighbour_counts():
    noise = autoregression(0, 2003)
    assert block_length(noise[3:] + noise[:-3]) > 3


def test_the_most_dependent_series_decides_by_its_ranks():
    free, bound = autoregression(0, 2000), autoregression(0.8, 2000)
    assert block_length(free, bound) == block_length(bound, free) == block_length(bound) > 10
    assert block_length(np.exp(5 * bound)) == block_length(bound)


def test_a_trend_still_leaves_five_blocks():
    assert 1 < block_length(np.arange(50.0)) <= 10
