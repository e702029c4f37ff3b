"""The remedy that a refusal names gives the right catalogue. Every sample is made up."""

import pytest

import nespcore as nc

from format_samples import CSV, TRUTH, assert_is_truth, read
from time_samples import LD, LOCAL, LT, UD, UT, table

BRISBANE = {"timezone": "Australia/Brisbane"}


@pytest.mark.parametrize(
    ("text", "advice", "options"),
    [
        (table("Local time", LOCAL), "timezone=", BRISBANE),
        (table("Date,Time (AEST)", f"{LD},{LT}"), "timezone=", BRISBANE),
        (table("Fecha,Hora local", f"{LD},{LT}"), "timezone=", BRISBANE),
        (table("time", f"{LOCAL} AEST"), "marked AEST.*timezone=", BRISBANE),
        (table("time", f"{LOCAL} МСК"), "marked МСК.*timezone=", {"timezone": "+10:00"}),
        (table("date,time", f"{LD},{LT} (AEST)"), "timezone=", {"timezone": "+10:00"}),
        (table("date,time", f"{LD},{LT} AEST", " "), "timezone=", BRISBANE),
        (table("time,Time Zone", f"{LOCAL},AEST"), "timezone=", BRISBANE),
        (table("Local date,UTC time", f"{LD},{UT}"), "timezone=", BRISBANE),
        (table("UTC date,Local time", f"{UD},{LT}"), "timezone=", BRISBANE),
        (table("Date,Time,UTC time", f"{LD},{LT},{UT}"), "timezone=", BRISBANE),
        (table("Date,Local time,UTC time", f"{LD},{LT},{UT}"), "timezone=", BRISBANE),
        (table("Date,Local time,UTC time", f"{UD},{LT},{UT}"), "='UTC'", {"timezone": "UTC"}),
        (table("Date,Sydney time,UTC time", f"{LD},{LT},{UT}"), "timezone=", BRISBANE),
        (table("Datetime,UTC time", f"{LOCAL},{UT}"), "timezone=", BRISBANE),
        (table("when,time", f"{UD},{UT}"), "{'date': NAME}", {"columns": {"date": "when"}}),
        (CSV.replace("time", "when"), "{'time': NAME}", {"columns": {"time": "when"}}),
        (CSV.replace("mag", "size"), "{'magnitude': NAME}", {"columns": {"magnitude": "size"}}),
        (CSV.replace("latitude", "y"), "{'latitude': NAME}", {"columns": {"latitude": "y"}}),
        (CSV.replace("longitude", "x"), "{'longitude': NAME}", {"columns": {"longitude": "x"}}),
        (CSV.partition("\n")[2], "columns=", {"columns": list(TRUTH)}),
        (
            table("year,luna,zi,time", "{u:%Y,%m,%d}," + UT),
            "{'month': NAME, 'day': NAME}",
            {"columns": {"month": "luna", "day": "zi"}},
        ),
        (
            table("when,at", f"{UD},{UT}"),
            "{'date': NAME, 'time': NAME}",
            {"columns": {"date": "when", "time": "at"}},
        ),
        (table("time", "{u:%d/%m/%y} " + UT), "dayfirst=", {"dayfirst": True}),
        (table("time", "{u:%m/%d/%y} " + UT), "dayfirst=", {"dayfirst": False}),
        (CSV + "2005-01-01,0,0,0,big\n", "on_bad_row='skip'", {"on_bad_row": "skip"}),
    ],
    ids=range(26),
)  # fmt: skip
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:.*(two digits|were skipped)")
def test_the_remedy_works(text, advice, options):
    with pytest.raises(nc.InputError, match=advice):
        read(text)
    assert_is_truth(read(text, **options))
