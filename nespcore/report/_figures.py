"""The figures of a report, and how to read each.

What was random comes from the saved tables. Plain fits are made again from the saved catalogue.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from .. import plot
from ..catalog import intervals
from ..declustering import FULL, nearest_neighbours
from ..etas import EtasResiduals
from ..fluctuation import Crossover, DfaResult, DfaSurrogates, MultifractalResult
from ..fmt import FmtFit, fit_fmt
from ..inference import compare
from ..laws import LAWS, IntervalFit, MagnitudeFit, fit_intervals, fit_magnitudes, q_logarithm
from ..scans import mean_recurrence
from ..study import WHOLE, Label, Study, positive_intervals, rows_of


@dataclass(frozen=True)
class Sketch:
    name: str
    title: str
    advice: str
    draw: Callable[..., object]  # takes ax=
    is_3d: bool = False


@dataclass(frozen=True)
class View:
    """One catalogue of a study."""

    study: Study
    label: Label

    def rows(self, table: str) -> pd.DataFrame:
        return rows_of(self.study.tables, table, self.label)

    def setting(self, name: str) -> Any:
        return self.study.results["settings"][name]

    @cached_property
    def catalog(self) -> pd.DataFrame:
        events, layer = self.study.catalog, self.label.layer
        kept = events["selected"] & (True if layer == WHOLE else events["layer"] == layer)
        return events[kept.to_numpy() & self.label.cut.keeps(events)]

    @cached_property
    def fmt_fit(self) -> FmtFit:
        rows = intervals(self.catalog)
        return fit_fmt(
            rows["magnitude"],
            rows["interevent_time"],
            min_magnitude=self.setting("min_magnitude"),
            time_step=self.setting("time_step"),
            solver="compiled",
        )

    @cached_property
    def magnitude_fit(self) -> MagnitudeFit:
        return fit_magnitudes(
            self.catalog["magnitude"], min_magnitude=self.setting("min_magnitude")
        )

    def interval_fits(self, variable: str, models: Any = LAWS) -> list[IntervalFit]:
        values = positive_intervals(self.catalog, variable)
        cutoff = self.setting("interval_cutoff") * (variable == "time")
        return [fit_intervals(values, model=model, cutoff=cutoff) for model in models]


def of_data(view: View) -> Iterator[Sketch]:
    catalog = view.catalog
    yield Sketch(
        "map",
        "Epicentres",
        "Larger circles are larger events. Check that the region holds whole sequences.",
        partial(
            plot.epicentres,
            catalog,
            region=view.setting("region"),
            color="background_probability"
            if "background_probability" in catalog
            and catalog["background_probability"].notna().all()
            else None,
        ),
    )
    yield Sketch(
        "magnitudes",
        "Magnitude against time",
        "A lower edge that moves, or gaps after large events, show incompleteness.",
        partial(plot.magnitudes_in_time, catalog),
    )
    yield Sketch(
        "rate",
        "Daily rate",
        "Spikes are sequences and swarms. A step in the floor often marks a change of network.",
        partial(plot.daily_rate, catalog),
    )
    yield Sketch(
        "intervals",
        "Interevent time against time",
        "Streaks that hang down are clusters.",
        partial(plot.intervals_in_time, catalog),
    )


def of_completeness(view: View) -> Iterator[Sketch]:
    if len(scan := view.rows("scan_completeness")) > 1:
        yield Sketch(
            "completeness",
            "Completeness",
            "The commonest magnitude in moving windows, plus 0.2. Where it lies above the "
            "threshold, small events were missed.",
            partial(
                plot.completeness_in_time,
                scan,
                threshold=view.setting("min_magnitude"),
                cut=view.rows("magnitude_counts")["magnitude"].min(),
            ),
        )


def of_declustering(views: list[View]) -> Iterator[Sketch]:
    full = views[0]
    named = {view.label.cut.symbol: view.catalog for view in views}
    yield Sketch(
        "counts",
        "Cumulative counts",
        "Each is scaled by its total. A steady rate is a straight line, and steps are sequences.",
        partial(plot.cumulative_counts, named, relative=True),
    )
    if full.label.layer in full.study.results["etas"]:
        yield Sketch(
            "probabilities",
            "Background probabilities",
            "Most events should lie near 0, triggered, or near 1, background. Those between "
            "depend on the cut.",
            partial(plot.background_probabilities, full.catalog["background_probability"]),
        )
    yield Sketch(
        "proximities",
        "Nearest neighbours",
        "Each event's time and distance from its nearest earlier one. Clustered events lie below "
        "the line, and independent ones above it.",
        lambda ax: plot.proximities(nearest_neighbours(full.catalog), ax=ax),
    )


_PERIODS = {
    "background_rate": (
        "The background's rate",
        "The simulations follow it, so the test cannot see correlation as slow as these steps.",
    ),
    "completeness": (
        "The completeness in the model",
        "It is judged against the best period, and the simulations lose what the network lost. "
        "A change of magnitude scale or of b looks the same.",
    ),
    "productivity": (
        "The productivity of aftershocks",
        "Some sequences are richer than others. The simulations follow this too.",
    ),
}


def of_periods(study: Study) -> Iterator[Sketch]:
    if "etas_periods" in study.tables:
        for name, (title, advice) in _PERIODS.items():
            yield Sketch(
                f"etas_{name}", title, advice, partial(plot.etas_periods, study, quantity=name)
            )


def of_etas_fit(full: View) -> Iterator[Sketch]:
    if len(sizes := full.rows("etas_sizes")):
        real = np.asarray(float(full.study.results["etas"][full.label.layer]["n_targets"]))
        drawn = sizes["n_events"].to_numpy().clip(None, 10 * real)[:, None]
        yield Sketch(
            "etas_sizes",
            "The sizes of the ETAS simulations",
            "The line is the real catalogue. Half of the simulations should be within a quarter of "
            "its size. One that ran away is drawn at ten times that.",
            partial(
                plot.null_distribution,
                compare(real, list(drawn), "etas", "two-sided"),
                label="Events",
            ),
        )
    if len(saved := full.rows("etas_residuals")):
        tau = np.interp(
            np.arange(saved["count"].max()) + 1, saved["count"], saved["transformed_time"]
        )
        yield Sketch(
            "etas_residuals",
            "ETAS residuals",
            "Where the line climbs there are more events than ETAS expects. Outside the band, "
            "the model fails over long spells.",
            partial(plot.etas_residuals, EtasResiduals(tau, tau[-1], *[np.nan] * 4)),
        )


def of_nulls(view: View) -> Iterator[Sketch]:
    if len(simulated := view.rows("null_distributions")):
        observed = np.asarray(view.rows("null_tests")["q_t"].dropna().iloc[0])
        tests = [
            compare(observed, list(rows["q_t"].to_numpy()[:, None]), str(null))
            for null, rows in simulated.groupby("null", sort=False)
        ]
        yield Sketch(
            "null",
            "q_T under the nulls",
            "The line is the catalogue's value. A null is rejected if few of its simulations lie "
            "to the right of it.",
            partial(plot.null_distribution, tests, label="$q_T$"),
        )


def of_fmt(view: View) -> Iterator[Sketch]:
    yield Sketch(
        "fmt",
        "The F-M-T distribution",
        "N counts the events at least as large and at least as late. The dots should lie on the "
        "fitted mesh; the longest intervals scatter most.",
        lambda ax: plot.fmt_surface(view.fmt_fit, ax=ax),
        is_3d=True,
    )
    yield Sketch(
        "fmt_residuals",
        "Its residuals",
        "Normal residuals lie on a straight line. Heavy tails are the reason for fitting "
        "absolute residuals.",
        lambda ax: plot.fmt_residuals(view.fmt_fit, ax=ax),
    )


_SCANS = {
    "scan_magnitude": (
        "threshold",
        "The samples are nested, so neighbouring points move together.",
    ),
    "scan_distance_widened": (
        "distance",
        "Aftershocks raise the near bands. High values far away would mean long-range correlation.",
    ),
    "scan_time": (
        "time",
        "Each window of 600 events is dated by its last. Windows overlap, so chance alone draws "
        "smooth peaks.",
    ),
}
_BY_THRESHOLD = {
    "q_m": ("q_M", "1.5 corresponds to b = 1. A drift suggests incompleteness or mixed scales."),
    "dt0": ("The q-relaxation time", "It grows about exponentially, as events become rarer."),
    "alpha": ("The energy scale", "0 is the pure Gutenberg–Richter law."),
    "r2_robust": ("Goodness of fit", "The papers accept a fit above 0.97."),
    "n_bins": ("The number of points", "These are the populated bins of the histogram."),
}


def of_scans(view: View) -> Iterator[Sketch]:
    envelopes = view.rows("null_envelopes")
    for name, (by, advice) in _SCANS.items():
        if len(scan := view.rows(name)) and scan["q_t"].notna().sum() > 1:
            null = None
            if len(envelopes) and len(own := envelopes[envelopes["scan"] == name]):
                null = own[own["null"] == own["null"].iloc[-1]].set_index("row")
            yield Sketch(
                f"q_t_by_{by}",
                f"q_T by {by}",
                advice,
                partial(plot.scan, scan, null=null, events=view.catalog),
            )


def of_parameters(view: View) -> Iterator[Sketch]:
    if len(scan := view.rows("scan_magnitude")) and scan["q_t"].notna().sum() > 1:
        for name, (title, advice) in _BY_THRESHOLD.items():
            yield Sketch(
                f"{name}_by_threshold",
                f"{title} by threshold",
                advice,
                partial(plot.scan, scan, parameter=name),
            )


def of_magnitudes(view: View) -> Iterator[Sketch]:
    yield Sketch(
        "magnitude_law",
        "The law of magnitudes",
        "The two laws differ only by a bend at small magnitudes, which incompleteness also makes.",
        lambda ax: plot.magnitude_law(view.magnitude_fit, ax=ax),
    )
    yield Sketch(
        "energy_law",
        "The law of energies",
        "The same fit as a density. Its tail is a power law.",
        lambda ax: plot.energy_law(view.magnitude_fit, ax=ax),
    )
    for by in ("depth", "year"):
        if len(scan := view.rows(f"magnitude_law_by_{by}")) and scan["q"].nunique() > 1:
            yield Sketch(
                f"magnitude_q_by_{by}",
                f"q of magnitudes by {by}",
                "A larger q is a smaller b-value. Samples of a few hundred events scatter by "
                "several hundredths.",
                partial(plot.law_scan, scan),
            )


def of_intervals(view: View) -> Iterator[Sketch]:
    yield Sketch(
        "time_laws",
        "Laws of interevent time",
        "All are fitted by likelihood. Clustering adds short intervals, and bends the density "
        "away from the exponential.",
        lambda ax: plot.interval_law(view.interval_fits("time"), ax=ax),
    )
    if view.label.sample != FULL:
        return
    yield Sketch(
        "distance_laws",
        "Laws of interevent distance",
        "The shape of the faults and of the region limits how well any law can fit.",
        lambda ax: plot.interval_law(view.interval_fits("distance"), variable="distance", ax=ax),
    )
    yield Sketch(
        "q_logarithm",
        "The q-logarithm plot",
        "It is straight if interevent times are q-exponential. The correlation is no test, as "
        "any falling curve has one near −1.",
        lambda ax: plot.q_logarithm(
            q_logarithm(
                positive_intervals(view.catalog, "time"), cutoff=view.setting("interval_cutoff")
            ),
            ax=ax,
        ),
    )
    yield Sketch(
        "hazard",
        "Hazard of the q-exponential law",
        "For a Poisson process the curves are level. With clustering they fall as the last event "
        "recedes.",
        lambda ax: plot.hazard(view.interval_fits("time", ["q-exponential"])[0], ax=ax),
    )
    yield Sketch(
        "recurrence",
        "Mean recurrence time",
        "The slope should be about 2.3 times the b-value.",
        lambda ax: plot.recurrence(
            mean_recurrence(view.catalog, min_magnitude=view.setting("min_magnitude")), ax=ax
        ),
    )


def of_fluctuation(view: View) -> Iterator[Sketch]:
    if len(curves := view.rows("dfa")):
        curve, row = curves[curves["order"] == 1], view.rows("dfa_exponents").iloc[0]
        scales = curve["scale"].to_numpy()
        band = curve[["shuffled_low", "shuffled_high"]].to_numpy().T
        result = DfaResult(scales, curve["fluctuation"].to_numpy(), row["exponent"], 1, np.empty(0))
        shuffled = DfaSurrogates(
            scales, band, np.array([row["shuffled_mean"]]), row["exponent"], row["pvalue"]
        )
        knee = [
            row.get(f"crossover_{name}", np.nan)
            for name in ("scale", "fluctuation", "exponent_below", "exponent_above")
        ]
        yield Sketch(
            "dfa",
            "Fluctuation of interevent times, in days",
            "Without memory the slope is 0.5, and the dots lie in the band. Two lines always fit "
            "better than one.",
            partial(
                plot.fluctuation,
                result,
                surrogates=shuffled,
                crossover=None if np.isnan(knee[0]) else Crossover(*knee),
            ),
        )
    if len(saved := view.rows("multifractal")):
        moments, *columns = (
            saved[name].to_numpy() for name in ("moment", "exponent", "singularity", "spectrum")
        )
        spectrum = MultifractalResult(moments, np.empty(0, np.int64), np.empty(0), *columns)
        yield Sketch(
            "multifractal",
            "Multifractal spectrum",
            "It is wide if small and large fluctuations scale differently, which a broad law of "
            "intervals causes too.",
            partial(plot.multifractal_spectrum, spectrum),
        )
