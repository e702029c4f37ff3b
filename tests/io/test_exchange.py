"""Writing catalogues, and taking those of other packages."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

import nespcore as nc

from format_samples import TRUTH, assert_is_truth
from samples import etas_catalog

RICH = TRUTH.assign(
    event_id=["a1", "a2", "a3"],
    event_type=["earthquake", "quarry blast", "earthquake"],
    magnitude_type="ML",
    place=["=1+1", "<b> & é", "'@x"],
)


@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz", "a.zmap.xz", "a.xml.bz2", "a.parquet"])
def test_every_digit_and_gap_survives(tmp_path, name):
    catalog = etas_catalog(2).iloc[:, :5]
    catalog.loc[0, ["time", "depth", "magnitude"]] = (
        np.datetime64("1000-12-31T23:59:59.999999"),
        -1.234567,
        np.nan,
    )
    nc.write_catalog(catalog, tmp_path / name)
    assert_is_truth(nc.read_catalog(tmp_path / name), catalog)


@pytest.mark.parametrize("name", ["a.csv", "a.xml", "a.parquet"])
def test_other_columns_survive(tmp_path, name):
    nc.write_catalog(RICH, tmp_path / name)
    pd.testing.assert_frame_equal(nc.read_catalog(tmp_path / name), RICH, check_like=True)


def test_no_text_becomes_a_formula():
    nc.write_catalog(TRUTH.assign(**{"=x": ["-2+3", "+cmd", "-1.5"]}), file := io.StringIO())
    rows = list(csv.reader(io.StringIO(file.getvalue())))
    assert [row[5] for row in rows] == ["'=x", "'-2+3", "'+cmd", "-1.5"]
    assert rows[2][1] == "-0.25"
    assert nc.read_catalog(io.StringIO(file.getvalue()))["=x"].tolist() == ["-2+3", "+cmd", "-1.5"]


@pytest.mark.filterwarnings("ignore")
def test_obspy_validates_and_reads_what_we_write(tmp_path):
    obspy = pytest.importorskip("obspy")
    from obspy.io.quakeml.core import _validate

    for name in ("a.xml", "a.zmap"):
        nc.write_catalog(RICH.assign(event_id=["a b", "a b", None]), tmp_path / name)
        catalog = nc.as_catalog(obspy.read_events(tmp_path / name))
        assert_is_truth(
            catalog.assign(time=catalog.time.dt.round("10ms") if name == "a.zmap" else catalog.time)
        )
    assert _validate(str(tmp_path / "a.xml"))


@pytest.mark.filterwarnings("ignore")
def test_seismostats_catalogues(tmp_path):
    theirs = pytest.importorskip("seismostats").Catalog(TRUTH.copy())
    assert type(nc.as_catalog(theirs)) is pd.DataFrame
    assert_is_truth(nc.as_catalog(theirs))
    theirs.to_csv(tmp_path / "a.csv")
    assert_is_truth(nc.read_catalog(tmp_path / "a.csv"))


@pytest.mark.filterwarnings("ignore")
def test_pycsep_catalogues(tmp_path):
    catalogs = pytest.importorskip("csep.core.catalogs")
    rows = [
        (str(k), e.time.value // 10**6, *e[1:]) for k, e in enumerate(TRUTH.itertuples(index=False))
    ]
    theirs = catalogs.CSEPCatalog(data=rows)
    assert_is_truth(nc.as_catalog(theirs))
    theirs.write_ascii(tmp_path / "a.csv")
    assert_is_truth(nc.read_catalog(tmp_path / "a.csv"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "ids",
    [
        ["smi:org.gfz/geofon/Event#2003", "a#1", "smi:org.gfz/a#b#c"],
        ["a b", "a b", "東京 ~41 %41"],
        ["same", "same", "smi:local/nespcore/event/same"],
    ],
)
def test_quakeml_is_valid_and_gives_back_any_id(tmp_path, ids):
    nc.write_catalog(TRUTH.assign(event_id=ids), path := tmp_path / "a.xml")
    assert nc.read_catalog(path).event_id.tolist() == ids
    public = [str(event.resource_id) for event in pytest.importorskip("obspy").read_events(path)]
    assert len(set(public)) == 3
    assert (public[0] == ids[0]) == ids[0].startswith("smi:")
    assert pytest.importorskip("obspy.io.quakeml.core")._validate(str(path))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("catalog", [TRUTH, RICH.assign(magnitude_type=["ML", None, " "])])
def test_seismostats_reads_our_quakeml(tmp_path, catalog):
    nc.write_catalog(catalog, tmp_path / "a.xml")
    theirs = pytest.importorskip("seismostats").Catalog.from_quakeml(str(tmp_path / "a.xml"))
    assert theirs.magnitude.tolist() == TRUTH.magnitude.tolist()


@pytest.mark.filterwarnings("ignore")
def test_magnitudes_survive_conversion_to_seiscomp(tmp_path):
    obspy = pytest.importorskip("obspy")
    nc.write_catalog(TRUTH, tmp_path / "a.xml")
    obspy.read_events(tmp_path / "a.xml").write(str(tmp_path / "b.xml"), format="SC3ML")
    assert_is_truth(nc.read_catalog(tmp_path / "b.xml"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("depth", [[14.4, 0, 120], [0.3, 0.45, 0.9]])
def test_the_depths_that_seismostats_reads_from_quakeml_are_metres(tmp_path, depth):
    nc.write_catalog(truth := TRUTH.assign(depth=depth), tmp_path / "a.xml")
    theirs = pytest.importorskip("seismostats").Catalog.from_quakeml(str(tmp_path / "a.xml"))
    assert_is_truth(nc.as_catalog(nc.as_catalog(theirs)), truth)
    theirs["depth"] /= 1000
    assert_is_truth(nc.as_catalog(theirs), truth)


@pytest.mark.filterwarnings("ignore")
def test_depths_of_seismostats_that_may_be_either_are_pointed_out():
    deep = TRUTH.assign(depth=[300.0, 450, 600], magnitude_type="Mw")
    theirs = pytest.importorskip("seismostats").Catalog(deep)
    with pytest.warns(nc.NespcoreWarning, match="depth_km or depth_m"):
        nc.as_catalog(theirs)
    assert nc.as_catalog(theirs.rename(columns={"depth": "depth_km"})).depth[0] == 300
