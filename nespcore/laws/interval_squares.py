"""The empirical laws of intervals, and least-squares fits to their logs."""

import numpy as np
import scipy

from .._checks import Floats
from .._errors import TooFewEventsError
from .interval_laws import LAWS, LOG_SCALE
from .interval_likelihood import BY_LIKELIHOOD, Solution, names_on_bounds

BINS_PER_DECADE = 5

_MOST_POINTS = 2000
_LOWEST_LOG = -1e4


def binned_density(x: Floats, cutoff: float, bins_per_decade: float) -> tuple[Floats, Floats]:
    """At the geometric centres of the populated bins, from the cut-off or the least value."""
    positive = x[x > 0]
    origin = cutoff or positive.min()
    position = bins_per_decade * (np.log10(positive) - np.log10(origin))
    index, counts = np.unique(np.floor(position + 1e-9), return_counts=True)
    lower, ratio = 10 ** (np.log10(origin) + index / bins_per_decade), 10 ** (1 / bins_per_decade)
    return lower * np.sqrt(ratio), counts / (len(x) * lower * (ratio - 1))


def survival(x: Floats) -> tuple[Floats, Floats]:
    """Each distinct value, and the share of the values that reach it."""
    levels, counts = np.unique(x, return_counts=True)
    return levels, np.cumsum(counts[::-1])[::-1] / len(x)


def fit_squares(
    x: Floats, cutoff: float, model: str, method: str, bins_per_decade: float
) -> Solution:
    law = LAWS[model]
    if method == "density":
        points, density = binned_density(x, cutoff, bins_per_decade)
        observed, weight = np.log(density), np.ones(len(points))
    else:
        points, observed, weight = _grouped(*survival(x))
    if len(points) <= len(law.names) + 1:
        raise TooFewEventsError(
            f"Too few events: the {method} has only {len(points)} points to fit."
        )

    def residuals(point: Floats) -> Floats:
        with np.errstate(all="ignore"):
            if method == "density":
                misfit = (
                    np.fmax(law.log_of("logpdf", points, law.arguments(point)), _LOWEST_LOG)
                    - observed
                )
                return np.asarray(misfit - misfit.mean())
            log_sf = np.fmax(
                law.log_of("logsf", np.append(points, cutoff), law.arguments(point)), _LOWEST_LOG
            )
        return np.asarray(weight * (log_sf[:-1] - log_sf[-1] - observed))

    lower, upper = np.array([*law.bounds, LOG_SCALE]).T
    plain = np.append([0.2 if name == "q" else 0 for name in law.names[:-1]], np.log(x.mean()))
    thinned = np.quantile(x, np.linspace(0, 1, 500)) if len(x) > 500 else x
    runs = [
        # The reflective method hardly moves a start that lies on a bound.
        scipy.optimize.least_squares(
            residuals,
            np.clip(start, lower + 0.01, upper - 0.01),
            bounds=(lower, upper),
            ftol=1e-10,
            jac="3-point",
        )
        for start in (plain, BY_LIKELIHOOD[model](thinned, cutoff)[0])
    ]
    best = min(runs, key=lambda run: run.cost)
    return best.x, best.status > 0, names_on_bounds(best.x, model)


def _grouped(levels: Floats, share: Floats) -> tuple[Floats, Floats, Floats]:
    """Points within 1% of each other in their share act as one, with the weight of all."""
    log_share = np.log(share)
    if len(levels) <= _MOST_POINTS:
        return levels, log_share, np.ones(len(levels))
    cells = np.floor([100 * log_share, 10 * np.log(np.maximum(levels, 1e-6 * np.median(levels)))])
    group = np.append(0, np.cumsum(np.diff(cells).any(axis=0)))
    size = np.bincount(group)
    return np.bincount(group, levels) / size, np.bincount(group, log_share) / size, np.sqrt(size)
