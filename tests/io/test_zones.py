"""Universal and local time, and clocks that are packed in a number. Every sample is made up."""

import numpy as np
import pandas as pd
import pytest

import nespcore as nc

from format_samples import TRUTH, assert_is_truth, read
from time_samples import LD, LOCAL, LT, UD, UT, UTC, table


@pytest.mark.parametrize(
    "wording",
    [
        "UTC {}", "{} UTC", "{}_utc", "utc_{}", "{}UTC", "GMT{}", "{} (UT)", "{} [GMT]",
        "Universal {}", "{} (Universal Time)", "{} (Coordinated Universal Time)", "{} (Z)",
        "{} (UTC+0)", "UTC origin {}", "Greenwich Mean {}", "{} of the shock in UTC", "{}-UTC",
        "{} in UTC",
    ],
)  # fmt: skip
def test_universal_time_wins_however_it_is_worded(wording):
    date, time = wording.format("Date"), wording.format("Time")
    assert_is_truth(read(table(f"Date,Time,{date},{time}", f"{LD},{LT},{UD},{UT}")))
    assert_is_truth(read(table(f"time,{time}", f"{LOCAL},{UTC}")))
    assert_is_truth(read(table(f"date,time,{time}", f"{LD},{LT},{UTC}")))


@pytest.mark.parametrize(
    ("header", "layout"),
    [
        ("Date,UTC time,Local time", f"{UD},{UT},{LT}"),
        ("time,UTC", f"{LOCAL},{UTC}"),
        ("time,Occurred (GMT)", f"{LOCAL},{UTC}"),
        ("Occurred (GMT)", UTC),
        ("time,Date UTC", f"{LOCAL},{UTC}"),
        ("datetime,UTC Date,UTC Time", f"{LOCAL},{UD},{UT}"),
        ("Fecha Local,Fecha UTC", f"{LOCAL},{UTC}"),
        ("year,month,day,hour,min,sec,UTC date,UTC time", f"{{l:%Y,%m,%d,%H,%M,%S}},{UD},{UT}"),
        (
            "time,year_utc,month_utc,day_utc,hour_utc,minute_utc,second_utc",
            LOCAL + ",{u:%Y,%m,%d,%H,%M,%S.%f}",
        ),
        ("Date,Time,sec", f"{UD},{UT},{{u:%S}}"),
        ("time,time_utc", LOCAL + ",{u:%Y%m%d%H%M%S.%f}"),
        ("time,updated_utc", f"{UTC},{LOCAL}"),
        ("Date (UTC),Time", f"{UD},{UT}"),
        ("Date (UTC+10),Time (UTC)", f"{LD},{UT}"),
        ("Date (UTC),Time (UTC+10)", f"{UD},{LT}"),
        (",Time", f"{UD},{UT}"),
        ("Unnamed: 0", UTC),
        ("Date,", f"{UD},{UT}"),
    ],
)
def test_the_columns_of_time(header, layout):
    assert_is_truth(read(table(header, layout)))


@pytest.mark.parametrize(
    "header", ["Date,Time,UTC Date,UTC Time", "Local Date,Local Time,Date UTC,Time UTC"]
)
def test_universal_time_between_blanks(header):
    assert_is_truth(read(table(header, f"{LD},{LT},{UD},{UT}", " ")))


def test_the_order_of_the_rows_shows_that_a_date_is_local():
    text = (
        "Date,UTC time,Local time,lat,lon,mag\n"
        "2011-08-04,17:30:00,03:30:00,0,0,1\n2011-08-04,02:00:00,12:00:00,0,0,1\n"
        "2011-08-05,03:00:00,13:00:00,0,0,1\n"
    )
    with pytest.raises(nc.InputError, match="Date seems local"):
        read(text)
    assert read(text, timezone="+10:00").time[0] == pd.Timestamp("2011-08-03 17:30")


