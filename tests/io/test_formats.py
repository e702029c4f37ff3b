import json
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nespcore as nc

from format_samples import FILES, TEXTS, TRUTH, assert_is_truth, read


@pytest.mark.parametrize("sample", FILES)
def test_every_format_is_detected_and_read(sample):
    catalog, format = read(FILES[sample]), sample.split()[0]
    assert_is_truth(catalog)
    assert catalog.attrs["sources"][0]["format"] == format
    assert_is_truth(read(FILES[sample], format=format))


@pytest.mark.parametrize("format", TEXTS)
@pytest.mark.parametrize(
    ("encoding", "end"),
    [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n\n"), ("cp1252", "\r")],
)
def test_encodings_and_line_ends(format, encoding, end):
    if (format, end) != ("isf", "\n\n"):  # where a blank line ends a block
        assert_is_truth(read(TEXTS[format].replace("\n", end).encode(encoding)))


@pytest.mark.parametrize("format", [name for name in FILES if name != "excel binary"])
@settings(max_examples=60)
@given(
    edits=st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 12),
            st.binary(max_size=4)
            | st.sampled_from([b"\n", b",", b" ", b'"', b"-", b"9" * 30, b"1e999", b"<", b"\0"]),
        ),
        min_size=1,
        max_size=3,
    ),
    kept=st.just(1) | st.floats(0, 1),
    on_bad_row=st.sampled_from(["raise", "skip"]),
)
def test_damage_gives_a_catalogue_or_our_own_error(format, edits, kept, on_bad_row):
    content = bytearray(FILES[format])
    for place, length, insert in edits:
        start = int(place * len(content))
        content[start : start + length] = insert
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", RuntimeWarning)
        try:
            catalog = read(bytes(content[: int(kept * len(content))]), on_bad_row=on_bad_row)
        except nc.InputError:
            return
    assert nc.as_catalog(catalog).time.is_monotonic_increasing


def test_jma_writes_negative_magnitudes_as_codes():
    row = TEXTS["jma"].splitlines()[0]
    text = "\n".join(row[:52] + code + row[54:] for code in ("00", "-1", "A0", "B0", "C2", "  "))
    np.testing.assert_equal(read(text).magnitude.to_numpy(), [0, -0.1, -1, -2, -3.2, np.nan])


QUAKEML = """<quakeml xmlns="http://quakeml.org/xmlns/bed/1.2"><eventParameters><event publicID="e">
<origin publicID="a"><time><value>2001-01-01T00:00:00</value></time><latitude><value>1</value>
</latitude><longitude><value>1</value></longitude></origin>
<origin publicID="b"><time><value>2002-01-01T00:00:00</value></time><latitude><value>2</value>
</latitude><longitude><value>2</value></longitude><depth><value>14400</value></depth></origin>
<magnitude publicID="c"><mag><value>3</value></mag></magnitude>
<magnitude publicID="d"><mag><value>4</value></mag></magnitude>
{}</event></eventParameters></quakeml>"""


def test_quakeml_takes_the_preferred_origin_and_magnitude_or_else_the_first():
    both = "<preferredOriginID>b</preferredOriginID><preferredMagnitudeID>d</preferredMagnitudeID>"
    assert read(QUAKEML.format(both)).iloc[0, 1:5].tolist() == [2, 2, 14.4, 4]
    first = read(QUAKEML.format(""))
    assert (first.latitude[0], first.magnitude[0]) == (1, 3)
    assert "the first that is not rejected was taken" in first.attrs["sources"][0]["notes"][0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE q [<!ENTITY a "text">]>' + QUAKEML.format("&a;"), "entities"),
        (QUAKEML.format("<a>" * 100_000), "nested past"),
        (QUAKEML[:300], "truncated"),
        ('{"features":' + "[" * 100_000, "nested past"),
        (TEXTS["geojson"][:-20], "truncated"),
        ('{"error": "too many events"}', "too many events"),
        (TEXTS["ndk"][:-140], "truncated"),
        (TEXTS["zmap"][:-12], "line 3.*truncated"),
        ("#VALUE!" + TEXTS["zmap"][5:], "line 1: longitude is '#VALUE!'"),
        (FILES["parquet"][:-9], "truncated"),
        (FILES["excel"][:-99], "truncated"),
    ],
    ids=range(11),
)
def test_refusals(content, message):
    with pytest.raises(nc.InputError, match=message):
        read(content)


@pytest.mark.filterwarnings("ignore")
def test_other_formats_go_through_obspy(tmp_path):
    obspy = pytest.importorskip("obspy")
    nc.write_catalog(TRUTH, tmp_path / "in.xml")
    obspy.read_events(tmp_path / "in.xml").write(str(tmp_path / "out"), format="NORDIC")
    catalog = nc.read_catalog(tmp_path / "out")
    assert_is_truth(catalog)
    assert "NORDIC" in catalog.attrs["sources"][0]["notes"][0]


# The files that need an option, and what the refusal says without it.
NEEDS = {
    "ncs_india.csv": ({"timezone": "Asia/Kolkata"}, "marked IST.*timezone="),
    "pal_ridgecrest_noheader.csv": ({"columns": list(TRUTH)}, "columns="),
    "texnet_resampled.csv": ({"on_bad_row": "skip"}, "line 3: Latitude .* is empty"),
}


@pytest.mark.filterwarnings("ignore::nespcore.NespcoreWarning")
def test_the_agencies_files(shared):
    answers = json.loads((shared / "formats/expected.json").read_text(encoding="utf-8"))
    # Its one row with '0.00 n' has no magnitude.
    answers["scec_dc_1990.catalog"]["n_without_magnitude"] = 1
    for name, expected in answers.items():
        options, refusal = NEEDS.get(name, ({}, "line 2: latitude is -140676"))
        if options or expected.get("expect_error"):
            with pytest.raises(nc.InputError, match=refusal):
                nc.read_catalog(shared / "formats" / name)
            if not options:
                continue
        catalog = nc.read_catalog(shared / "formats" / name, **options)
        counts = len(catalog), catalog.magnitude.isna().sum()
        assert counts == (expected["n_events"], expected["n_without_magnitude"]), name
        assert catalog.magnitude.sum() == pytest.approx(expected["magnitude_sum"], abs=1e-3), name
        for row, end in ((0, "first"), (-1, "last")):
            if end in expected:
                time, *numbers = expected[end].values()
                assert catalog.time.iloc[row] == pd.Timestamp(time[:-1]), name
                np.testing.assert_allclose(
                    catalog.iloc[row, 1 : 1 + len(numbers)].to_numpy(float),
                    np.array(numbers, float),
                    atol=1e-6,
                    err_msg=name,
                )


@pytest.mark.filterwarnings("ignore::nespcore.NespcoreWarning")
def test_the_real_catalogues(shared):
    counts = {
        path.name: len(nc.read_catalog(path))
        for path in (shared / "catalogs").iterdir()
        if path.suffix != ".xyz"
    }
    assert counts["scsn"] == 664_514
    assert min(counts.values()) > 5000
