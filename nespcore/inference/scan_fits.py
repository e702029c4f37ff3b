"""What the three F-M-T scans share: their options, and the table of fits."""

from dataclasses import dataclass, replace
from typing import TypedDict

import numpy as np
import pandas as pd

from .. import _checks, _parallel
from .._progress import Progress, reporter
from ..fmt import batch
from ..fmt.distribution import Binning, checked_binning
from ..fmt.fit import METHODS

MIN_EVENTS = 300
MIN_R2 = 0.97


class ScanOptions(TypedDict, total=False):
    magnitude_step: float
    time_step: float | None
    method: str
    solver: str
    min_r2: float
    workers: int | None
    progress: Progress


@dataclass(frozen=True)
class Scanner:
    magnitude_step: float = 0.1
    time_step: float | None = None
    method: str = "lar"
    solver: str = "compiled"
    min_r2: float = MIN_R2
    workers: int | None = None
    progress: Progress = None

    def __post_init__(self) -> None:
        _checks.one_of(self.method, "method", METHODS)
        _checks.one_of(self.solver, "solver", batch.SOLVERS)
        _checks.number(self.min_r2, "min_r2", high=1)
        _parallel.worker_count(self.workers)

    @property
    def binning(self) -> Binning:
        return checked_binning(self.magnitude_step, self.time_step)

    def table(
        self, stage: str, labels: pd.DataFrame, samples: batch.Samples, min_events: int
    ) -> pd.DataFrame:
        """The labels of each sample, then its fit and whether that is accepted."""
        sizes, report = np.diff(samples.ranges)[:, 0], reporter(self.progress)
        too_small = sizes < min_events
        large_enough = replace(samples, ranges=np.where(too_small[:, None], 0, samples.ranges))
        fits = batch.fit_samples(
            large_enough,
            self.binning,
            self.solver,
            self.workers,
            lambda done, total: report(stage, done, total),
        )
        reason = fits.pop("reason")
        for k in np.flatnonzero(too_small):
            reason[k] = f"too few events: {sizes[k]} rows, and {min_events} are needed"
        reason[(reason == "") & ~fits["converged"]] = "the fit did not converge"
        for k in np.flatnonzero((reason == "") & ~(fits["r2_robust"] > self.min_r2)):
            reason[k] = f"r2_robust is {fits['r2_robust'][k]:.4f}, not above {self.min_r2:g}"
        at_bound = [" ".join(names) for names in fits["at_bound"]]
        fits.update(
            n_events=sizes, at_bound=at_bound, accepted=reason == "", reason=reason.tolist()
        )
        return labels.assign(**fits)