@pytest.mark.parametrize(
    ("header", "layout", "message"),
    [("Data e Ora (Italia)", UTC, "If it is local"), ("date,time", f"{UD},", "missing in 3 rows")],
)
def test_times_in_doubt_are_pointed_out(header, layout, message):
    with pytest.warns(nc.NespcoreWarning, match=message):
        read(table(header, layout))


def test_a_packed_universal_time_takes_its_year_from_another_column():
    catalog = read("Year,Time (UTC),lat,lon,mag\n2016,911043301.5,0,0,1\n")
    assert catalog.time[0] == pd.Timestamp("2016-09-11 04:33:01.5")


def test_a_zone_does_not_move_universal_time():
    text = table("Date,UTC time,Local time", f"{UD},{UT},{LT}")
    with pytest.warns(nc.NespcoreWarning, match="was not applied"):
        assert_is_truth(read(text, timezone="+10:00"))


@pytest.mark.parametrize(("name", "cell"), [("UTC", "0"), ("UTC date", UD)])
def test_a_universal_column_that_cannot_be_used_is_pointed_out(name, cell):
    with pytest.warns(nc.NespcoreWarning, match=f"it is {name} that says so"):
        assert_is_truth(read(table(f"Time,{name}", f"{UTC},{cell}")))


def test_a_universal_date_is_not_joined_to_a_local_clock():
    text = table("Fecha,Hora,Fecha UTC", f"{LD},{LT},{UD}")
    with pytest.warns(nc.NespcoreWarning, match="If it is local time, pass timezone="):
        read(text)
    assert_is_truth(read(text, timezone="+10:00"))


def test_a_spreadsheets_days_under_a_universal_header():
    with pytest.warns(nc.NespcoreWarning, match="spreadsheet"):
        catalog = read("Fecha UTC,Hora UTC,lat,lon,mag\n37149,10:53:02,0,0,1\n")
    assert catalog.time[0] == pd.Timestamp("2001-09-15 10:53:02")


def test_another_universal_time_is_pointed_out():
    text = table("time,Checked (UTC)", UTC + ",2020-01-01 01:07:33")
    with pytest.warns(nc.NespcoreWarning, match="Checked .* does not seem"):
        assert_is_truth(read(text))


@pytest.mark.parametrize("columns", [{"time": "Time"}, {"date": "Date"}, {"time": "Date"}])
def test_a_named_column_is_paired_with_one_of_its_own_zone(columns):
    text = table("Date,Time,UTC Date,UTC Time", f"{LD},{LT},{UD},{UT}")
    assert_is_truth(read(text, columns=columns, timezone="+10:00"))


@pytest.mark.parametrize("layout", [UD, "{u:%Y%m%d}", "{u:%d.%m.%Y}", UD + " 00:00:00"])
@pytest.mark.parametrize("role", ["time", "date"])
def test_a_date_alone_is_never_silent(layout, role):
    with pytest.warns(nc.NespcoreWarning, match="midnight"):
        catalog = read(table("when,at", f"{layout},{UT}"), columns={role: "when"})
    assert catalog.time.tolist() == TRUTH.time.dt.floor("D").tolist()
    assert_is_truth(read(table("when,time", f"{layout},{UT}"), columns={role: "when"}))


def test_a_packed_date_under_the_name_time_is_not_silent():
    with pytest.warns(nc.NespcoreWarning, match="midnight"):
        read(table("time", "{u:%Y%m%d}"))


def clocks(values, name="time", **options):
    text = f"date,{name},lat,lon,depth,mag,k\n"
    text += "".join(f"2001-02-03,{value},0,0,9,1,{k}\n" for k, value in enumerate(values))
    time = read(text, **options).sort_values("k").time
    return (time - pd.Timestamp("2001-02-03")).dt.total_seconds().to_numpy()


@pytest.mark.parametrize("unit", [60, 1, 0.01, 0.001])
@pytest.mark.parametrize("count", [5, 300])
def test_all_the_rows_decide_the_form_of_a_packed_clock(unit, count):
    seconds = np.append(289.444, np.random.default_rng(0).uniform(0, 86400, count)) // unit * unit
    packed = seconds // 3600 * 1e4 + seconds // 60 % 60 * 100 + seconds % 60
    values = np.rint(packed / (100 if unit == 60 else unit)).astype(int)
    np.testing.assert_allclose(clocks(values), seconds, rtol=0, atol=1e-6)


