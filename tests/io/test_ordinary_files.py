"""Catalogues as people have them, beyond the agencies' formats."""

import io
import re
import zoneinfo

import numpy as np
import pytest
import scipy

import nespcore as nc
from nespcore.cli import main

from format_samples import CSV, TEXTS, TRUTH, assert_is_truth, lines, read, written

TIME, REST = "{t:%Y-%m-%dT%H:%M:%S.%f}", "{y},{x},{z},{m}"
HEADER = "time,lat,lon,depth,mag"


@pytest.mark.parametrize(
    ("header", "layout"),
    [
        ("time,lat,lon,Z,mag", f"{TIME},{REST}"),
        ("time,lat,lon,z (m),mag", TIME + ",{y},{x},{z}e3,{m}"),
        ("YYMMDD,TIME,lat,lon,depth,mag", "{t:%Y%m%d,%H%M%S.%f}," + REST),
        ("time,time_us,lat,lon,depth,mag", "{t:%Y-%m-%d %H:%M:%S},{t.microsecond}," + REST),
        ("'time','lat','lon','depth (m)','mag'", f"'{TIME}'," + "'{y}','{x}','{z}e3','{m}'"),
        (f"{HEADER},place", f"{TIME},{REST},'Hilo, Hawai'i'"),
        ("", "{t:%Y %m %d %H %M} {s} {y} {x} {z} {m} 0.1 0.2 0.05 90{k}"),
    ],
)
def test_layouts(header, layout):
    assert_is_truth(read(lines(layout, header)))


@pytest.mark.parametrize(
    ("header", "layout", "said"),
    [
        (HEADER, f"{{k}},{TIME},{REST}", "The first was"),
        (HEADER, f"{TIME},{REST},7", "The last was"),
        (HEADER.replace(",", " "), f"{{k}} {TIME} {REST}".replace(",", " "), "The first was"),
        ("YYMMDD,TIME,lat,lon,depth,mag", "{t:%y%m%d,%H%M%S.%f}," + REST, "two digits"),
    ],
)
def test_layouts_that_warn(header, layout, said):
    with pytest.warns(nc.NespcoreWarning, match=said):
        assert_is_truth(read(lines(layout, header)))


def test_a_decimal_comma_is_no_further_column():
    with pytest.raises(nc.InputError, match="6 fields"):
        read(lines(TIME + ",{y},{x},{z},3,1", HEADER))


@pytest.mark.parametrize("names", [("LatS", "LonW"), ("LATS", "LONW"), ("LatitudeS", "LongW")])
def test_a_hemisphere_in_the_name(names):
    content = "time,{},{},depth,mag\n2001-01-01T01:00,33.4,71.6,9,3\n".format(*names)
    catalog = read(content, columns={"latitude": names[0], "longitude": names[1]})
    assert catalog.iloc[0, 1:3].tolist() == [-33.4, -71.6]


def test_an_unknown_name_of_depths_warns():
    for name, values in (("below", "{z}"), ("Z", "-5{k}{k}")):
        with pytest.warns(nc.NespcoreWarning, match=f"'{name}'|heights"):
            read(lines(f"{TIME},{{y}},{{x}},{values},{{m}}", f"time,lat,lon,{name},mag"))
    with pytest.warns(nc.NespcoreWarning, match="If 'Z' holds them"):
        nc.as_catalog(TRUTH.rename(columns={"depth": "Z"}))


def test_of_two_namesakes_the_filled_one_is_taken():
    header, chosen = "time,lat,lon,depth,Mw,Mw", {"magnitude": "Mw"}
    assert_is_truth(read(lines(TIME + ",{y},{x},{z},,{m}", header), columns=chosen))
    with pytest.warns(nc.NespcoreWarning, match="2 columns are named 'Mw'"):
        assert_is_truth(read(lines(f"{TIME},{REST},1", header), columns=chosen))


@pytest.mark.parametrize("name", ["time_ms", "time (ms)", "time"])
def test_an_experiments_clock_needs_its_origin(name):
    with pytest.raises(nc.InputError, match="origin="):
        read(f"{name},lat,lon,depth,mag\n" + "".join(f"{t},1,2,3,4\n" for t in (12, 4e8, 9e8)))


@pytest.mark.parametrize("whole", ["2001-09-09 01:46:40", "1000000000"])
@pytest.mark.parametrize("rest", ["250", "1000000000250"])
def test_milliseconds_in_their_own_column(whole, rest):
    catalog = read(f"time_ms,Time,lat,lon,depth,mag\n{rest},{whole},1,2,3,4\n")
    assert catalog.time[0] == np.datetime64("2001-09-09T01:46:40.250")


