import numpy as np
import pytest
from scipy import stats

import nespcore as nc

from samples import fmt_rows


def test_classes_start_at_their_limits():
    limits = [0.9, 1.149, 1.15, 1.3, 1.4, 1.5, 1.6]
    names = [
        "insignificant",
        "insignificant",
        "weak",
        "moderate",
        "significant",
        "strong",
        "very strong",
    ]
    assert [nc.classify_q_t(q) for q in limits] == names


def test_residual_laws():
    fit = nc.fit_fmt(*fmt_rows(5000), min_magnitude=3, solver="compiled")
    found, residual = nc.appraise_residuals(fit), fit.distribution.residual
    assert (found.normal.loc, found.normal.scale) == pytest.approx(stats.norm.fit(residual))
    assert (
        found.student_t.aic <= 6 - 2 * stats.t.logpdf(residual, *stats.t.fit(residual)).sum() + 1e-3
    )
    limit = 3 * stats.median_abs_deviation(residual, scale="normal")
    assert found.outlier_share == np.mean(np.abs(residual - residual.median()) > limit)
