import numpy as np
import pandas as pd
import pytest

import nespcore as nc

from samples import catalog_of


def test_keeps_the_index_and_other_columns_and_never_changes_its_argument():
    table = (
        catalog_of([2, 0, 1], [3, 4, 5], id=["a", "b", "c"])
        .drop(columns="depth")
        .set_axis([30, 10, 20])
    )
    before = table.copy()
    catalog = nc.as_catalog(table)
    assert catalog.index.tolist() == [30, 10, 20]
    assert catalog["id"].tolist() == ["a", "b", "c"]
    assert catalog["depth"].isna().all()
    catalog.loc[30, "magnitude"] = 9
    pd.testing.assert_frame_equal(table, before)


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_the_resolution_and_zone_of_times_do_not_matter(unit, zone):
    table = catalog_of([0, 1.5], [3, 4])
    time = table["time"].dt.as_unit(unit)
    time = time.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else time
    pd.testing.assert_frame_equal(nc.as_catalog(table.assign(time=time)), nc.as_catalog(table))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time": [pd.NaT, pd.Timestamp("2000")]}, "time is NaT in row 0"),
        ({"time": ["2000-01-01", "soon"]}, "'soon' in row 1"),
        ({"time": [1.0, 2.0]}, "not dates"),
        ({"latitude": [0, 95]}, "latitude is 95 in row 1"),
        ({"longitude": [np.nan, 0]}, "longitude is nan"),
        ({"magnitude": [3, np.inf]}, "magnitude is inf"),
        ({"depth": ["deep", 1]}, "depth is 'deep'"),
    ],
)
def test_bad_values_are_named(change, message):
    with pytest.raises(nc.InputError, match=message):
        nc.as_catalog(catalog_of([0, 1], [3, 4]).assign(**change))


def test_bad_tables_are_named():
    with pytest.raises(nc.InputError, match="no magnitude column.*'latitude'"):
        nc.as_catalog(catalog_of([0], [3]).drop(columns="magnitude"))
    with pytest.raises(nc.InputError, match="time has 1, lat has 2"):
        nc.as_catalog({"time": ["2000"], "lat": [1, 2]})
    with pytest.raises(nc.InputError, match="read_catalog"):
        nc.as_catalog("quakes.csv")


@pytest.mark.parametrize("name", ["Local time", "Time (UTC+8)", "time_jst"])
def test_local_time_is_never_silent_unless_it_carries_its_zone(name):
    place = {"lat": [0], "lon": [0], "mag": [1]}
    objection = nc.InputError if name == "time_jst" else nc.NespcoreWarning
    with pytest.raises(objection, match="not in UTC"):
        nc.as_catalog({name: ["2020-01-01 09:00"], **place})
    assert nc.as_catalog({name: ["2020-01-01 09:00+09:00"], **place}).time[0].hour == 0


def test_the_afternoon_in_another_language():
    table = {"time": ["2020/1/2 下午 03:00"], "lat": [0], "lon": [0], "mag": [1]}
    assert nc.as_catalog(table).time[0].hour == 15
