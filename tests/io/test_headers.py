"""Names in many languages, columns that complete others, and the limits. All are made up."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import nespcore as nc
from nespcore.catalog import usable_events

from format_samples import CSV, EVENTS, TRUTH, assert_is_truth, lines, read

ROW = "{t:%Y-%m-%d,%H:%M:%S.%f},{y},{x},{z},{m}"


@pytest.mark.parametrize(
    ("header", "encodings"),
    [
        ("地震の発生日,地震の発生時刻,緯度,経度,深さ,Ｍ", "cp932 euc_jp"),
        ("年月日,時刻,北緯,東経,震源の深さ（km）,マグニチュード", "cp932"),
        ("日期,发震时刻,纬度(°),经度(°),深度(千米),震级(M)", "gbk"),
        ("日期,地震時間,緯度,經度,深度,芮氏規模", "big5"),
        ("날짜,발생시각,위도,경도,깊이(km),규모", "cp949"),
        ("Fecha,Hora,Latitud [º],Longitud [º],Prof. (Km),Magnitud (Mw)", "cp1252"),
        ("Data,Hora de origem,Latitude,Longitude,Profundidade,Magnitude", "cp1252"),
        ("Oluş Tarihi,Oluş Zamanı,Enlem,Boylam,Derinlik,Büyüklük", "cp1254"),
        ("TARİH,SAAT,ENLEM,BOYLAM,DERİNLİK,BÜYÜKLÜK", "cp1254"),
        ("Дата,Время,Широта,Долгота,Глубина очага,Магнитуда", "cp1251 koi8_r cp866"),
        ("Ημερομηνία,Χρόνος Γένεσης (GMT),Γεωγρ. Πλάτος,Γεωγρ. Μήκος,Βάθος (χμ),Μέγεθος", "cp1253"),
        ("Tanggal,Waktu Gempa,Lintang,Bujur,Kedalaman,Magnitudo", "ascii"),
        ("event_date,EVENT_TIME,EQ_LATITUDE,Longtitude,hypocenter_depth_km,EQ_MAG_MW", "ascii"),
        ("YYYYMMDD,origin time,epicenterLat,epicenterLon,origin_depth,mag_value", "ascii"),
    ],
)  # fmt: skip
def test_headers_in_their_usual_encodings(header, encodings):
    for encoding in ["utf-8", *encodings.split()]:
        catalog = read(lines(ROW, header).encode(encoding), timezone="UTC")
        assert_is_truth(catalog)
        assert catalog.attrs["sources"][0]["columns"]["time"] == header.split(",")[:2]


def test_east_asian_times_are_not_taken_as_universal_in_silence():
    with pytest.warns(nc.NespcoreWarning, match="mostly in local time"):
        assert_is_truth(read(lines(ROW, "日期,时间,纬度,经度,深度,震级")))
    catalog = read(lines(ROW, "日期,时间（北京时间）,纬度,经度,深度（米）,震级"))
    assert catalog.time[0] == TRUTH.time[0] - pd.Timedelta(hours=8)
    assert catalog.depth[0] == 0.0144


@pytest.mark.parametrize(
    "name", ["depth_error", "Depth uncertainty (km)", "max_depth", "station_depth", "深さ誤差"]
)
def test_other_words_change_what_a_name_means(name):
    with pytest.warns(nc.NespcoreWarning, match="No column of depths"):
        assert read(CSV.replace("depth", name)).depth.isna().all()


def test_a_plain_name_comes_before_a_qualified_one():
    text = lines("9,1," + ROW, "event_depth,eq_mag,date,time,lat,lon,depth,ML")
    assert read(text).depth.tolist() == TRUTH.depth.tolist()
    assert read(text.replace("ML", "mag")).magnitude.tolist() == TRUTH.magnitude.tolist()
    assert read(text).magnitude.tolist() == TRUTH.magnitude.tolist()


def sided(header, layout):
    rows = [
        layout.format(
            t=e.time, y=abs(e.latitude), x=abs(e.longitude), z=e.depth, m=e.magnitude,
            ns="NS"[e.latitude < 0], ew="EW"[e.longitude < 0],
            yd=int(abs(e.latitude)), ym=abs(e.latitude) % 1 * 60,
            xd="-" * (e.longitude < 0) + str(int(abs(e.longitude))), xm=abs(e.longitude) % 1 * 60,
        )
        for e in EVENTS
    ]  # fmt: skip
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize(
    ("header", "layout"),
    [
        ("lat,N/S,lon,E/W", "{y},{ns},{x},{ew}"),
        ("lat,lon,lon_dir,Latitude hemisphere", "{y},{x},{ew},{ns}"),
        ("lat,lon,Hemisphere,E or W", "{y},{x},{ns},{ew}"),
        ("Lat (N/S),Lon (E/W),lat,lon", "{ns},{ew},{y},{x}"),
        ("lat,,lon,", "{y},{ns},{x},{ew}"),
        ("lat_deg,lat_min,NS,lon_deg,lon_min", "{yd},{ym},{ns},{xd},{xm}"),
    ],
)
def test_columns_that_complete_the_place_and_the_time(header, layout, tmp_path):
    text = sided(
        f"date,time,AM/PM,{header},depth,mag", f"{{t:%Y-%m-%d,%I:%M:%S.%f,%p}},{layout},{{z}},{{m}}"
    )
    assert_is_truth(catalog := read(text))
    nc.write_catalog(catalog, tmp_path / "again.csv")
    assert_is_truth(nc.read_catalog(tmp_path / "again.csv"))


def test_those_columns_between_blanks():
    layout = "{t:%Y-%m-%d %I:%M:%S.%f %p} {y} {ns} {x} {ew} {z} {m}"
    assert_is_truth(read(sided("Date Time AM/PM Lat N/S Lon E/W Depth Mag", layout)))


@pytest.mark.parametrize(
    "names", ["Latitud Sur,Longitud Oeste", "Lat (ºS),Longitud (O)", "lat_south,Lon (deg W)"]
)
def test_names_that_count_to_the_south_and_west(names):
    catalog = read(f"time,{names},mag\n2001-01-01 12:00,20,70,1\n")
    assert (catalog.latitude[0], catalog.longitude[0]) == (-20, -70)


def test_columns_that_only_look_like_those():
    assert_is_truth(read(lines(ROW + ",{k},{t:%p}", "date,time,lat,lon,depth,mag,NS,AM/PM")))


@pytest.mark.parametrize(("cells", "message"), [("-5,N", "is negative"), ("5,X", "not N or S")])
def test_a_hemisphere_in_doubt_is_a_bad_row(cells, message):
    with pytest.raises(nc.InputError, match=message):
        read(f"time,lat,N/S,lon,mag\n2001-01-01 12:00,{cells},0,1\n")


def test_midnight_on_a_clock_of_twelve_hours():
    text = "date,hour,minute,ampm,lat,lon,mag\n2001-01-01,12,30,a.m.,0,0,1\n"
    assert read(text).time[0] == pd.Timestamp("2001-01-01 00:30")


def test_the_type_codes_of_the_isc_and_the_emsc():
    others = [
        "km",
        "sm",
        "kh",
        "sh",
        "kx",
        "sx",
        "kn",
        "sn",
        "ls",
        "kc",
        "kd",
        "kg",
        "kv",
        "suspected_explosion",
    ]
    kept = ["ke", "se", "fe", "de", "uk", "ki", "si", "kr", "ss"]
    rows = [f"2001-01-01 00:{k:02d}:01,0,0,1,{code}" for k, code in enumerate(others + kept)]
    catalog = read("\n".join(["time,lat,lon,mag,evtype", *rows, ""]))
    assert usable_events(catalog)[0].evtype.tolist() == kept


def test_scec_writes_no_magnitude_as_zero_of_type_n():
    text = "#YYY/MM/DD HH:mm:SS.ss ET MAG M LAT LON DEPTH\n" + "".join(
        f"1990/01/0{k + 1} 01:00:00.00 eq {cells} 34 -118 5\n"
        for k, cells in enumerate(["0.00 n", "0.00 l", "1.40 n"])
    )
    np.testing.assert_equal(read(text).magnitude.to_numpy(), [np.nan, 0, 1.4])


@pytest.mark.parametrize("time", [0, 20_010_203, 1_000_000_000, 20_000_000_000, -5_000_000_000])
def test_the_usgs_counts_milliseconds_in_any_year(time):
    point = {"type": "Point", "coordinates": [1, 2, 3]}
    feature = {"properties": {"mag": 5, "place": "Nowhere", "time": time}, "geometry": point}
    catalog = read(json.dumps({"features": [feature]}), timezone="+03:00")
    assert catalog.time[0] == pd.Timestamp(time, unit="ms")


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("name", ["{}", "c{}", "a_long_name_for_the_column_number_{}"])
def test_a_header_with_many_numbered_columns(name, separator):
    header = "date,time,lat,lon,depth,mag," + ",".join(map(name.format, range(1994)))
    text = "# Made up: time, latitude\n" + lines(ROW + ",0" * 1994, header)
    assert_is_truth(read(text.replace(",", separator)))


def test_a_header_after_long_comments():
    assert_is_truth(read(("# " + "Some words, and more. " * 90 + "\n") * 490 + CSV))


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("# A comment\n" * 500 + CSV, "500 lines"),
        (("#" + " word" * 1000 + "\n") * 400 + CSV, "1 MB"),
        (lines(ROW + ",0" * 1995, "date,time,lat,lon,depth,mag" + ",c" * 1995), "2,000"),
        (CSV + "x" * 2**21 + "x" * 2**20, "512 kB"),
    ],
    ids=range(4),
)
def test_a_refusal_names_its_limit(text, limit):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        with pytest.raises(nc.InputError, match=f"limit of .*{limit}"):
            read(text)
