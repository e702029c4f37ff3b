"""The F-M-T-D fit in a report: q_D never stands without the value that shuffled events give."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from .. import plot
from ..catalog import intervals
from ..fmt import fit_fmtd
from ..study import Label, Study
from ._figures import Sketch, View

_FEWEST_SHUFFLES = 19
# Of a rank correlation: a smaller one is of no practical weight, however many rows there are.
_LEAST_CORRELATION = 0.1


def of_fmtd(view: View) -> Iterator[Sketch]:
    if len(view.rows("fmtd_fits")):
        yield Sketch(
            "fmtd",
            "Magnitude, interevent time and distance",
            "Slices of the joint distribution at a few distances, with the fitted law as lines. "
            "The law takes time and distance as independent, so its lines are parallel. Points "
            "that are not parallel show that they are related, as they are in aftershocks.",
            partial(_draw, view),
        )


def _draw(view: View, *, ax: Axes) -> Axes:
    rows = intervals(view.catalog)
    fit = fit_fmtd(
        rows["magnitude"],
        rows["interevent_time"],
        rows["interevent_distance"],
        min_magnitude=view.setting("min_magnitude"),
        time_step=view.setting("time_step") or None,
    )
    return plot.fmtd_slices(fit, ax=ax)


def fmtd_table(study: Study) -> pd.DataFrame:
    """A row of text for each catalogue that was fitted. It is empty if none was."""
    fits = study.tables.get("fmtd_fits", pd.DataFrame())
    return pd.DataFrame([_cells(row) for row in fits.to_dict("records")])


def _cells(row: Mapping[Any, Any]) -> dict[str, str]:
    interval = f" ({row['q_d_low']:.2f} to {row['q_d_high']:.2f})"
    shuffled = f"{row['null_low']:.2f} to {row['null_high']:.2f} in {row['n_shuffles']} shuffles"
    return {
        "catalogue": Label(row["layer"], row["sample"]).symbol,
        "q_D (95% interval)": f"{row['q_d']:.2f}" + interval * pd.notna(row["q_d_low"]),
        "q_D of the same events in random order": shuffled if row["n_shuffles"] else "not computed",
        "rank correlation of Δt and Δd": f"{row['rank_correlation']:z.2f}",
        "what follows": f"{_of_q_d(row)} {_of_dependence(row)}",
    }


def _of_q_d(row: Mapping[Any, Any]) -> str:
    if row["n_shuffles"] < _FEWEST_SHUFFLES:
        return (
            "q_D cannot be judged without more simulations: the shape of a region alone gives "
            "values far from 1, such as 0.6."
        )
    if row["null_low"] <= row["q_d"] <= row["null_high"]:
        return "The layout of the epicentres explains this q_D: it is no sign of correlation."
    is_above = row["q_d"] > row["null_high"]
    gap = row["q_d"] - row["null_high"] if is_above else row["null_low"] - row["q_d"]
    size = f"{gap:.2f}" if gap >= 0.005 else "less than 0.01"
    overlaps = row["q_d_low"] <= row["null_high"] and row["q_d_high"] >= row["null_low"]
    return (
        f"The layout of the epicentres alone gives the q_D of the shuffles. This one is {size} "
        f"{'above' if is_above else 'below'} their range"
        + (
            ", which is within its own uncertainty."
            if overlaps
            else ", as aftershocks, swarms or a changing network can make it."
        )
    )


def _of_dependence(row: Mapping[Any, Any]) -> str:
    correlation = row["rank_correlation"]
    if abs(correlation) < max(_LEAST_CORRELATION, 2 / row["n_events"] ** 0.5):
        return "Time and distance show little relation, as the law assumes."
    return (
        f"Events close in time are {'also close' if correlation > 0 else 'far apart'} in space, "
        "which the law does not allow for, so it is only a rough description."
    )
