"""A study treats its simulated catalogues as it treats the real one."""

from dataclasses import replace

import numpy as np
import pytest

import nespcore as nc

from samples import BOX, PARAMS, catalog_of, etas_catalog, renewal_catalog

# No scan has this many events, which saves their time.
QUICK = {
    "min_magnitude": 3,
    "min_events": 10_000,
    "simulations": 19,
    "rng": 0,
    "parts": ["nulls", "answers"],
}


def simulated_q_t(study, sample, null):
    table = study.tables["null_distributions"]
    return table.q_t[(table["sample"] == sample) & (table.null == null)].to_numpy()


@pytest.fixture(scope="module")
def study():
    catalog = etas_catalog(4, params=replace(PARAMS, K=0.03))
    return nc.analyze(catalog, probabilities=[0.7], **QUICK)


def test_the_etas_null_of_a_cut_is_cut_too(study):
    full, cut = (np.median(simulated_q_t(study, name, "etas")) for name in ("full", "phi>=0.7"))
    poisson = np.median(simulated_q_t(study, "phi>=0.7", "poisson"))
    # The cut takes out the aftershocks, and leaves nearly the Poissonian background.
    assert cut < (poisson + full) / 2 < full - 0.05


@pytest.mark.filterwarnings("ignore:The estimate of q_T rests on its upper bound")
def test_the_null_of_a_window_is_declustered_again():
    # Small events too far apart to claim each other, and large ones that each clear months.
    rng, n = np.random.default_rng(0), 1500
    magnitude = 3 + rng.exponential(1 / np.log(10), n).clip(0, 1.5)
    magnitude[:: n // 10] = 6
    place = rng.uniform(0, 0.3, (2, n)) + np.array([[22], [38]])
    catalog = catalog_of(np.sort(rng.uniform(0, 4000, n)), magnitude, *place)
    study = nc.analyze(catalog, decluster="uhrhammer", **QUICK)

    options = {"min_magnitude": 3, "n_simulations": 99, "rng": 1}
    again = nc.null_test(catalog, window="uhrhammer", **options).median
    once = nc.null_test(study.catalog[study.catalog.mainshock], **options).median
    assert again - once > 0.1
    assert np.median(simulated_q_t(study, "uhrhammer", "poisson")) == pytest.approx(
        again, abs=(again - once) / 2
    )


def test_each_pvalue_ranks_the_samples_own_q_t_among_its_own_simulations(study):
    tests = study.tables["null_tests"].query("statistic == 'q_t'")
    assert len(tests) == 5
    for test in tests.itertuples():
        row = study.summary.set_index("sample").loc[test.sample]
        values = simulated_q_t(study, test.sample, test.null)
        assert test.q_t == pytest.approx(row.q_t_binned)
        rank = (1 + np.sum(values >= test.q_t - 1e-9)) / (1 + len(values))
        assert row[f"{test.null}_pvalue".replace("-", "_")] == test.pvalue == pytest.approx(rank)


@pytest.mark.parametrize(
    ("null", "subject"), [("poisson", "steady independence"), ("etas", "ETAS alone")]
)
def test_the_verdict_rejects_a_null_up_to_five_percent(study, null, subject):
    for pvalue, count in [(0.05, 2), (0.051, 0)]:
        tests = study.tables["null_tests"]
        tests = tests.assign(pvalue=np.where(tests.null == null, pvalue, 1))
        verdict = nc.Study(study.results, study.tables | {"null_tests": tests}).verdict
        assert verdict.count(f"{subject} is rejected") == count
        assert verdict.count(f"{subject} is not rejected") == 2 - count


def test_the_scans_that_are_tested_are_the_scans_that_are_shown():
    options = QUICK | {"min_events": 300, "simulations": 1, "decluster": None}
    study = nc.analyze(renewal_catalog(700, 1.3), **options)
    envelopes = study.tables["null_envelopes"]
    assert set(envelopes.scan) == {"scan_magnitude", "scan_distance_widened", "scan_time"}
    for name, rows in envelopes.groupby("scan"):
        shown = study.tables[name].q_t[rows.row]
        assert rows.q_t.to_numpy() == pytest.approx(shown.to_numpy(), abs=1e-4)


def test_the_etas_null_leaves_out_what_the_study_excludes():
    catalog, east = etas_catalog(3, rate=0.5), [(20.3, 35), (25, 35), (25, 41), (20.3, 41)]
    study = nc.analyze(catalog, region=BOX, exclude=east, probabilities=[0.7], **QUICK)
    whole = nc.null_test(catalog, min_magnitude=3, null="etas", n_simulations=79, rng=0)
    # A thirteenth of the area is kept, and the q_T of so few events scatter more.
    ratio = simulated_q_t(study, "full", "etas").std() / whole.null_distribution.std()
    assert ratio > 2
