"""The minimum of a function of one variable."""

from collections.abc import Callable

import numpy as np
import scipy

from .._checks import Floats


def minimise(function: Callable[[float], float], grid: Floats) -> tuple[float, bool]:
    """The best point of a grid, refined between its neighbours, and whether it is an end."""
    values = np.nan_to_num([function(x) for x in grid], nan=np.inf)
    best = int(np.argmin(values))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    is_end = best in (0, len(grid) - 1)
    if is_end:
        # The search would take dozens of steps to creep up on an end that the function rises from.
        inside = grid[best] + (1e-7 if best == 0 else -1e-7) * (bounds[1] - bounds[0])
        if function(inside) > values[best] + 1e-13 * abs(values[best]):
            return float(grid[best]), True
    with np.errstate(invalid="ignore"):
        refined = scipy.optimize.minimize_scalar(
            function, bounds=bounds, method="bounded", options={"xatol": 1e-8}
        )
    if refined.fun < values[best] - 1e-13 * abs(values[best]):
        return float(refined.x), False
    return float(grid[best]), is_end
