"""The quirks of single formats. The samples are made up."""

import json
import sys

import numpy as np
import pandas as pd
import pytest

import nespcore as nc
from nespcore.io import binary_workbook as binary_reader

from format_samples import (
    EVENTS,
    FILES,
    TEXTS,
    TRUTH,
    assert_is_truth,
    binary_workbook,
    read,
    xml_row,
    xml_workbook,
)


@pytest.mark.parametrize(
    ("packed", "clock"),
    [(0, "00:00"), (7, "00:00:00.07"), (1230, "00:00:12.3"), (44944, "00:04:49.44")],
)
def test_hypodd_times_have_lost_their_leading_zeros(packed, clock):
    catalog = read(f"19840425 {packed} 37.3 -121.7 6.6 1.2 0.3 0.8 0.02 17\n")
    assert catalog.time[0] == pd.Timestamp(f"1984-04-25 {clock}")


def test_hypoinverse_falls_back_from_the_preferred_magnitude():
    row = TEXTS["hypoinverse"].splitlines()[0]
    without = row[:70] + "  0" + row[73:146]
    text = "\n".join(
        [row, row[:146] + "   0", without + "D  0  40", without + "D-50", without + "D  0"]
    )
    with pytest.warns(nc.NespcoreWarning, match=r"PREF-MAG \(3 events\), else DUR-MAG1 \(1 "):
        catalog = read(text)
    np.testing.assert_equal(np.sort(catalog.magnitude), [-0.5, 0, 2.5, 3.1, np.nan])


@pytest.mark.parametrize(
    ("sample", "name", "value"),
    [("noaa NGDC", "EQ_MAG_MS", 7.7), ("hypoinverse readable", "DUR-MAG1", 2.5)],
)
def test_one_scale_can_be_chosen(sample, name, value):
    catalog = read(TEXTS[sample], columns={"magnitude": name})
    assert_is_truth(catalog, TRUTH.assign(magnitude=value))
    assert set(catalog.get("magnitude_type", [])) <= {name}


def test_the_isc_has_two_types_or_only_that_of_the_magnitude():
    new = read(TEXTS["isc"])
    assert new.loc[0, ["event_id", "event_type", "magnitude_type"]].tolist() == [1, "ke", "mb"]
    text = TEXTS["isc"].replace("EVENTID,TYPE", "EVENTID").replace(",  ke", "")
    old = read(text.replace(",ABC  ,mb    ,5.0,XYZ  ,MS    , 7.0", ""))
    assert_is_truth(old, TRUTH.assign(magnitude=[3.1, 4.6, np.nan]))
    assert "event_type" not in old


def test_xml_sheets_leave_out_empty_cells_and_rows():
    cells = (
        "<Cell><Comment><Data>1999</Data></Comment><Data>2003-01-02 03:04:05</Data></Cell>"
        '<Cell ss:MergeAcross="1"><Data><B>38</B>.5</Data></Cell><Cell><Data>22</Data></Cell>'
        '<Cell ss:Index="6"><Data>{}</Data></Cell>'
    )
    header = xml_row("time", "lat", "né", "lon", "depth", "mag")
    text = xml_workbook(f'{header}<Row ss:Index="9">{cells}</Row>')
    declared = text.replace('"1.0"', '"1.0" encoding="windows-1252"')
    catalog = read(declared.format(3.1).encode("cp1252"))
    np.testing.assert_equal(catalog.iloc[0, 1:5].to_numpy(float), [38.5, 22, np.nan, 3.1])
    assert (catalog.time[0], catalog.columns[5]) == (pd.Timestamp("2003-01-02 03:04:05"), "né")
    with pytest.raises(nc.InputError, match="row 9: mag is 'x'"):
        read(text.format("x"))


def test_binary_sheets_hold_dates_clocks_and_whole_numbers():
    rows = [
        (e.time.normalize(), pd.Timestamp("1899-12-30") + (e.time - e.time.normalize()), *e[1:], 7)
        for e in EVENTS
    ]
    catalog = read(binary_workbook([["date", *TRUTH, "id"], *rows]))
    assert_is_truth(catalog)
    assert catalog["id"].dtype == np.int64


def test_binary_sheets_need_the_extra_and_have_a_limit(monkeypatch):
    monkeypatch.setattr(binary_reader, "_SECONDS", 0)
    with pytest.raises(nc.InputError, match="limit of 0 s"):
        read(FILES["excel binary"])
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ImportError, match=r"nespcore\[formats\]"):
        read(FILES["excel binary"])


REFUSALS = {
    "STOP is missing": TEXTS["isc"].partition("STOP")[0],
    "line 7: LAT is 'x'": TEXTS["isc"].replace("-0.25", "x"),
    "line 2: hhmmsscc is -5": TEXTS["hypodd event.dat"].replace("23595920", "-5"),
    "line 2: minute is 75": TEXTS["hypodd event.dat"].replace("23595920", "23755920"),
    "line 3: the row is truncated within PREF-MAG": TEXTS["hypoinverse"][:-2],
    "line 2: the letter of latitude is 'X'": TEXTS["hypoinverse"].replace("S", "X"),
    "line 3: the row is truncated": TEXTS["centennial"][:-32],
    "line 5: the file is truncated": TEXTS["noaa"][:-4],
    "entities": TEXTS["excel XML"].replace("<Workbook", '<!DOCTYPE W [<!ENTITY a "b">]><Workbook'),
    "XML is truncated": TEXTS["excel XML"][:-30],
    "rows are out of order": TEXTS["excel XML"].replace("<Row>", '<Row ss:Index="1">'),
    "Office file that is truncated": FILES["excel binary"][:700],
    # With one cell in row and column 65,536, calamine asks for 128 GB and aborts without them.
    "Office file": FILES["excel binary"][:1668] + b"\xff" * 4 + FILES["excel binary"][1672:],
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals(message):
    with pytest.raises(nc.InputError, match=message):
        read(REFUSALS[message])


@pytest.mark.filterwarnings("ignore::nespcore.NespcoreWarning")
@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("hypodd_event.dat", "hypodd"),
        ("hypoinverse_catOut.sum", "hypoinverse"),
        ("centennial.cat", "centennial"),
        ("ngdc_signif.tsv", "noaa"),
        ("noaa_significant.tsv", "noaa"),
    ],
)
def test_the_agencies_files(shared, name, format):
    expected = json.loads((shared / "formats/expected.json").read_text())[name]
    catalog = nc.read_catalog(shared / "formats" / name)
    assert (catalog.attrs["sources"][0]["format"], len(catalog)) == (format, expected["n_events"])
    assert catalog.magnitude.sum() == pytest.approx(expected["magnitude_sum"])
    time, *place = expected["first"].values()
    assert catalog.iloc[0, :4].tolist() == [pd.Timestamp(time[:-1]), *place]
