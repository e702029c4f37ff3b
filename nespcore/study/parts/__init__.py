"""The parts of a study, a file each. Start with contract.py."""

from collections.abc import Sequence

from ... import _checks
from . import (
    answers,
    checks,
    distance,
    fmt,
    intervals,
    long_range,
    magnitudes,
    maps,
    memory,
    methods,
    nulls,
)
from .contract import Part

# In the order in which they run, which is that of their columns in the summary.
PARTS: dict[str, Part] = {
    module.PART.name: module.PART
    for module in (
        fmt, maps, distance, magnitudes, intervals, memory, checks, nulls, answers, long_range,
        methods,
    )
}  # fmt: skip


def chosen(names: Sequence[str] | None) -> list[Part]:
    """Those named, and those that they need. None is all."""
    asked = [PARTS[_checks.one_of(name, "A part", PARTS)] for name in names or PARTS]
    wanted = {name for part in asked for name in (part.name, *part.needs)}
    return [part for name, part in PARTS.items() if name in wanted]
