"""The short answer, from p-values that are put into a finished study."""

import pytest

import nespcore as nc

from samples import etas_catalog


@pytest.fixture(scope="module")
def headline():
    options = {"probabilities": [0.7], "min_events": 10_000, "simulations": 19, "rng": 0}
    study = nc.analyze(etas_catalog(3), min_magnitude=3, **options)

    def of(poisson, etas):
        """Each is a pair of p-values: of the full catalogue, and of the cut."""
        summary = study.summary.assign(poisson_pvalue=poisson, etas_pvalue=etas)
        return nc.Study(study.results, study.tables | {"summary": summary}).verdict.split("\n")[0]

    return of


def test_the_headline_says_not_only_where_the_null_stands(headline):
    rejected, standing = headline([0.05, 0.05], [0.05, 0.05]), headline([0.1, 0.1], [0.1, 0.1])
    assert "is not Poissonian" in rejected
    assert "is beyond what ETAS" in rejected
    assert "cannot be told from a Poissonian" in standing
    assert "is not beyond what ETAS" in standing


def test_only_its_own_etas_null_speaks_for_a_cut(headline):
    rejected, standing = headline([0.05, 0.05], [0.05, 0.05]), headline([0.05, 0.5], [0.5, 0.5])
    assert rejected != standing
    assert headline([0.05, 0.5], [0.5, 0.05]) == rejected
    assert headline([0.05, 0.05], [0.05, 0.5]) == standing
