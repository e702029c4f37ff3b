"""The rows that record one statistic of one sample against one null."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import warn
from ...inference import NullTest
from ..rows import Rows, in_summary
from ..sample import Sample
from ..simulations import Comparison


def of_q_t(comparison: Comparison, sample: Sample) -> Iterator[Rows]:
    label, null = sample.label, comparison.null
    if np.isnan(comparison.observed[label, "q_t"]):
        return
    with sample.run.attempt(null.title, label):
        test = comparison.test((label, "q_t"))
        row = null_row("q_t", test) | {"q_t": test.statistic, **envelope(test)}
        yield Rows("null_tests", label, [row])
        simulated = pd.DataFrame({"null": null.name, "q_t": test.null_distribution})
        yield Rows("null_distributions", label, simulated)
        yield in_summary(label, {f"{null.name.replace('-', '_')}_pvalue": test.pvalue})
        if test.n_failed:
            warn(
                f"{test.n_failed} of {len(comparison.trials.values)} simulations of the "
                f"{null.name} null ran away or gave no fit."
            )


def null_row(statistic: str, test: NullTest) -> dict[str, Any]:
    return {
        "null": test.null,
        "statistic": statistic,
        "pvalue": test.pvalue,
        "n_simulations": test.n_simulations,
        "n_failed": test.n_failed,
    }


def envelope(test: NullTest) -> dict[str, Any]:
    return {name: getattr(test, name) for name in ("low", "median", "high")}


def columns(test: NullTest) -> dict[str, Any]:
    """Of a test of several figures, for a row each."""
    return {"value": test.statistic, **envelope(test), "pvalue": test.pointwise_pvalue}