def test_a_magnitude_of_minus_infinity_is_missing():
    with pytest.warns(nc.NespcoreWarning, match="-inf in 1 rows"):
        assert read(CSV.replace("4.6", "-Inf")).magnitude.isna().tolist() == [False, True, False]


def test_unknown_rows_of_numbers_ask_for_names():
    with pytest.raises(nc.InputError, match="name the columns"):
        read(lines("{t:%Y %m %d %H %M} {s} {y} {x} {z} {m} 0 0 0 9 7"))


def test_isf_without_titles():
    heading = "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err"
    bare = re.sub(r"(?m)^ +Date .*\n", "", TEXTS["isf"][TEXTS["isf"].index("Event ") :])
    assert_is_truth(read(re.sub(r"(?m)^(Event .*)", rf"\1\n{heading}", bare)))
    assert_is_truth(read(re.sub(r"(?m)^Event .*", heading, bare)))


def test_zmaps_matlab_file():
    matrix, file = np.loadtxt(io.BytesIO(written("zmap"))), io.BytesIO()
    scipy.io.savemat(file, {"a": matrix, "main": matrix[:1], "faults": np.zeros((5, 2))})
    assert_is_truth(read(file.getvalue()))
    with pytest.raises(nc.InputError, match="damaged"):
        read(file.getvalue()[:200])


def test_the_files_of_windows_are_passed_over(tmp_path):
    for name, content in {"a.csv": CSV, "desktop.ini": "[x]", "Thumbs.db": "\0"}.items():
        (tmp_path / name).write_text(content)
    assert_is_truth(nc.read_catalog(tmp_path))


@pytest.mark.parametrize(
    ("names", "place"), [("Easting,Northing", "500000,0"), ("x_km,y_km", "500,0")]
)
def test_eastings_and_northings(names, place, tmp_path, capsys):
    content = f"time,{names},depth,mag\n2001-01-01T01:00,{place},9,3\n"
    with pytest.raises(nc.InputError, match="look projected.*crs="):
        read(content)
    pytest.importorskip("pyproj")
    catalog = read(content, crs="EPSG:32634")
    assert catalog.iloc[0, 1:3].tolist() == pytest.approx([0, 21])
    assert list(catalog.columns[5:]) == names.split(",")
    with pytest.raises(nc.InputError, match="crs must"):
        read(content, crs="EPSG:0")
    with pytest.warns(nc.NespcoreWarning, match="not applied"):
        assert_is_truth(read(CSV, crs=32634))
    (tmp_path / "a.csv").write_text(content)
    assert not main(["info", str(tmp_path / "a.csv"), "--crs", "EPSG:32634"])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("format", ["quakeml", "obspy"])
def test_rejected_solutions_give_way(format):
    if format == "obspy":
        pytest.importorskip("obspy")

    def rival(match):
        wrong = re.sub(r"<value>[\d.-]+<", "<value>1<", match[0]).replace('ID="smi:', 'ID="smi:x')
        status = "<evaluationStatus>rejected</evaluationStatus>"
        return wrong.replace(f"</{match[1]}>", f"{status}</{match[1]}>") + match[0]

    content = re.sub(r"<preferred.*", "", written("quakeml").decode())
    content = re.sub(r"<(origin|magnitude) .*", rival, content)
    assert_is_truth(read(content, format=format))


def test_other_events_are_counted():
    with pytest.warns(nc.NespcoreWarning, match="3 events have the type 'other event'"):
        read(lines(f"{TIME},{REST},other event", f"{HEADER},EventType"))


def test_no_database_of_zones(monkeypatch):
    class Absent:
        def __new__(cls, key):
            raise zoneinfo.ZoneInfoNotFoundError(key)

        no_cache = classmethod(__new__)

    monkeypatch.setattr(zoneinfo, "ZoneInfo", Absent)
    with pytest.raises(nc.InputError, match="pip install tzdata"):
        read(CSV, timezone="Europe/Athens")


def test_quakeml_keeps_to_its_schema():
    times = np.array(["-0463-01-02", "0000-03-04", "0001-01-01"], "datetime64[us]")
    catalog, file = TRUTH.assign(time=times, id=["smi:_ab/x", "b", "c"]), io.BytesIO()
    with pytest.warns(nc.NespcoreWarning, match="2 events lie before"):
        nc.write_catalog(catalog, file, format="quakeml")
    content = file.getvalue().decode()
    assert re.findall(r"<time><value>(-?\d+)", content) == ["-0464", "-0001", "0001"]
    assert 'publicID="smi:_' not in content
