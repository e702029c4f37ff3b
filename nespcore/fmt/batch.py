"""Fits of many samples at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _kernels, _magnitudes, _parallel
from .._checks import Floats, Integers
from . import likelihood, model, scipy_solver
from .distribution import DISTANCE_SHARE, Binning, check_extent, populated_bins

SOLVERS = ("compiled", "scipy")

# What a solver reports after the coordinates, in the kernel's order.
_OUTPUTS = (
    "objective", "converged", "r2", "r2_robust", "n_events", "n_bins", "mean_time",
    "n_magnitudes", "n_times", "mean_distance", "n_distances",
)  # fmt: skip
_ROWS_PER_TASK = 50_000


@dataclass(frozen=True, eq=False)
class Samples:
    """Sample k is the rows ranges[k, 0] to ranges[k, 1] of the arrays, none below threshold[k]."""

    magnitude: Floats
    interevent_time: Floats
    ranges: Integers
    threshold: Floats
    interevent_distance: Floats | None = None  # for the F-M-T-D model, by LAR and compiled only

    @classmethod
    def of(cls, rows: list[tuple[Floats, Floats]], threshold: float | Floats) -> "Samples":
        """From the magnitudes and interevent times of each sample."""
        ends = np.cumsum([0, *(len(magnitude) for magnitude, _ in rows)])
        return cls(
            np.concatenate([np.empty(0), *(magnitude for magnitude, _ in rows)]),
            np.concatenate([np.empty(0), *(time for _, time in rows)]),
            np.column_stack([ends[:-1], ends[1:]]),
            np.full(len(rows), threshold, dtype=float),
        )

    @classmethod
    def stacked(
        cls, threshold: float, magnitude: Floats, time: Floats, distance: Floats | None = None
    ) -> "Samples":
        """From arrays that have a row for each sample, or are one sample."""
        count, n = np.atleast_2d(magnitude).shape
        ends = n * np.arange(count + 1)
        return cls(
            magnitude.ravel(),
            time.ravel(),
            np.column_stack([ends[:-1], ends[1:]]),
            np.full(count, threshold, dtype=float),
            None if distance is None else distance.ravel(),
        )

    @property
    def n_parameters(self) -> int:
        return model.FMT_SIZE if self.interevent_distance is None else model.FMTD_SIZE

    def rows(self, k: int) -> tuple[Floats, Floats]:
        rows = slice(*self.ranges[k])
        return self.magnitude[rows], self.interevent_time[rows]


def fit_samples(
    samples: Samples,
    binning: Binning,
    method: str,
    solver: str,
    workers: int | None,
    on_done: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """A column for each field of a fit, and `reason`. A sample with a reason has NaNs."""
    return _fields(
        _solve(samples, binning, method, solver, workers, on_done), samples, binning, method
    )


def coordinates(samples: Samples, binning: Binning, method: str, solver: str) -> Floats:
    """A row for each sample, with ln Δt0 in the unit of the times. NaN where there is no fit."""
    out = _solve(samples, binning, method, solver, 1, None)
    found, reported = _split(out)
    fitted = (
        (reported["converged"] == 1) & (reported["n_magnitudes"] >= 3) & (reported["n_times"] >= 3)
    )
    found[:, 4] += np.log(reported["mean_time"])
    if samples.interevent_distance is not None:
        fitted &= reported["n_distances"] >= 3
        found[fitted, 6] += np.log(reported["mean_distance"][fitted])
    return np.where(fitted[:, None], found, np.nan)


def _split(out: Floats) -> tuple[Floats, dict[str, Floats]]:
    """Views of a solver's coordinates, and of its other outputs by name."""
    size = out.shape[1] - len(_OUTPUTS)
    return out[:, :size], dict(zip(_OUTPUTS, out[:, size:].T, strict=True))


def q_t_of(samples: Samples, binning: Binning, method: str = "lar") -> Floats:
    return 1 + coordinates(samples, binning, method, "compiled")[:, 3]


def q_d_of(samples: Samples, binning: Binning) -> Floats:
    return 1 + coordinates(samples, binning, "lar", "compiled")[:, 5]


def _solve(
    samples: Samples,
    binning: Binning,
    method: str,
    solver: str,
    workers: int | None,
    on_done: Callable[[int, int], None] | None,
) -> Floats:
    count = len(samples.ranges)
    if len(samples.magnitude):
        magnitude_range = samples.magnitude.max() - samples.threshold.min()
        check_extent(magnitude_range, samples.interevent_time.sum(), binning)
    out = np.full((count, samples.n_parameters + len(_OUTPUTS)), np.nan)
    if solver == "compiled":
        mean_rows = max(float(np.diff(samples.ranges).sum()) / max(count, 1), 500)
        solve, per_task = _solve_compiled, int(_ROWS_PER_TASK / mean_rows) + 1
    else:
        # SciPy's solver holds the GIL, so threads would only slow it.
        solve, per_task, workers = _solve_with_scipy, 1, 1
    tasks = _parallel.chunks(count, per_task)
    _parallel.thread_map(
        lambda task: solve(samples, binning, method, task, out[task]),
        tasks,
        workers,
        (lambda done: on_done(tasks[done - 1].stop, count)) if on_done else None,
    )
    return out


