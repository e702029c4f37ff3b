"""What the F-M-T scans share: their options, and the table of fits."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TypedDict

import numpy as np
import pandas as pd

from .. import _checks, _parallel
from .._checks import Floats, Seed
from .._progress import Progress, reporter
from ..fmt import FMT_METHODS, Binning, batch, checked_binning, model
from ..inference import Design, Runner, checked_effort, fmt_limits

MIN_EVENTS = 300
MIN_R2 = 0.97


class ScanOptions(TypedDict, total=False):
    magnitude_step: float
    time_step: float | None
    method: str
    solver: str
    min_r2: float
    n_resamples: int
    level: float
    rng: Seed
    executor: Executor | None
    workers: int | None
    progress: Progress


@dataclass(frozen=True)
class Scanner:
    magnitude_step: float = 0.1
    time_step: float | None = None
    method: str = "lar"
    solver: str = "compiled"
    min_r2: float = MIN_R2
    n_resamples: int = 0
    level: float = 0.95
    rng: Seed = None
    executor: Executor | None = None
    workers: int | None = None
    progress: Progress = None

    @classmethod
    def of(cls, scan: str, options: ScanOptions) -> "Scanner":
        _checks.keywords(options, ScanOptions.__annotations__, scan)
        return cls(**options)

    def __post_init__(self) -> None:
        _checks.one_of(self.method, "method", FMT_METHODS)
        _checks.one_of(self.solver, "solver", batch.SOLVERS)
        _checks.number(self.min_r2, "min_r2", high=1)
        _parallel.worker_count(self.workers)
        _parallel.checked_executor(self.executor)
        _checks.generator(self.rng)
        is_off = self.n_resamples is None or self.n_resamples is False
        if not is_off and _checks.integer(self.n_resamples, "n_resamples"):
            checked_effort(self.level, self.n_resamples)
        elif self.level is not None:
            _checks.number(self.level, "level")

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
            self.method,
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
        table = labels.assign(**fits)
        return self._with_intervals(stage, table, samples) if self.n_resamples else table

    def _with_intervals(
        self, stage: str, table: pd.DataFrame, samples: batch.Samples
    ) -> pd.DataFrame:
        runner = Runner.of(self.rng, self.workers, self.executor, self.progress)
        rows = np.flatnonzero(table["q_t"].notna())
        tasks = [
            (
                Design(
                    *samples.rows(k), samples.threshold[k], self.binning, self.method, self.solver
                ),
                model.coordinates_of(row),
                stream,
            )
            for k, row, stream in zip(
                rows.tolist(),
                table.iloc[rows].to_dict("records"),
                _checks.streams(runner.random, len(rows)),
                strict=True,
            )
        ]
        found = _parallel.task_map(
            partial(_limits, self.level, self.n_resamples),
            tasks,
            runner.workers,
            runner.executor,
            lambda done: runner.report(f"{stage}, intervals", done, len(rows)),
        )
        columns = np.full((5, len(table)), np.nan)
        columns[:, rows] = np.transpose(found).reshape(5, -1)
        return table.assign(
            **dict(
                zip(
                    ("q_t_low", "q_t_high", "q_m_low", "q_m_high", "n_failed"), columns, strict=True
                )
            )
        )


def _limits(
    level: float, n_resamples: int, task: tuple[Design, Floats, np.random.SeedSequence]
) -> list[float]:
    design, estimate, stream = task
    found = fmt_limits(design, estimate, level, n_resamples, None, Runner.of(stream, 1, None, None))
    limits = found.published(design.threshold)
    return [*limits["q_t"], *limits["q_m"], found.n_failed]
