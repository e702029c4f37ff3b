import numpy as np
import pandas as pd
import pytest

import nespcore as nc

from format_samples import CSV, TRUTH, assert_is_truth, lines, read

REST, ROW = "lat,lon,depth,mag", "{y},{x},{z},{m}"
ISO = "{t:%Y-%m-%d %H:%M:%S.%f}"


@pytest.mark.parametrize(
    ("header", "layout"),
    [
        ("Origin Time (UTC)", "{t:%Y/%m/%d %H:%M:%S.%f} UTC"),
        ("time", "{t:%d.%m.%Y %H:%M:%S.%f}"),
        ("time", "{t:%d/%m/%Y %H:%M:%S.%f}"),
        ("time", "{t.month}/{t.day}/{t.year} {t:%I:%M:%S.%f %p}"),
        ("time", '"{t:%B %d, %Y %H:%M:%S.%f}"'),
        ("time", "{t:%d-%b-%Y %H:%M:%S.%f}"),
        ("time", "{t:%Y%m%dT%H%M%S.%f}Z"),
        ("time", "{t:%Y%m%d%H%M%S.%f}"),
        ("time", "{e}"),
        ("time", "{e}e3"),
        ("date", ISO),
        ("date,time", "{t:%Y-%m-%d,%H:%M:%S.%f}"),
        ("date,time", "{t:%Y-%m-%d 00:00:00,1899-12-30 %H:%M:%S.%f}"),
        ("FECHA_UTC,HORA_UTC", "{t:%Y%m%d,%H%M%S.%f}"),
        ("date,hour,minute,second", "{t:%d %b %Y,%H,%M},{s}"),
        ("date,hrmn,sec", "{t:%Y%m%d,%H%M},{s}"),
        ("YYYY,MM,DD,hh,mm,ss", "{t:%Y,%m,%d,%H,%M},{s}"),
        ("Y,M,D,H,M,S", "{t:%Y,%m,%d,%H,%M},{s}"),
        ("year,month,day,time", "{t:%Y,%B,%d,%H:%M:%S.%f}"),
        ("year,doy,hour,min,sec,microsecond", "{t:%Y,%j,%H,%M,%S,%f}"),
        ("decimal_year,year,mo,da,ho,mi,se", "{t.year}.1,{t:%Y,%m,%d,%H,%M},{s}"),
        ("YR,MN,DY,HR,MI,SC", "{t:%Y,%m,%d,%H,%M},{s}"),
        ("DD,MM,YYYY,HH,MM,SS", "{t:%d,%m,%Y,%H,%M},{s}"),
        ("Año,Mes,Día,Hora,Minuto,Segundo", "{t:%Y,%m,%d,%H,%M},{s}"),
        ("Jahr,Monat,Tag,Stunde,Minute,Sekunde", "{t:%Y,%m,%d,%H,%M},{s}"),
        ("Fecha,Hora,Fecha UTC,Hora UTC", "2001-01-01,01:00,{t:%Y-%m-%d,%H:%M:%S.%f}"),
        ("year,time", "{t.year},{t.month}{t:%d%H%M%S.%f}"),
    ],
)
def test_ways_to_write_the_time(header, layout):
    assert_is_truth(read(lines(f"{layout},{ROW}", f"{header},{REST}")))


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", ";").replace(".", ","),
        *(CSV.replace(",", separator) for separator in ("\t", " | ", "   ", " ,  ")),
        CSV.upper().replace("DEPTH", "Depth [km]").replace("LATITUDE", "Lat (°N)"),
        "Quakes: time, latitude and longitude\nsep=,\n\n# a comment\n" + CSV,
        "Search: latitude 30 to 40, longitude 20 to 30, depth 0 to 100\nMagnitude 3 to 9\n" + CSV,
        CSV.replace("mag\n", "mag\n# time,lon,lat,depth,mag\n"),
        CSV.replace("38.5", "38°30'N").replace("-0.5", "W0°29'60\""),
        lines(ISO + ",{y},{x},{z},ISC,mb,{m},ISC,MS,2", "TIME,LAT,LON,DEPTH,AUTHOR,TYPE,MAG"),
        f"```\n{CSV}```\n",
        CSV.replace("-179.5", "－１７９．５").replace("4.6", "４．６"),
        "#" + CSV.replace("\n", "\n,,,,\n\n") + "# the end",
        CSV.replace("\n", ",\n"),
        CSV.replace("mag\n", "mag\nUTC,deg,deg,km,\n---,---,---,---,---\n"),
        CSV.replace("-179.5", "180.5").replace("-0.5", "359.5"),
        CSV.replace("-0.25", "0.25°S").replace("-179.5", "−179.5").replace("14.4", "14.4 km"),
        "\n".join(CSV.split()[k] for k in (0, 3, 1, 0, 2)),
        lines(ISO + ",{y},{x},{z}e3,{m}", "time,lat,lon,depth (m),mag"),
        lines('"{k}","' + ISO + '",' + ROW, '"time",' + REST),
        lines(
            ISO + " {y} {x} {z} {m} ML Far, far away",
            "Origin Time Lat Lon Depth (km) Mag Mag Type Place",
        ),
        lines(
            " {t:%Y %b %d  %H %M} {s} {y} {x} {z} {m}",
            " DATE  TIME  LAT.  LONG. DEPTH MAGNITUDE\n       (GMT) (N)   (E)   (km)  (Local)",
        ),
        lines(ISO + "," + ROW + ',"He said ""hi"",\nand left"', f"time,{REST},note"),
        lines(ISO + "," + ROW + ',"stray', f"time,{REST},note"),
    ],
    ids=lambda text: "",
)
def test_ways_to_save_a_table(text):
    assert_is_truth(read(text))


