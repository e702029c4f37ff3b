"""A catalogue of a study, full or declustered. Its fits are cached, so that no part fits again."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..catalog import Events, interevent_times, intervals, ordered_events
from ..fmt import Binning, FmtFit, fit_fmt
from ..inference import confidence_intervals
from ..scans import ScanOptions, scan_distance, scan_magnitude, scan_time
from .labels import Label
from .run import Run

FEWEST_RESAMPLES = 79

# Of a sample whose scans get intervals, binned and unbinned.
_MOST_EVENTS = (50_000, 5000)


@dataclass(frozen=True, eq=False)
class Sample:
    label: Label
    marked: pd.DataFrame  # its layer's events, with those outside the region and the period
    run: Run
    is_aside: bool = False  # it only shows what another method would give

    @cached_property
    def catalog(self) -> pd.DataFrame:
        return self.marked[self.marked["selected"] & self.label.cut.keeps(self.marked)]

    @cached_property
    def events(self) -> Events:
        return ordered_events(self.catalog, None)[1]

    @cached_property
    def spliced(self) -> pd.DataFrame:
        """The catalogue on a clock that stands still in the gaps, for all that takes intervals."""
        return self.run.settings.unobserved.spliced_frame(self.catalog)

    @cached_property
    def spliced_events(self) -> Events:
        return self.run.settings.unobserved.spliced(self.events)

    @cached_property
    def intervals(self) -> pd.DataFrame:
        return intervals(self.spliced)

    @property
    def binning(self) -> Binning:
        return Binning(0.1, self.run.settings.time_step)

    def fit_fmt(self, time_step: float | None) -> FmtFit:
        return fit_fmt(
            self.events.magnitude[1:],
            interevent_times(self.spliced_events),
            min_magnitude=self.run.settings.min_magnitude,
            time_step=time_step,
            solver="compiled",
        )

    @cached_property
    def fmt_fit(self) -> FmtFit:
        """At the threshold, with the study's own time step."""
        return self.fit_fmt(self.run.settings.time_step)

    @cached_property
    def fmt_limits(self) -> pd.DataFrame:
        run = self.run
        return confidence_intervals(
            self.fmt_fit,
            n_resamples=max(0 if self.is_aside else run.n_simulations, FEWEST_RESAMPLES),
            rng=run.random("F-M-T", self.label),
            executor=run.executor,
            workers=run.workers,
            progress=run.progress(self.label),
        )

    @cached_property
    def scans(self) -> dict[str, pd.DataFrame] | str:
        """The F-M-T scans by name, or why there are none."""
        run, catalog, settings = self.run, self.spliced, self.run.settings
        threshold, least = settings.min_magnitude, settings.min_events
        plain = ScanOptions(
            time_step=settings.time_step, workers=run.workers, progress=run.progress(self.label)
        )
        resampled = plain.copy()
        if run.n_simulations and len(catalog) <= _MOST_EVENTS[settings.time_step == 0]:
            rng = run.random("scans", self.label)
            resampled |= ScanOptions(n_resamples=FEWEST_RESAMPLES, rng=rng, executor=run.executor)
        with run.attempt("F-M-T scans", self.label):
            return {
                "scan_magnitude": scan_magnitude(
                    catalog, min_magnitude=threshold, min_events=least, **resampled
                ),
                "scan_distance": scan_distance(
                    catalog, min_magnitude=threshold, min_events=least, **plain
                ),
                "scan_distance_widened": scan_distance(
                    catalog, min_magnitude=threshold, min_events=least, widen=True, **resampled
                ),
                "scan_time": self._dated(scan_time(catalog, min_magnitude=threshold, **plain)),
            }
        return run.skipped[-1]["reason"]

    def _dated(self, scan: pd.DataFrame) -> pd.DataFrame:
        for name in scan.select_dtypes("datetime"):
            ticks = scan[name].to_numpy("datetime64[us]").view(np.int64)
            dates = self.run.settings.unobserved.opened(ticks).view("datetime64[us]")
            scan[name] = scan[name].where(scan[name].isna(), dates)
        return scan
