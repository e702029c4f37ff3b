import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import nespcore as nc

from reference import fmt as twin
from samples import awkward_arrays, edge_sizes, fmt_rows, seeds

time_steps = st.sampled_from([None, 0, 1e-7, 0.3, 50.0])


@given(edge_sizes, seeds, time_steps, st.sampled_from([0.1, 0.25, 0.01]), st.booleans())
def test_matches_the_twin(n, seed, time_step, magnitude_step, rounded):
    magnitude, time = fmt_rows(n, rng=seed)
    if rounded:
        magnitude, time = magnitude.round(1), time.round(1)
    table = nc.fmt_distribution(
        magnitude, time, min_magnitude=3, magnitude_step=magnitude_step, time_step=time_step
    )
    assert_allclose(table, twin.distribution(magnitude, time, 3, magnitude_step, time_step))
    assert table["count"].sum() == n


@given(edge_sizes, seeds, st.sampled_from([None, 0]), st.sampled_from([1e-3, 24, 86400]))
def test_ignores_order_and_unit(n, seed, time_step, unit):
    magnitude, time = fmt_rows(n, rng=seed)
    first = nc.fmt_distribution(magnitude, time, min_magnitude=3, time_step=time_step)
    second = nc.fmt_distribution(
        magnitude[::-1], time[::-1] * unit, min_magnitude=3, time_step=time_step
    )
    assert_allclose(second, first * [1, unit, 1, 1])


def test_empty_bins_are_no_points():
    table = nc.fmt_distribution(
        [3.0, 3.0, 3.2, 3.1], [0.5, 2.5, 0.5, 2.0], min_magnitude=3, time_step=1
    )
    assert table.to_numpy().tolist() == [
        [3.0, 0, 1, 4],
        [3.2, 0, 1, 1],
        [3.0, 2, 1, 2],
        [3.1, 2, 1, 1],
    ]


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_decimal_magnitudes_start_their_bins(dtype):
    magnitude = np.array([0.3, 0.7, 2.3, 2.8], dtype=dtype)
    table = nc.fmt_distribution(magnitude, [1, 1, 1, 1], min_magnitude=0)
    assert table["magnitude"].tolist() == [0.3, 0.7, 2.3, 2.8]


def test_a_tiny_step_allocates_no_empty_columns():
    table = nc.fmt_distribution([3, 4], [0, 1e6], min_magnitude=3, time_step=1e-9)
    assert table["cumulative"].tolist() == [2, 1]


def test_takes_any_array():
    magnitude, time = fmt_rows(50)
    expected = nc.fmt_distribution(magnitude, time, min_magnitude=3)
    for rows in zip(awkward_arrays(magnitude), awkward_arrays(time), strict=True):
        assert_array_equal(nc.fmt_distribution(*rows, min_magnitude=3), expected)
    days = nc.fmt_distribution([3, 4], np.array([24, 72], "timedelta64[h]"), min_magnitude=3)
    assert days.attrs["time_step"] == 2


def test_rows_below_the_threshold_are_dropped_aloud():
    with pytest.warns(nc.NespcoreWarning, match="1 rows below"):
        assert nc.fmt_distribution([2, 3], [9, 1], min_magnitude=3).attrs["time_step"] == 1


@pytest.mark.parametrize(
    ("magnitude", "time", "message"),
    [
        ([], [], "empty"),
        ([3, 4], [1], "magnitude has 2, interevent_time has 1"),
        ([3, np.nan], [1, 1], r"magnitude\[1\] is nan"),
        ([3, 3], [np.inf, 1], r"interevent_time\[0\] is inf"),
        ([3, 3], [1, -2], r"interevent_time\[1\] is -2"),
        ([1.1, 1], [1, 1], "the largest magnitude is 1.1"),
        ([[3, 3]], [[1, 1]], "one-dimensional"),
        (["a"], [1], "real numbers"),
        ([3, 999], [1, 1], "missing values"),
    ],
)
def test_bad_input(magnitude, time, message):
    with pytest.raises(nc.InputError, match=message):
        nc.fmt_distribution(magnitude, time, min_magnitude=3)