@pytest.mark.parametrize(("names", "end"), [("Type", "eq"), ("Nst Region", "7 North Aegean Sea")])
def test_blank_cells_in_aligned_columns(names, end):
    text = lines(ISO + "{y:8}{x:8}{z:8}{m:5} " + end, f"Date Time Lat Lon Depth Mag {names}")
    assert_is_truth(read(text.replace(" 14.4", " " * 5)), TRUTH.assign(depth=[np.nan, 0, 120]))


def times(*texts, name="time", **options):
    return read(
        f"{name};lat;lon;mag\n" + "".join(f"{text};0;0;1\n" for text in texts), **options
    ).time


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("2016-12-31 23:59:60.25", {}, "2017-01-01 00:00:00.25"),
        ("2020-01-01T09:00+09:00", {"timezone": "+03:00"}, "2020-01-01"),
        ("2020-07-01 03:00", {"timezone": "Europe/Athens"}, "2020-07-01"),
        ("2020-01-01 02:00", {"timezone": "Europe/Athens"}, "2020-01-01"),
        ("2020-01-01 08:00", {"name": "Time (UTC+8)"}, "2020-01-01"),
        ("03.04.2021 00:00", {"name": "Time (mm.dd.yyyy)"}, "2021-03-04"),
        ("2021042807", {}, "2021-04-28 07:00"),
        ("2020.5", {}, "2020-07-02"),
        ("1577836800", {"timezone": "+03:00"}, "2020-01-01"),
        ("01/02/2003 00:00", {"dayfirst": True}, "2003-02-01"),
        ("01/02/2003 00:00", {"dayfirst": False}, "2003-01-02"),
    ],
)
def test_single_times(text, options, expected):
    assert times(text, **options)[0] == pd.Timestamp(expected)


def test_old_dates():
    old = times("1000-01-01 00:01", "1600-01-01", "2000-01-01").to_numpy()
    assert old[0] == np.datetime64("1000-01-01T00:01")
    assert old[2] - old[1] == np.timedelta64(146_097, "D")


def test_extra_columns_are_kept_without_loss():
    text = lines(
        ISO + "," + ROW + ",2023.1{k}0,00{k},{k},NA,Çay {k},", f"time,{REST},id,code,n,net,q,q"
    )
    row = read(text.encode("cp1252")).iloc[0, 5:]
    assert row.iloc[:5].to_dict() == {
        "id": "2023.110",
        "code": "001",
        "n": 1,
        "net": "NA",
        "q": "Çay 1",
    }
    assert np.isnan(row.q_2)
    assert read(text.replace("Ç", "Ş").encode("cp1254"), encoding="cp1254").q[0] == "Şay 1"


def test_missing_magnitudes_are_nan_and_zero_is_a_value():
    cells = ["0.00,Unk", "0.00,ml", ",ml", "-.-,", "NaN,"]
    text = "time,lat,lon,mag,magType\n" + "".join(
        f"200{k}-01-01 01:00,0,0,{c}\n" for k, c in enumerate(cells)
    )
    np.testing.assert_equal(read(text).magnitude.to_numpy(), [np.nan, 0, np.nan, np.nan, np.nan])


def test_the_choice_among_several_magnitudes():
    text = lines(ISO + ",{y},{x},{z},2.5,{m}", "time,lat,lon,depth,Ms,Mw")
    assert_is_truth(catalog := read(text))
    assert (catalog.magnitude_type[0], catalog.Ms[0]) == ("Mw", 2.5)
    assert read(text.replace("Ms", "xM")).magnitude[0] == 2.5
    assert read(text, columns={"magnitude": "ms"}).magnitude[0] == 2.5
    with pytest.warns(nc.NespcoreWarning, match=r"Mw \(2 events\), else Ms"):
        assert read(text.replace("3.1", "0.0")).magnitude.tolist() == [2.5, 4.6, 5]


