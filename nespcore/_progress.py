"""The `progress=` argument."""

import sys
from collections.abc import Callable
from typing import TypeAlias

from ._errors import InputError

Reporter: TypeAlias = Callable[[str, int, int | None], None]
Progress: TypeAlias = bool | Reporter | None

_WIDTH = 70


def reporter(progress: Progress) -> Reporter:
    """Turn the argument into a function of (stage, steps done, steps in all or None)."""
    if callable(progress):
        return progress
    if progress is not None and not isinstance(progress, bool):
        raise InputError(f"progress must be True, False or a function, not {progress!r}.")
    return _draw if progress else _ignore


def labelled(report: Reporter, label: str) -> Reporter:
    """Put a label before each stage's name."""
    return lambda stage, done, total: report(f"{label}: {stage}", done, total)


def _ignore(stage: str, done: int, total: int | None) -> None:
    pass


def _draw(stage: str, done: int, total: int | None) -> None:
    count = f"{done}/{total}" if total else f"step {done}"
    show("" if done == total else f"{stage}, {count}"[-_WIDTH:])


def show(line: str) -> None:
    """Write over the last line shown."""
    print(f"\r{line[:_WIDTH]:<{_WIDTH}}\r", end="", file=sys.stderr, flush=True)
