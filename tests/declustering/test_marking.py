"""Every method through every way in."""

import numpy as np
import pandas as pd
import pytest

import nespcore as nc
from nespcore.cli import main
from nespcore.declustering import METHODS

from samples import etas_catalog, renewal_catalog, shuffled


@pytest.fixture(scope="module")
def catalog():
    return etas_catalog(4)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_the_same_two_columns(catalog, method):
    mixed = shuffled(catalog)
    mixed.loc[mixed.magnitude < 3.02, "magnitude"] = np.nan
    marked = nc.decluster(mixed, method=method, min_magnitude=3.05, rng=0)
    assert marked.index.equals(mixed.index)
    took_part = mixed.magnitude >= 3.05
    assert ((marked.cluster >= 0) == took_part).all()
    assert not marked.mainshock[~took_part].any()
    mainshocks = marked[marked.mainshock].sort_values("time")
    assert mainshocks.cluster.tolist() == list(range(marked.cluster.max() + 1))
    truth = marked.is_background[took_part]
    assert 0.6 * truth.sum() < len(mainshocks) < 0.9 * len(truth)
    in_order = nc.decluster(catalog, method=method, min_magnitude=3.05, rng=0, workers=1)
    assert in_order.time[in_order.mainshock].tolist() == mainshocks.time.tolist()
    assert ("background_probability" in marked) == (method == "etas")
    with pytest.raises(nc.InputError, match="has no option 'colour'"):
        nc.decluster(catalog, method=method, colour=1)


@pytest.mark.parametrize("method", list(METHODS)[1:])
def test_one_event_is_its_own_mainshock(catalog, method):
    assert nc.decluster(catalog[:1], method=method)[
        ["mainshock", "cluster"]
    ].to_numpy().tolist() == [[1, 0]]


@pytest.mark.parametrize("null", ["poisson", "varying-poisson", "etas"])
@pytest.mark.parametrize("method", ["etas", "gardner-knopoff", "reasenberg", "nearest-neighbour"])
def test_any_null_goes_through_any_method_at_the_real_size(catalog, null, method):
    options = {"min_magnitude": 3, "statistic": len, "n_simulations": 4, "rng": 0}
    test = nc.null_test(catalog, null=null, decluster=method, **options)
    marked = nc.decluster(catalog, method=method, min_magnitude=3)
    kept = marked.background_probability >= 0.7 if method == "etas" else marked.mainshock
    assert (test.statistic, test.null) == (kept.sum(), null)
    assert test.null_distribution.mean() == pytest.approx(kept.sum(), rel=0.12)


def test_the_null_of_dense_independent_events_is_not_too_small():
    options = {"min_magnitude": 3, "window": "gardner-knopoff", "n_simulations": 9, "rng": 0}
    ratios = []
    # One catalogue's count scatters by 8%, with the places of its largest events.
    for seed in range(8):
        catalog = renewal_catalog(1500, rng=seed).eval(
            "longitude = 11 + longitude / 2\nlatitude = 19 + latitude / 2"
        )
        test = nc.null_test(catalog, statistic=len, **options)
        assert test.statistic < 0.7 * len(catalog)
        ratios.append(test.median / test.statistic)
    assert np.mean(ratios) == pytest.approx(1, abs=0.08)


def test_a_study_compares_the_methods(example_study):
    methods = example_study.tables["methods"].set_index("sample")
    assert methods.index.tolist() == ["full", "phi>=0.7", *list(METHODS)[1:]]
    kept = nc.decluster(example_study.catalog, method="reasenberg", min_magnitude=3).query(
        "mainshock"
    )
    rows, own = nc.intervals(kept), methods.loc["reasenberg"]
    assert (own.n_events, own.b_value) == (
        len(kept),
        nc.b_value(kept.magnitude, min_magnitude=3).value,
    )
    fit = nc.fit_fmt(rows.magnitude, rows.interevent_time, min_magnitude=3, solver="compiled")
    assert own.q_t_low <= own.q_t == fit.q_t <= own.q_t_high


def test_a_study_judges_any_method_against_etas_and_falls_back_without_it(catalog, monkeypatch):
    options = {"min_magnitude": 3, "simulations": 19, "rng": 0, "parts": "answers"}
    tests = nc.analyze(catalog, decluster="reasenberg", **options).tables["answer_tests"]
    assert tests[["sample", "null"]].iloc[-1].tolist() == ["reasenberg", "etas"]
    everywhere = pd.concat(
        etas_catalog(2, k).eval(f"longitude = longitude + {90 * k - 180}") for k in range(4)
    )
    study = nc.analyze(everywhere, **options)
    tests = study.tables["answer_tests"]
    assert tests[["sample", "null"]].iloc[-1].tolist() == ["nearest-neighbour", "varying-poisson"]
    assert "ETAS could not be fitted" in study.answers.reason[1]


def test_the_command_takes_a_method_and_its_options(catalog, tmp_path):
    nc.write_catalog(catalog, path := tmp_path / "quakes.csv")
    for method, options in {"reasenberg": {"max_days": 30}, "etas": {}}.items():
        words = [f"--option={name}={value}" for name, value in options.items()]
        out = ["--mainshocks", "--quiet", "--overwrite", "--out", str(tmp_path / "out.csv")]
        assert (
            main(
                ["decluster", str(path), "--min-magnitude=3", f"--decluster={method}", *words, *out]
            )
            == 0
        )
        expected = nc.decluster(catalog, method=method, min_magnitude=3, **options)
        assert len(nc.read_catalog(tmp_path / "out.csv")) == expected.mainshock.sum()
