import numpy as np
import pandas as pd
import pytest

import nespcore as nc

from samples import BOX, etas_catalog, renewal_catalog, shuffled

OPTIONS = {"min_magnitude": 3, "region": BOX, "start": "2001", "rng": 1, "simulations": 3}


@pytest.fixture(scope="module")
def catalog():
    return etas_catalog(12)


@pytest.fixture(scope="module")
def study(catalog):
    return nc.analyze(catalog, **OPTIONS, workers=1)


def test_the_tables_are_those_of_the_functions(catalog, study):
    fit = nc.fit_etas(catalog, min_magnitude=3, region=BOX, start="2001", model="adaptive")
    assert study.results["etas"]["all"]["params"] == vars(fit.params)
    assert study.catalog.background_probability.equals(fit.background_probability)
    assert study.summary["sample"].tolist() == ["full", "phi>=0.7", "phi>=0.8", "phi>=0.9"]
    row = study.summary.iloc[2]
    declustered = nc.select(catalog[fit.background_probability >= 0.8], region=BOX, start="2001")
    scan = nc.scan_magnitude(declustered, min_magnitude=3)
    assert row.n_events == len(declustered)
    assert row.q_t_mean == pytest.approx(scan.q_t[scan.accepted].mean())
    assert row.dfa_exponent == nc.dfa(nc.intervals(declustered).interevent_time).exponent


def test_ignores_row_order_the_index_and_workers(catalog, study):
    mixed = shuffled(catalog).set_axis(np.zeros(len(catalog)))
    other = nc.analyze(mixed, **OPTIONS, workers=2)
    assert other.results == study.results
    for name in study.tables.keys() - {"catalog"}:
        pd.testing.assert_frame_equal(other.tables[name], study.tables[name], check_exact=True)
    assert other.catalog.time.tolist() == nc.as_catalog(mixed).time.tolist()


def test_small_samples_become_reasons():
    study = nc.analyze(renewal_catalog(60), min_magnitude=3, simulations=3)
    assert study.summary.reason.str.startswith("too few events").all()
    assert "DFA" in {row["method"] for row in study.results["skipped"]}
    assert "No triggering was found" in str(study)


def test_a_catalogue_too_wide_for_etas_is_still_analysed():
    catalog = renewal_catalog(400).assign(longitude=np.linspace(-180, 180, 400))
    study = nc.analyze(catalog, min_magnitude=3, simulations=3)
    assert study.summary["sample"].tolist() == ["full", "nearest-neighbour"]
    assert any("too wide" in row["reason"] for row in study.results["skipped"])


def test_progress_reaches_a_function(catalog):
    stages = set()
    nc.analyze(
        catalog,
        min_magnitude=3.5,
        simulations=0,
        progress=lambda stage, done, total: stages.add(stage),
    )
    assert {"full: ETAS", "phi>=0.9: scan by time"} <= stages


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_magnitude": 9}, "leaves no events"),
        ({"region": [(0, 0), (1, 0), (1, 1)]}, "Too few events: 0 .* in the region"),
        ({"max_depth": 10}, "none has a depth"),
        ({"decluster": "magic"}, "'etas'"),
        ({"probabilities": [2]}, "from 0 to 1"),
        ({"rng": -1}, "seed"),
    ],
)
def test_bad_input(catalog, options, message):
    with pytest.raises(nc.InputError, match=message):
        nc.analyze(catalog, **OPTIONS | options)


def test_the_threshold_is_estimated_and_reported(catalog):
    study = nc.analyze(catalog, decluster="none", simulations=0)
    assert study.results["settings"]["min_magnitude"] == nc.completeness(catalog.magnitude).value
    assert "completeness by maximum curvature" in " ".join(str(study).split())


def test_the_two_sides_of_the_moho_are_declustered_apart(example):
    study = nc.analyze(example, min_magnitude=3.5, simulations=0, moho=10, decluster="gruenthal")
    sizes = []
    for layer in nc.split_at_moho(nc.select(example, min_magnitude=3.5), 10):
        sizes += [len(layer), nc.decluster_windows(layer, window="gruenthal").mainshock.sum()]
    assert study.summary.n_events.tolist() == sizes
    assert study.summary.layer.tolist() == ["crustal"] * 2 + ["subcrustal"] * 2


def test_what_is_left_out_is_counted():
    catalog = renewal_catalog(100).assign(type=["Quarry Blast", "qb", "\x19", None] + ["eq"] * 96)
    catalog.loc[10:12, "magnitude"] = np.nan
    study = nc.analyze(
        pd.concat([catalog, catalog[-1:]]), min_magnitude=3, decluster=None, simulations=0
    )
    assert study.results["data"]["left_out"] == {
        "not earthquakes": 2,
        "without a magnitude": 3,
        "exact duplicates": 1,
    }
    assert study.summary.n_events.tolist() == [95]


def test_a_study_maps_two_samples_or_says_why_not():
    options = {"min_magnitude": 3, "parts": "maps"}
    catalog = renewal_catalog(1300)
    study = nc.analyze(catalog, **options)
    assert study.tables["scan_space"]["sample"].unique().tolist() == ["full", "phi>=0.7"]
    unfit = {
        "there are 1,000": catalog[:1000],
        "one place": catalog.assign(latitude=0, longitude=0),
    }
    for cause, events in unfit.items():
        assert (
            cause in nc.analyze(events, decluster=None, **options).results["skipped"][0]["reason"]
        )