def _solve_compiled(
    samples: Samples, binning: Binning, method: str, task: slice, out: Floats
) -> None:
    starts, bounds = model.STARTS, model.BOUNDS
    if samples.interevent_distance is not None:
        starts, bounds = model.FMTD_STARTS, model.FMTD_BOUNDS
    _kernels.fmt_solver.fit_samples(
        magnitude=samples.magnitude,
        time=samples.interevent_time,
        distance=samples.interevent_distance,
        ranges=samples.ranges[task].astype(np.int64, copy=False),
        lower_edge=samples.threshold[task] - _magnitudes.TOLERANCE,
        magnitude_step=binning.magnitude_step,
        time_step=-1 if binning.time_step is None else binning.time_step,
        distance_step=binning.distance_step or -DISTANCE_SHARE,
        starts=starts if method == "lar" else starts[:0],
        bounds=bounds,
        smoothing=model.SMOOTHING,
        out=out,
    )


def _solve_with_scipy(
    samples: Samples, binning: Binning, method: str, task: slice, out: Floats
) -> None:
    (magnitude, time), threshold = samples.rows(task.start), samples.threshold[task.start]
    if not time.any():
        return
    bins = populated_bins(magnitude, time, threshold, binning)
    n_bins = len(bins.count)
    levels = len(np.unique(bins.magnitude)), len(np.unique(bins.interevent_time))
    out[0, 9:14] = bins.n_events, n_bins, bins.mean_time, *levels
    if _obstacle(model.FMT_SIZE, bins.n_events, n_bins, *levels):
        return
    log_count = np.log10(bins.cumulative)
    # Rounded, so that the last digit of the mean cannot steer the solver.
    scaled_time = np.round(bins.interevent_time / bins.mean_time, 10)
    points = model.points(bins.magnitude - threshold, scaled_time, log_count)
    if method == "lar":
        best, converged = scipy_solver.solve(points, bins.n_events)
    else:
        best, converged = likelihood.solve(magnitude, time, threshold, binning.magnitude_step), True
    objective, r2, r2_robust = goodness(model.residuals_and_jacobian(best, points)[0], log_count)
    out[0, :9] = *best, objective, converged, r2, r2_robust


def goodness(residual: Floats, log_count: Floats) -> tuple[float, float, float]:
    """Σ|residual|, the ordinary R² and the robust one."""
    variance = np.var(log_count)
    robust_scale = 1.4826 * np.median(np.abs(residual))
    with np.errstate(divide="ignore", invalid="ignore"):
        r2, r2_robust = 1 - np.mean(residual**2) / variance, 1 - robust_scale**2 / variance
    return float(np.abs(residual).sum()), float(r2), float(r2_robust)


def _obstacle(
    size: int,
    n_events: float,
    n_bins: float,
    n_magnitudes: float,
    n_times: float,
    mean_distance: float = np.nan,
    n_distances: float = np.nan,
) -> str:
    """Why so many parameters cannot be found. Each factor of the model needs three levels."""
    if not n_events > size:
        return f"too few events: {n_events:.0f} rows cannot fix {size} parameters"
    if mean_distance == 0:
        return "every interevent distance is 0: the events are all at one place"
    if np.isnan(n_bins):
        return "every interevent time is 0"
    if n_magnitudes < 3:
        return (
            f"the magnitudes fill only {n_magnitudes:.0f} of the 3 bins needed: they are "
            "constant or nearly so"
        )
    if n_times < 3:
        return (
            f"the interevent times fill only {n_times:.0f} of the 3 bins needed: they are nearly "
            "constant, or time_step is too large"
        )
    if n_distances < 3:
        return (
            f"the interevent distances fill only {n_distances:.0f} of the 3 bins needed: the "
            "events are at very few places, or distance_step is too large"
        )
    if n_bins <= size:
        return f"too few events: {n_bins:.0f} populated bins cannot fix {size} parameters"
    return ""


def _fields(out: Floats, samples: Samples, binning: Binning, method: str) -> dict[str, Any]:
    found, reported = _split(out)
    size, n_events = samples.n_parameters, np.diff(samples.ranges)[:, 0]
    sizes = np.column_stack([n_events, *(reported[name] for name in ("n_bins", *_OUTPUTS[-4:]))])
    reason = np.array([_obstacle(size, *row) for row in sizes.tolist()], dtype=object)
    out[reason != "", : size + 4] = np.nan
    mean_time = reported["mean_time"]
    return {
        **model.published_parameters(
            found, samples.threshold, mean_time, reported["mean_distance"]
        ),
        **{name: reported[name] for name in ("objective", "r2", "r2_robust")},
        "n_events": n_events,
        "n_bins": np.nan_to_num(reported["n_bins"]).astype(np.int64),
        "converged": reported["converged"] == 1,
        "at_bound": model.names_at_bound(found, method),
        "time_step": mean_time
        if binning.time_step is None
        else np.full(len(out), binning.time_step),
        "reason": reason,
    }
