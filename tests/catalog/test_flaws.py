import numpy as np
import pandas as pd
import pytest
from flawed import CLEAN, FLAWED, INDEPENDENT, changed, without_years

import nespcore as nc
from nespcore.cli import main

from worlds import END, START, World


@pytest.mark.parametrize("name", FLAWED)
def test_each_flaw_is_found_and_named(name):
    catalog, kind, words, rows = FLAWED[name]
    shuffled = catalog.sample(frac=1, random_state=0)
    before = shuffled.copy()
    (found,) = nc.check_catalog(shuffled).to_dict("records")
    assert found["kind"] == kind
    assert words in found["message"]
    assert found["n_events"] == len(found["events"])
    assert len(set(found["events"]) ^ set(rows)) <= 0.05 * len(rows)
    pd.testing.assert_frame_equal(shuffled, before)


def test_clean_catalogues_are_quiet():
    worlds = [World(), World(rate="swell"), World(great=True), World(fault=True), World(q_t=1.3)]
    found = [
        len(nc.check_catalog(world.catalog(seed), start=START, end=END))
        for world in worlds
        for seed in range(8)
    ]
    assert np.count_nonzero(found) <= 2


@pytest.mark.parametrize("n", [0, 1, 19, 20, 41])
def test_a_few_events_have_no_findings(n):
    found = nc.check_catalog(CLEAN[:n])
    assert found.empty
    assert list(found) == ["kind", "message", "start", "end", "n_events", "events"]


def test_rounding_is_no_flaw():
    rounded = CLEAN.round({"latitude": 1, "longitude": 1, "magnitude": 1})
    rounded = rounded.assign(time=CLEAN.time.dt.floor("min"), magnitude=rounded.magnitude - 3)
    assert nc.check_catalog(rounded).empty


def test_empty_years_and_several_gaps_are_named():
    catalog = without_years(without_years(INDEPENDENT, 2001, 2003), 2010, 2014)
    found = nc.check_catalog(catalog, start="1985", end="2035")
    assert found.kind.tolist() == ["empty period"] * 2 + ["gap"] * 2
    assert found.end.dt.year.tolist() == [1995, 2035, 2003, 2014]


def test_dropping_the_listed_duplicates_mends_the_catalogue():
    catalog = FLAWED["twice"][0]
    assert nc.check_catalog(catalog.drop(nc.check_catalog(catalog).events[0])).empty


def _fmtd(catalog):
    rows = nc.intervals(catalog)
    nc.fit_fmtd(rows.magnitude, rows.interevent_time, rows.interevent_distance, min_magnitude=3)


def _etas(catalog):
    nc.fit_etas(catalog, min_magnitude=3, max_iterations=1)


@pytest.mark.parametrize(
    ("name", "call", "words"),
    [
        ("9.9", nc.decluster_windows, "9.9"),
        ("9.9", lambda c: nc.decluster(c, method="uhrhammer"), "9.9"),
        ("9.9", lambda c: nc.b_value(c.magnitude, min_magnitude=3), "9.9"),
        ("zeros", lambda c: nc.completeness(c.magnitude), "is 0 for"),
        ("zeros", lambda c: nc.b_value(c.magnitude, min_magnitude=0.2), "is 0 for"),
        ("null island", _fmtd, "stray epicentre"),
        ("1970", lambda c: nc.null_test(c, min_magnitude=3, n_simulations=19), "1970-01-01"),
        ("twice", _etas, "duplicates"),
        ("1970", _etas, "1970-01-01"),
        ("dates", _etas, "Clock times"),
    ],
)
def test_a_function_warns_of_what_spoils_it(name, call, words):
    with pytest.warns(nc.NespcoreWarning) as caught:
        call(FLAWED[name][0])
    assert any(words in str(each.message) for each in caught)


def test_zeros_far_below_the_threshold_spoil_no_b_value():
    nc.b_value(FLAWED["zeros"][0].magnitude, min_magnitude=3)


def test_info_names_the_flaws(tmp_path, capsys):
    nc.write_catalog(changed(FLAWED["zeros"][0], [1], latitude=-38.0), tmp_path / "quakes.csv")
    main(["info", str(tmp_path / "quakes.csv")])
    text = capsys.readouterr().out
    assert "looks like a placeholder" in text
    assert "38.00°S" in text
    assert "0.2 by maximum" not in text


def test_equal_large_events_are_no_placeholders():
    catalog = nc.example_catalog()[:1500]
    magnitude = catalog.magnitude.clip(upper=4.5).mask(catalog.index % 100 == 0, 6.0)
    assert nc.check_catalog(catalog.assign(magnitude=magnitude)).empty