def test_one_damaged_clock_does_not_change_the_form():
    values = [120000 + k for k in range(30)]
    with pytest.warns(nc.NespcoreWarning, match="1 bad rows"):
        assert clocks([*values, 1200001], on_bad_row="skip")[0] == 12 * 3600
    with pytest.warns(nc.NespcoreWarning, match="as hhmmsscc. Check"):
        assert clocks([44944, 21202348])[0] == 289.44


@pytest.mark.parametrize("values", [range(100, 86400, 997), [1.5, 12.25, 23.75], [1, 12, 23]])
@pytest.mark.parametrize("on_bad_row", ["raise", "skip"])
def test_other_numbers_are_no_packed_clock(values, on_bad_row):
    with pytest.raises(nc.InputError, match="no time of day") as error:
        clocks(values, on_bad_row=on_bad_row)
    assert "skip" not in str(error.value)


@pytest.mark.parametrize(
    "rows",
    [
        ["2001-01-01,99,0,1", "2001-01-02,99,0,1", "2001-01-03,0,0,1"],
        ["2001-01-01,99,0,1", "2001-01-02,0,0,x", "2001-01-03,0,0,x", "2001-01-04,0,0,1"],
    ],
)
def test_skipping_is_not_advised_if_most_rows_are_bad(rows):
    with pytest.raises(nc.InputError, match="rows are bad") as error:
        read("\n".join(["time,lat,lon,mag", *rows, ""]))
    assert "skip" not in str(error.value)


def marked(*times, **options):
    text = "time,lat,lon,mag\n" + "".join(f"{time},0,0,1\n" for time in times)
    return read(text, **options).time.astype(str).tolist()


def test_an_abbreviation_settles_the_hour_that_comes_twice():
    times = ["2021-07-01 01:30 PST", "2021-11-07 01:30 PDT", "2021-11-07 01:30 PST"]
    assert marked(*times, timezone="America/Los_Angeles") == [
        "2021-07-01 09:30:00", "2021-11-07 08:30:00", "2021-11-07 09:30:00",
    ]  # fmt: skip
    with pytest.raises(nc.InputError, match="does not tell apart"):
        marked(*times, timezone="-08:00")


def test_an_abbreviation_that_is_not_the_zones_is_pointed_out():
    with pytest.warns(nc.NespcoreWarning, match="marked IST"):
        marked("2021-07-01 01:30 IST", timezone="Europe/Athens")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2022/1/13 下午 03:26:16", "15:26:16"),
        ("2022/1/13 上午 12:26:16", "00:26:16"),
        ("2022. 1. 13. 오후 3:26:16", "15:26:16"),
        ("2022年1月13日 午後0時26分16秒", "12:26:16"),
        ("２０２２年１月１３日 15時26分", "15:26:00"),
        ("13/01/2022 3:26:16 p. m.", "15:26:16"),
        ("13/1/2022 3:26:16 μμ", "15:26:16"),
        ("2022-01-13 15:26:16 (UTC)", "15:26:16"),
    ],
)
def test_the_words_of_other_languages(text, expected):
    assert marked(text) == [f"2022-01-13 {expected}"]


def test_a_zone_in_each_row():
    text = "time,timezone,lat,lon,mag\n" + "".join(
        f"2020-01-01 {clock},{zone},0,0,1\n"
        for clock, zone in [("09:00", "Asia/Tokyo"), ("05:30", "5.5"), ("03:00", "UTC+3")]
    )
    with pytest.warns(nc.NespcoreWarning, match="taken as local"):
        assert set(read(text).time) == {pd.Timestamp("2020-01-01")}
    assert read(text, timezone="UTC").time.dt.hour.tolist() == [3, 5, 9]
