"""Each sample's q_T beside its fairest null, which the terminal, the page and a figure all show."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...inference import TITLES, pvalue_text
from ..labels import fairest_test, labels_of, rows_of
from .verdict import q_t_text


def overview(tables: Mapping[str, pd.DataFrame]) -> list[dict[Any, Any]]:
    """A sample's row of the summary, with its ``q_t`` at the threshold and the ``test`` of that."""
    rows = tables["summary"].to_dict("records")
    for row, label in zip(rows, labels_of(tables), strict=True):
        row |= {"label": label, "test": fairest_test(tables, label, "q_t")}
        fits = rows_of(tables, "fmt_fits", label).to_dict("records")
        # The fit with an interval is the one that was tested.
        fits.sort(key=lambda fit: pd.isna(fit.get("q_t_low")))
        row["q_t"] = (fits or [row["test"] or {"q_t": np.nan}])[0]["q_t"]
    return rows


def overview_table(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    cells = []
    for row in overview(tables):
        cells.append(
            {
                "catalogue": str(row["label"]),
                "events": f"{row['n_events']:,}",
                "q_T (95% interval)": "-" if np.isnan(row["q_t"]) else q_t_text(row),
            }
        )
        if test := row["test"]:
            cells[-1] |= {
                "compared with": TITLES[test["null"]],
                "its 95% range": f"{test['low']:.2f} to {test['high']:.2f}",
                "this test alone": pvalue_text(test),
            }
    return pd.DataFrame(cells).fillna("-")
