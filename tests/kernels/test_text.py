"""The text kernels against Python's own parsers."""

import csv
import datetime
import io

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from nespcore._text.cells import TEXT, Cells
from nespcore._text.rows import split_rows

from samples import seeds


@given(seeds, st.sampled_from(["{!r}", "{:.2f}", "{:.17f}", "{:.25f}", "{:.18e}", "{:+.0f}"]))
def test_numbers_are_correctly_rounded(seed, layout):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=500) * 10.0 ** rng.integers(-25, 25, 500)
    texts = [*map(layout.format, values.tolist()), "9007199254740993", "900719925474099.25"]
    assert Cells.of(texts).numbers()[0].tolist() == list(map(float, texts))


@settings(max_examples=300)
@given(st.text("0123456789+-.eE", min_size=1, max_size=5))
def test_what_python_calls_no_number_is_text(text):
    values, kinds = Cells.of([text]).numbers()
    try:
        assert values[0] == float(text) or (kinds[0] == TEXT and "e" in text.lower())
    except ValueError:
        assert kinds[0] == TEXT


@given(st.lists(st.datetimes(), max_size=20), st.integers(-840, 840))
def test_times_match_the_calendar(moments, minutes):
    zone = datetime.timezone(datetime.timedelta(minutes=minutes))
    ticks = Cells.of(moment.replace(tzinfo=zone).isoformat() for moment in moments).times()[0]
    expected = np.array(moments, "datetime64[us]") - np.timedelta64(minutes, "m")
    assert ticks.tolist() == expected.view(np.int64).tolist()


@given(st.lists(st.lists(st.text('ab é"\n', min_size=1), min_size=3, max_size=3), max_size=5))
def test_fields_match_the_csv_module(table):
    csv.writer(file := io.StringIO(), quoting=csv.QUOTE_ALL).writerows(table)
    rows = split_rows(file.getvalue().encode(), ",", 3)
    assert np.transpose([column.strings() for column in rows.columns]).tolist() == table
