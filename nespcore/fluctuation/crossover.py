"""A change of slope in the fluctuation function."""

from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._result import Result
from ..laws import fit_broken_line
from .detrended import DfaResult


@dataclass(frozen=True, repr=False)
class Crossover(Result):
    """The result of `dfa_crossover`: the `scale` and `fluctuation` where two slopes meet."""

    scale: float
    fluctuation: float
    exponent_below: float
    exponent_above: float


def dfa_crossover(result: DfaResult) -> Crossover:
    """Fit two lines that meet, each over three scales or more, to log F against log n.

    Two lines always fit better than one. A crossover means something only if the slopes differ by
    more than those of `dfa_surrogates` do.

    See Also
    --------
    dfa

    References
    ----------
    Kantelhardt et al. (2001), doi:10.1016/S0378-4371(01)00144-3.

    Examples
    --------
    >>> import numpy as np, nespcore as nc
    >>> rng = np.random.default_rng(0)
    >>> x = rng.normal(size=100_000) + 0.01 * rng.normal(size=100_000).cumsum()
    >>> crossover = nc.dfa_crossover(nc.dfa(x))
    >>> crossover.exponent_below < 0.7 < 1.2 < crossover.exponent_above
    True
    """
    if not isinstance(result, DfaResult):
        raise InputError(f"dfa_crossover takes the result of dfa, not {type(result).__name__}.")
    if not result.fluctuation.all():
        raise InputError("The fluctuation is 0 at some scales, so it has no slope.")
    knee, height, below, above = fit_broken_line(
        np.log(result.scales), np.log(result.fluctuation), "scales"
    )
    return Crossover(float(np.exp(knee)), float(np.exp(height)), below, above)
