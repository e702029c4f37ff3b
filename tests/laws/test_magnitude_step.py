"""A step that the magnitudes contradict must not change b."""

import numpy as np
import pytest

import nespcore as nc

N = 100_000


def magnitudes(step, seed=0):
    """With b = 1, complete from 3."""
    excess = np.random.default_rng(seed).exponential(1 / np.log(10), N)
    return 3 + (np.floor(excess / step) * step if step else excess)


@pytest.mark.parametrize("method", ["mle", "positive"])
@pytest.mark.parametrize(("own", "given"), [(0.01, 0.1), (0, 0.1), (0.1, 0.5), (0.05, 0.1)])
def test_finer_magnitudes_count_by_their_bins(own, given, method):
    b = nc.b_value(magnitudes(own), min_magnitude=3, magnitude_step=given, method=method)
    assert (b.value, b.magnitude_step) == (pytest.approx(1, abs=0.015), given)


@pytest.mark.parametrize("n_fine", [10, N // 2])
@pytest.mark.parametrize("threshold", [3, 3.5])
def test_the_coarser_step_mends_mixed_precision(n_fine, threshold):
    mixed = np.append(magnitudes(0.01)[:n_fine], magnitudes(0.1)[n_fine:])
    b = nc.b_value(mixed, min_magnitude=threshold, magnitude_step=0.1)
    assert b.value == pytest.approx(1, abs=0.015)


@pytest.mark.parametrize(("own", "given"), [(0.25, 0.1), (0.1, 0.01), (0.1, 0), (0.1, 0.25)])
def test_a_step_that_does_not_fit_gives_way_with_a_warning(own, given):
    with pytest.warns(nc.NespcoreWarning, match=f"steps of {own}"):
        b = nc.b_value(magnitudes(own), min_magnitude=3, magnitude_step=given)
    assert (b.value, b.magnitude_step) == (pytest.approx(1, abs=0.015), own)


def test_a_few_magnitudes_do_not_overrule_the_step():
    b = nc.b_value([2.0, 2.2, 2.4], min_magnitude=2, magnitude_step=0.1)
    assert b.value == pytest.approx(10 * np.log10(1.5))


def test_the_step_of_converted_magnitudes_is_found():
    b = nc.b_value(0.997 * magnitudes(0.1) - 0.05, min_magnitude=2.94)
    assert b.magnitude_step == pytest.approx(0.0997)
    assert b.value == pytest.approx(1 / 0.997, abs=0.015)


@pytest.mark.parametrize("own", [0.01, 0.2, 0.25, 0.5])
def test_the_likelihood_of_the_joint_model(own):
    time = np.random.default_rng(1).exponential(size=N)
    fit = nc.fit_fmt(magnitudes(own), time, min_magnitude=3, method="mle")
    assert fit.b_q == pytest.approx(1, abs=0.03)


def test_the_magnitude_law():
    fit = nc.fit_magnitudes(magnitudes(0.01), min_magnitude=3, magnitude_step=0.1)
    assert fit.b_q == pytest.approx(1, abs=0.03)
