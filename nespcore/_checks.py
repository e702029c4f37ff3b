"""Argument checks: each returns the value in the form that the kernels need."""

import math
import numbers
from collections.abc import Collection, Iterable, Sized
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None


def floats(values: ArrayLike, name: str) -> Floats:
    """Convert to float64 of any shape. Durations become days, masked values NaN."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cMV":
            raise TypeError(f"it holds {array.dtype}")
        if array.dtype.kind == "m":
            array = array / np.timedelta64(1, "D")
        converted = np.asarray(array, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold real numbers: {error}.") from None
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, converted)
    return converted


def vector(values: ArrayLike, name: str) -> Floats:
    """Convert to a contiguous one-dimensional float64 array."""
    array = floats(values, name)
    if array.ndim != 1:
        raise InputError(f"{name} must be one-dimensional, but its shape is {array.shape}.")
    return np.require(array, requirements=["C", "ALIGNED"])


def finite_vector(values: ArrayLike, name: str) -> Floats:
    array = vector(values, name)
    refuse(array, ~np.isfinite(array), name, "every value must be finite")
    return array


def numbers_given(values: ArrayLike, name: str) -> Floats:
    """One finite number, or several."""
    array = finite_vector(np.atleast_1d(floats(values, name)), name)
    if not len(array):
        raise InputError(f"{name} is empty.")
    return array


def durations(values: ArrayLike, name: str) -> Floats:
    array = finite_vector(values, name)
    refuse(array, array < 0, name, "intervals cannot be negative. Are the events in time order?")
    return array


def refuse(array: NDArray[Any], bad: Mask, name: str, rule: str) -> None:
    """Raise an error that shows the first bad value, if there is one."""
    if bad.any():
        first, count = int(np.argmax(bad)), int(bad.sum())
        others = f" (and {count - 1} more)" if count > 1 else ""
        stop = "" if rule.endswith("?") else "."
        raise InputError(f"{name}[{first}] is {array.flat[first]}{others}: {rule}{stop}")


def same_length(**arrays: NDArray[Any]) -> None:
    if len({len(array) for array in arrays.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(array)}" for name, array in arrays.items())
        raise InputError(f"The arrays must have the same length: {lengths}.")


def broadcast(**arrays: Floats) -> tuple[Floats, ...]:
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} has {array.shape}" for name, array in arrays.items())
        raise InputError(f"The shapes do not broadcast: {shapes}.") from None


def number(value: object, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number between the bounds, both included."""
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not -1e300 < cast(float, value) < 1e300
    ):
        raise InputError(f"{name} must be a finite number, not {value!r:.80}.")
    result = float(value)
    if not low <= result <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be {allowed}, not {value}.")
    return result


def positive(value: object, name: str) -> float:
    result = number(value, name)
    if result <= 0:
        raise InputError(f"{name} must be above 0, not {value}.")
    return result


def integer(value: object, name: str, low: int = 0, high: float = math.inf) -> int:
    result = number(value, name, low, high)
    if not result.is_integer():
        raise InputError(f"{name} must be a whole number, not {value}.")
    return int(result)


def flag(value: object, name: str) -> bool:
    if not isinstance(value, int | np.bool_) or value not in (0, 1):
        raise InputError(f"{name} must be True or False, not {value!r:.80}.")
    return bool(value)


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise InputError(f"{name} must be one of {listed}, not {value!r}.")
    return value


def keywords(given: Iterable[str], known: Collection[str], function: str) -> None:
    """Python's own error would name the private class that holds the options."""
    for name in given:
        if name not in known:
            raise InputError(f"{function} has no option {name!r}. See help(nespcore.{function}).")


def generator(rng: Seed) -> np.random.Generator:
    try:
        if isinstance(rng, Sized) and not len(rng):
            raise ValueError  # NumPy would take it for one fixed seed
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be a seed (a whole number from 0 up), a Generator or None, not {rng!r}."
        ) from None


def streams(rng: Seed, count: int) -> list[np.random.SeedSequence]:
    """A seed for each task, so that results do not depend on who runs which."""
    return np.random.SeedSequence(generator(rng).integers(2**63, size=2).tolist()).spawn(count)
