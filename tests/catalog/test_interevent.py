import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal

import nespcore as nc

from samples import catalog_of, seeds, shuffled

DEGREE = 6371 * np.pi / 180


def test_the_threshold_comes_before_the_differences():
    catalog = catalog_of([5, 0, 1, 3], [3.5, 4, 2, np.nan]).set_axis(list("abcd"))
    rows = nc.intervals(catalog, min_magnitude=3)
    assert rows[["magnitude", "interevent_time"]].to_dict("index") == {
        "a": {"magnitude": 3.5, "interevent_time": 5}
    }
    assert nc.intervals(catalog)["interevent_time"].tolist() == [1, 4]


def test_distances():
    catalog = catalog_of(range(3), 3, latitude=[0, 1, 2], depth=[0, 30, np.nan])
    assert_allclose(nc.intervals(catalog)["interevent_distance"], [np.hypot(DEGREE, 30), DEGREE])
    assert_allclose(nc.intervals(catalog, distance="epicentral")["interevent_distance"], DEGREE)


@given(seeds)
def test_equal_times_do_not_depend_on_row_order(seed):
    values = np.random.default_rng(seed).integers(0, 3, (5, 40))
    catalog = catalog_of(*values)
    rows = nc.intervals(catalog)
    assert_array_equal(rows, nc.intervals(shuffled(catalog, seed)))
    assert (rows["magnitude"].diff()[1:][rows["interevent_time"][1:] == 0] <= 0).all()


def test_no_events_above_the_threshold():
    with pytest.raises(nc.TooFewEventsError, match="min_magnitude=3.0 leaves no events.*is 1.1"):
        nc.intervals(catalog_of([0, 1], [1.0, 1.1]), min_magnitude=3.0)
