"""The q-exponential, the q-logarithm and Tsallis entropy."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from .._errors import InputError


def exp_q(x: ArrayLike, q: ArrayLike) -> Floats:
    """[1 + (1 − q)·x]^(1/(1 − q)) where the bracket is positive, and 0 elsewhere.

    It tends to exp(x) as q → 1, and stays accurate there. The arguments broadcast.

    See Also
    --------
    log_q

    Examples
    --------
    >>> import nespcore as nc
    >>> nc.exp_q([0, -1, -3], 2)
    array([1.  , 0.5 , 0.25])
    """
    x, deficit = _broadcast(x, q)
    with np.errstate(all="ignore"):
        bracket = deficit * x
        value = np.where(bracket <= -1, 0, np.exp(np.log1p(bracket) / deficit))
        return np.where(deficit == 0, np.exp(x), value)[()]


def log_q(x: ArrayLike, q: ArrayLike) -> Floats:
    """(x^(1 − q) − 1)/(1 − q), the inverse of `exp_q`, for x ≥ 0.

    See Also
    --------
    exp_q

    Examples
    --------
    >>> import nespcore as nc
    >>> nc.log_q([1, 0.5, 0.25], 2) + 0
    array([ 0., -1., -3.])
    """
    x, deficit = _broadcast(x, q)
    _checks.refuse(x, x < 0, "x", "the q-logarithm needs x ≥ 0")
    with np.errstate(all="ignore"):
        log = np.log(x)
        return np.where(deficit == 0, log, np.expm1(deficit * log) / deficit)[()]


def tsallis_entropy(weights: ArrayLike, q: float) -> float:
    """(1 − Σ p^q)/(q − 1), where p is the weights divided by their sum.

    At q = 1 it is the Shannon entropy in nats. States of weight 0 do not count.

    References
    ----------
    Tsallis (1988), doi:10.1007/BF01016429.

    Examples
    --------
    >>> import nespcore as nc
    >>> round(nc.tsallis_entropy([1, 1, 1, 1], 2), 9)
    0.75
    """
    values, q = _checks.finite_vector(weights, "weights"), _checks.number(q, "q")
    _checks.refuse(values, values < 0, "weights", "none may be negative")
    if not values.any():
        raise InputError("weights needs a value above 0.")
    p = values[values > 0] / values.max()
    p /= p.sum()
    return float(np.sum(scipy.special.entr(p) * scipy.special.exprel((q - 1) * np.log(p))))


def _broadcast(x: ArrayLike, q: ArrayLike) -> tuple[Floats, Floats]:
    x, q = _checks.floats(x, "x"), _checks.floats(q, "q")
    _checks.refuse(q, ~np.isfinite(q), "q", "it must be finite")
    first, second = _checks.broadcast(x=x, q=1 - q)
    return first, second
