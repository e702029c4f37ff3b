"""A sample's detrended fluctuation analysis."""

from typing import Any

import pandas as pd

from ..catalog.interevent import intervals
from ..fluctuation.detrended import dfa
from .declustering import Sample
from .findings import Findings


def add_fluctuation(sample: Sample, found: Findings) -> dict[str, Any]:
    with found.attempt("DFA", sample.label):
        result = dfa(intervals(sample.catalog)["interevent_time"], workers=found.workers)
        found.add(
            "dfa",
            sample.label,
            pd.DataFrame({"scale": result.scales, "fluctuation": result.fluctuation}),
        )
        return {"dfa_exponent": result.exponent}
    return {}
