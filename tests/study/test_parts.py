"""A study in parts, over one set of simulations."""

import numpy as np
import pandas as pd
import pytest

import nespcore as nc
from nespcore.catalog import interevent_times
from nespcore.inference import STATISTICS, EtasNull, statistics, stopping
from nespcore.inference.significance import compare
from nespcore.study import PARTS

from samples import etas_catalog, renewal_catalog

CATALOG = etas_catalog(5)
OPTIONS = {"min_magnitude": 3, "simulations": 7, "probabilities": [0.7], "rng": 3}
ANSWERS = {"min_magnitude": 3, "decluster": None, "parts": "answers", "rng": 0}


@pytest.fixture(scope="module")
def whole():
    return nc.analyze(CATALOG, **OPTIONS)


@pytest.mark.parametrize("part", PARTS)
def test_a_part_alone_gives_its_rows_of_the_whole_study(part, whole, tmp_path):
    study = nc.analyze(CATALOG, parts=[part], **OPTIONS)
    assert study.tables.keys() < whole.tables.keys()
    for name, table in study.tables.items():
        shared = whole.tables[name][list(table)].astype(table.dtypes.to_dict(), errors="ignore")
        assert len(table.merge(shared.drop_duplicates())) == len(table), name
    study.save(tmp_path)
    loaded = nc.load_study(tmp_path)
    assert (str(loaded), loaded.verdict) == (str(study), study.verdict)
    assert len(loaded.answers) == (2 if part == "answers" else 0)
    assert list(loaded.answers) == list(whole.answers)
    assert loaded.results["settings"]["parts"] == [part]


@pytest.mark.parametrize(
    ("parts", "message"), [(["answer"], "'answers'"), ([], "must list names"), (3, "must list")]
)
def test_parts_are_checked(parts, message):
    with pytest.raises(nc.InputError, match=message):
        nc.analyze(CATALOG, parts=parts, **OPTIONS)


def test_each_etas_catalogue_is_drawn_once(monkeypatch):
    draws, draw = [], EtasNull.draw
    monkeypatch.setattr(EtasNull, "draw", lambda *args: draws.append(1) or draw(*args))
    study = nc.analyze(CATALOG, parts=["nulls", "answers"], **OPTIONS)
    assert len(draws) == 7
    assert len(study.tables["null_tests"].query("null == 'etas'")) > 2


def test_a_part_that_tests_nothing_fits_no_etas_for_another_method():
    study = nc.analyze(CATALOG, parts="memory", decluster="uhrhammer", **OPTIONS)
    assert study.results["etas"] == {}


def test_a_third_statistic_is_credited_by_its_own_name(monkeypatch):
    def evenness(events):
        return np.asarray(-np.std(interevent_times(events)))

    measure = statistics.Measure(lambda *_: evenness, "An even pace")
    monkeypatch.setitem(STATISTICS, "evenness", measure)
    catalog = renewal_catalog(400)
    days = np.cumsum(np.random.default_rng(0).gamma(4, size=400))
    catalog["time"] = pd.Timestamp("2000") + pd.to_timedelta(days, "D")
    study = nc.analyze(catalog, **ANSWERS, simulations=39)
    assert "An even pace shows it" in study.answers.reason[0]
    assert study.tables["answer_tests"].statistic.tolist() == ["q_t", "short_intervals", "evenness"]


def test_simulations_stop_once_the_answer_is_settled():
    counts = [
        nc.analyze(renewal_catalog(400, q_t), **ANSWERS, workers=workers).answers.iloc[0]
        for q_t, workers in [(1, 1), (1, 2), (1.6, 2)]
    ]
    assert counts[0].equals(counts[1])
    assert (counts[0].outcome, counts[0].n_simulations <= 80) == ("no evidence", True)
    assert (counts[2].outcome, counts[2].pvalue) == ("yes", 1 / 400)
    exact = nc.analyze(renewal_catalog(400), **ANSWERS, simulations=123)
    assert exact.answers.n_simulations[0] == 123


def test_stopping_keeps_the_size_and_spends_most_on_marginal_answers():
    rng, ends = np.random.default_rng(0), []
    for rank in (np.arange(100) + 0.5) / 100:
        draws = rng.random(999)
        for count in stopping.batches(None, 1000):
            test = compare(np.array(1 - rank), list(draws[:count, None]), "poisson")
            if stopping.is_settled(test):
                break
        ends.append((test.pvalue, count))
    pvalue, count = np.transpose(ends)
    assert 3 <= np.sum(pvalue <= 0.05) <= 7
    assert np.median(count) <= 30
    assert count[3:6].tolist() == [999] * 3
