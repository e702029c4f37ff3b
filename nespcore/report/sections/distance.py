"""The F-M-T-D fit: q_D never stands without the value that shuffled events give."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from ...catalog import intervals
from ...fmt import Binning, beside_model
from ...plot import _fmt
from ...study import Label, Study
from .base import Row, Section, Sketch, View, featured_views, for_each, records, text_table
from .wording import interval_sentences, span

_FEWEST_SHUFFLES = 19
# Of a rank correlation: a smaller one is of no practical weight, however many rows there are.
_LEAST_CORRELATION = 0.1


def section(study: Study) -> Section:
    fits = records(study, "fmtd_fits")
    return Section(
        "Interevent distance",
        paragraphs=[
            "q_D is to the distance between successive events what q_T is to the time between "
            "them. But 1 is not its value for independent events: the layout of the epicentres "
            "sets that, so q_D means something only beside the same events in random order."
        ],
        tables=[text_table(map(_cells, fits))],
        sketches=for_each(featured_views(study), _slices),
        methods=[*_sentences(study), *interval_sentences(fits, "q_d_low")],
    )


def _slices(view: View) -> Iterator[Sketch]:
    if fit := view.row("fmtd_fits"):
        rows = intervals(view.spliced)[["magnitude", "interevent_time", "interevent_distance"]]
        binning = Binning(fit["magnitude_step"], fit["time_step"], fit["distance_step"])
        bins = beside_model(fit, binning, *(rows[name].to_numpy() for name in rows))
        yield Sketch(
            "fmtd",
            "Magnitude, interevent time and distance",
            "Slices of the joint distribution at a few distances, with the fitted law as lines. "
            "The law takes time and distance as independent, so its lines are parallel. Points "
            "that are not parallel show that they are related, as they are in aftershocks.",
            partial(_fmt.draw_slices, bins, fit),
        )


def _sentences(study: Study) -> Iterator[str]:
    if fits := records(study, "fmtd_fits"):
        yield (
            "The joint distribution of magnitude, interevent time and interevent distance was "
            "fitted with the non-extensive model by least absolute residuals."
        )
    if shuffles := [fit["n_shuffles"] for fit in fits if fit["n_shuffles"]]:
        yield f"Its q_D was compared with those of {span(shuffles)} shuffles of the same events."


def _cells(row: Row) -> dict[str, str]:
    interval = f" ({row['q_d_low']:.2f} to {row['q_d_high']:.2f})"
    shuffled = f"{row['null_low']:.2f} to {row['null_high']:.2f} in {row['n_shuffles']} shuffles"
    return {
        "catalogue": Label(row["layer"], row["sample"]).symbol,
        "q_D (95% interval)": f"{row['q_d']:.2f}{interval if pd.notna(row['q_d_low']) else ''}",
        "q_D of the same events in random order": shuffled if row["n_shuffles"] else "not computed",
        "rank correlation of Δt and Δd": f"{row['rank_correlation']:z.2f}",
        "what follows": f"{_of_q_d(row)} {_of_dependence(row)}",
    }


def _of_q_d(row: Row) -> str:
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


def _of_dependence(row: Row) -> str:
    correlation = row["rank_correlation"]
    if abs(correlation) < max(_LEAST_CORRELATION, 2 / row["n_events"] ** 0.5):
        return "Time and distance show little relation, as the law assumes."
    return (
        f"Events close in time are {'also close' if correlation > 0 else 'far apart'} in space, "
        "which the law does not allow for, so it is only a rough description."
    )