def test_columns_can_be_named():
    text = CSV.replace("latitude", "north").replace("time", "when")
    assert_is_truth(read(text, columns={"latitude": "north", "time": "when"}))
    assert_is_truth(read(text, columns={"north": "latitude", "when": "time"}))
    bare = CSV.partition("\n")[2]
    assert_is_truth(read(bare, columns=list(TRUTH)))
    assert_is_truth(read(bare.replace(",", " "), columns={name: k for k, name in enumerate(TRUTH)}))


@pytest.mark.parametrize(
    ("text", "message", "depth"),
    [
        (lines(ISO + ",{y},{x},{z}e3,{m}", f"time,{REST}"), "taken as metres", 14.4),
        (lines(ISO + ",{y},{x},-{z}e0,{m}", f"time,{REST}").replace("-14.4", "-16"), "heights", 16),
        (CSV.replace("14.4", "-999"), "-999 in 1 rows", np.nan),
        (CSV + "Total: 3 events\n", "footer from line 5", 14.4),
        (CSV[:-2], "may be truncated: it ends in '5.'", 14.4),
        (lines(f"{ISO},{ROW},5", f"time,{REST},lat_min"), "lat_min was not added", 14.4),
        (CSV.replace("2003-02-14", "14/02/2003"), "mixes two ways", 14.4),
    ],
    ids=range(7),
)
def test_repairs_are_never_silent(text, message, depth):
    with pytest.warns(nc.NespcoreWarning, match=message):
        np.testing.assert_equal(read(text).depth[0], depth)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-0.25", "-140676", "line 3: latitude is -140676, outside -90..90. Was the decimal"),
        ("-179.5", "", "line 3: longitude is empty"),
        ("4.6", "big", "line 3: mag is 'big', which is not a number"),
        ("4.6", "46", "line 3: mag is 46, outside"),
        (",0.0,", ",7000,", "line 3: depth is 7000, outside"),
        ("02-14", "02-30", "line 3: time is '2003-02-30T"),
        ("4.6", "4,6", "line 3: it has 6 fields where 5"),
        (",0.0,", ",", "line 3: it has 4 fields where 5"),
    ],
)
def test_a_bad_row_is_named_or_skipped(tmp_path, old, new, message):
    (path := tmp_path / "quakes.csv").write_text(CSV.replace(old, new))
    with pytest.raises(nc.InputError, match=f"quakes.csv, {message}"):
        nc.read_catalog(path)
    with pytest.warns(nc.NespcoreWarning, match="1 bad rows were skipped"):
        assert nc.read_catalog(path, on_bad_row="skip").magnitude.tolist() == [3.1, 5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV.replace("mag", "size"), "no magnitude column.*'size'.*accepted are magnitude, mag"),
        (CSV.replace("time", "when"), "no time column"),
        (CSV[:-12], "line 4: the file is truncated"),
        (CSV.split()[0], "no events"),
        (lines("0{k}/02/2003 12:00," + ROW, f"time,{REST}"), "line 2.*dayfirst"),
        (lines("{t:%d/%m/%y %H:%M}," + ROW, f"time,{REST}"), "two digits"),
        (lines("{k}.5," + ROW, f"time,{REST}"), "no date, decimal year or count"),
        (lines(f"{ISO},{ROW}", f"Time (local),{REST}"), "timezone"),
        (lines(f"{ISO},{ROW}", f"Time (WIB),{REST}"), "timezone"),
        (lines("{t:%Y,%m,%d}," + ROW, f"year,luna,zi,{REST}"), "no month and day column"),
        (lines("{t:%Y%m%d,%H:%M}," + ROW, f"zi,time,{REST}"), "no date column"),
        (lines("{t:%Y%m%d%H%M%S}300," + ROW, f"time,{REST}"), "no date, decimal year or count"),
        (lines("120{k}.5," + ROW, f"time (days),{REST}"), "no date, decimal year or count"),
        (lines(f"{ISO},{ROW},", f"time,{REST},note").replace("14.4", "14,4"), "line 2: it has 7"),
        (lines(ISO + ',{y},{x},"14,400",{m}', "time,lat,lon,depth (m),mag"), "thousands"),
        ("Dear colleague,\nthe file follows.\n", "no format that nespcore knows"),
    ],
    ids=range(16),
)
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_refusals(text, message):
    with pytest.raises(nc.InputError, match=message):
        read(text)
