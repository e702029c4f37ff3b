"""How much correlation, how far, and whether two samples differ."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

import nespcore as nc
from nespcore import _kernels
from nespcore.catalog import ordered_events
from nespcore.cli import main
from nespcore.inference import statistics

from samples import catalog_of, edge_sizes, seeds
from worlds import SCOPE, World

SPARSE = World(n_background=700, productivity=0.5)
QUICK = {"parts": ["answers", "long-range"], "simulations": 19, "probabilities": [0.7], "rng": 0}


def fitted(world, seed=0):
    return nc.fit_etas(world.catalog(seed), **SCOPE, model={"sequences": False})


@given(edge_sizes, seeds)
def test_pair_counts_are_the_twins(n, seed):
    rng = np.random.default_rng(seed)
    time, weight = np.sort(rng.integers(0, 60, n)).astype(float), rng.random(n)
    cell, band = rng.integers(0, 6, n, np.int32), rng.integers(0, 3, (6, 6), np.uint8)
    later, earlier = np.tril_indices(n, -1)
    lag = time[later] - time[earlier]
    for shortest, longest in [(0, 1), (1, 4), (10, 37)]:
        counts = np.zeros(3)
        _kernels.band_pairs.count(time, weight, cell, band, shortest, longest, np.zeros(6), counts)
        products = weight[later] * weight[earlier] * (lag >= shortest) * (lag < longest)
        assert_allclose(
            counts, np.bincount(band[cell[later], cell[earlier]], products, 3), atol=1e-9
        )


def test_g_of_even_and_of_poissonian_intervals_and_the_longest_replaced():
    def events(days):
        return ordered_events(catalog_of(days, 3.0), None)[1]

    assert statistics.unevenness(events(np.arange(60))) == pytest.approx(0, abs=1e-12)
    poissonian = events(np.cumsum(np.random.default_rng(0).exponential(size=40_000)))
    # Euler's constant, less what a mean of 25 loses in its logarithm.
    assert statistics.unevenness(poissonian) == pytest.approx(np.euler_gamma - 1 / 50, abs=0.012)
    mended = statistics.without_longest(events([0, 1, 3, 103, 106]))
    assert (np.diff(mended.time) / 86400e6).tolist() == [1, 2, 2.5, 3]


@pytest.mark.parametrize("q_t", [1, 1.4])
def test_the_backgrounds_q_t_is_recovered(q_t):
    result = nc.background_q(fitted(replace(SPARSE, q_t=q_t)), rng=0)
    assert result.low < q_t < result.upper_limit < result.high < q_t + 0.3
    assert result.upper_limit - result.value == pytest.approx(1.645 * 0.07, rel=0.4)


def test_far_partners_are_found_and_sized():
    test = nc.long_range_test(fitted(replace(SPARSE, partners=(0.15, 1))), n_simulations=99, rng=0)
    assert test.pvalue == 0.01
    assert test.share == pytest.approx(0.15, abs=0.04)
    far = test.table.query("tested and lag == 1")
    assert (far.ratio > far.null_high).all()


@pytest.mark.filterwarnings("ignore:.*(No event|Nothing|silence|gap)")
@pytest.mark.parametrize("world", [replace(SPARSE, rate="step"), replace(SPARSE, outage=900)])
def test_a_changing_network_is_no_link(world):
    test = nc.long_range_test(fitted(world), n_simulations=39, rng=0)
    assert test.pvalue > 0.05
    assert 0 < test.share_limit < 0.04
    assert_allclose(test.table.query("tested and lag == 10").ratio, 1, atol=0.2)


def test_a_small_region_is_told_so():
    catalog = World(n_background=200).catalog(0)
    catalog = catalog.assign(
        latitude=38 + catalog.latitude / 20, longitude=22 + catalog.longitude / 20
    )
    study = nc.analyze(catalog, min_magnitude=3, **QUICK)
    (row,) = study.tables["long_range"].itertuples()
    assert (row.outcome, "too small" in row.reason) == ("undecided", True)
    # A small sample gets a wide limit, and says so.
    answer = study.answers.iloc[1]
    assert (answer.outcome, "the limit is wide" in answer.reason) == ("no evidence", True)
    assert (
        f"{answer.background_q:.2f}, and at most {answer.background_q_limit:.2f}" in answer.reason
    )


@pytest.fixture(scope="module")
def studies():
    worlds = SPARSE, replace(SPARSE, productivity=1), replace(SPARSE, q_t=1.5)
    return [nc.analyze(world.catalog(k), **SCOPE, **QUICK) for k, world in enumerate(worlds)]


def test_a_correlated_background_differs_and_richer_aftershocks_do_not(studies):
    alike, unlike = (nc.compare_studies(studies[0], other) for other in studies[1:])
    assert (alike.pvalue > 0.05).all()
    assert alike.expected["q_t"] > 0
    row = unlike.loc["background_q"]
    assert row.pvalue < 0.01
    assert row.low < 0.5 < row.high
    assert row.difference == row.second - row["first"]
    assert studies[2].answers.outcome[1] == "yes"


def test_saved_studies_are_compared_from_the_command_line(studies, tmp_path, capsys):
    pytest.importorskip("matplotlib")
    folders = [str(tmp_path / name) for name in "ab"]
    for study, folder in zip(studies[::2], folders, strict=True):
        study.save(folder)
    outputs = ["--out", str(tmp_path / "table.csv"), "--figure", str(tmp_path / "figure.png")]
    assert main(["compare", *folders, *outputs]) == 0
    assert "they differ" in capsys.readouterr().out
    saved = pd.read_csv(tmp_path / "table.csv", index_col="quantity")
    assert_allclose(saved.pvalue, nc.compare_studies(*studies[::2]).pvalue)
    assert main(["compare", *folders, *outputs]) == 2


def test_comparisons_that_would_mislead_are_refused_or_warned_of(studies):
    with pytest.raises(nc.InputError, match="share .* events"):
        nc.compare_studies(studies[0], studies[0])
    with pytest.raises(nc.InputError, match="second study"):
        nc.compare_studies(studies[0])
    other = nc.analyze(SPARSE.catalog(5), min_magnitude=3.2, parts="memory")
    with pytest.warns(nc.NespcoreWarning) as caught:
        table = nc.compare_studies(studies[0], other)
    assert "min_magnitude (3.0 and 3.2)" in str(caught[0].message)
    assert table.pvalue.isna().tolist() == [True, True, False, False]
