from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import nespcore as nc
from nespcore.fmt import Binning, model
from nespcore.fmt.distribution import as_table, populated_bins

from reference import fmt as twin
from samples import edge_sizes, fmtd_rows, seeds


def histogram(magnitude, time, distance, *steps):
    rows = np.array([magnitude, time, distance], dtype=float)
    return as_table(populated_bins(rows[0], rows[1], 3, Binning(0.1, *steps), rows[2]))


@pytest.mark.parametrize("steps", [(None, None), (0, None), (0.3, 10.0), (None, 1e-7), (50, 1e4)])
@settings(max_examples=20)
@given(n=edge_sizes, seed=seeds, rounded=st.booleans())
def test_the_histogram_matches_the_twin(steps, n, seed, rounded):
    rows = [values.round(1) if rounded else values for values in fmtd_rows(n, 1.2, rng=seed)]
    rows[2] += 0.1
    assert_allclose(histogram(*rows, *steps), twin.fmtd_distribution(*rows, 3, *steps))


@pytest.mark.parametrize("time_step", [None, 0])
def test_summed_over_distance_it_is_the_bivariate_one(time_step):
    rows = fmtd_rows(2000)
    cells = histogram(*rows, time_step).set_index(["interevent_time", "magnitude"])
    flat = nc.fmt_distribution(*rows[:2], min_magnitude=3, time_step=time_step)
    flat = flat.set_index(cells.index.names)
    assert cells["count"].groupby(cells.index.names).sum().equals(flat["count"])
    nearest = cells[cells.interevent_distance == 0].cumulative
    assert nearest.equals(flat.cumulative[nearest.index])


def test_times_that_differ_by_rounding_are_one_column_in_every_layer():
    assert histogram([3, 3], [0.1 + 0.2, 0.3], [0, 5], 0, 1).cumulative.tolist() == [2, 1]


def test_tiny_steps_allocate_no_empty_cells():
    assert histogram([3, 4], [0, 1e6], [0, 1e4], 1e-9, 1e-9).cumulative.tolist() == [2, 1]


@given(edge_sizes, seeds, st.sampled_from([-0.4, -1e-3, -1e-9, 0, 1e-9, 0.3]))
def test_residuals_and_jacobian_match_the_twin(n, seed, theta_d):
    data = np.random.default_rng(seed).uniform(0, 2, (4, n))

    def residuals(x):
        plain = *x[:2], np.expm1(x[2]), 1 + x[3], np.exp(x[4]), 1 + x[5], np.exp(x[6])
        return twin.fmtd_log_count(*data[:3], *plain) - data[3]

    x = np.array([3, 1.1, 0.5, 0.2, -0.3, theta_d, 0.1])
    residual, jacobian = model.residuals_and_jacobian(x, model.points(*data))
    assert_allclose(residual, residuals(x), rtol=1e-11, atol=1e-11)
    for k, step in enumerate(1e-6 * np.eye(7)):
        slope = (residuals(x + step) - residuals(x - step)) / 2e-6
        assert_allclose(jacobian[:, k], slope, rtol=1e-6, atol=1e-7)


@cache
def twins_optimum(q_d):
    return twin.fmtd_fit(*fmtd_rows(400, q_d), 3)


@pytest.mark.parametrize("q_d", [0.5, 1.3])
def test_the_solver_reaches_the_twins_optimum(variant, q_d):
    rows = fmtd_rows(400, q_d)
    fit, (objective, expected) = nc.fit_fmtd(*rows, min_magnitude=3), twins_optimum(q_d)
    assert objective * 0.999 < fit.objective <= objective
    assert fit.q_d == pytest.approx(expected, abs=0.005)
