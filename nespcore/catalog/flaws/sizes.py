"""Numbers that stand for a magnitude that was not measured."""

from collections.abc import Iterator

import numpy as np

from ..._checks import Floats, Mask
from .finding import FEWEST_EVENTS, PLACEHOLDER, Finding, Record

REMEDY = "If that marks a missing value, make it NaN."

_IMPOSSIBLE = 9.8  # the largest known is 9.5
_FEWEST_LEVELS = 8


def is_placeholder(magnitude: Floats) -> Mask:
    """Values that are impossible, lie far from all others, or tower over their neighbours."""
    if not len(magnitude):
        return np.zeros(0, dtype=bool)
    rounded = np.round(magnitude, 2)
    levels, counts = np.unique(rounded, return_counts=True)
    # Energy classes are all large, and a laboratory's magnitudes all small.
    is_usual = -5 < np.median(magnitude) < 8
    found = is_usual & ((levels >= _IMPOSSIBLE) | (levels <= -9))
    is_fine = len(levels) >= _FEWEST_LEVELS and np.median(np.diff(levels)) < 0.21
    if is_fine and len(magnitude) >= FEWEST_EVENTS:
        middle = np.median(levels)
        for k in np.flatnonzero((counts >= 3) | (levels <= 0)):
            # Old magnitudes favour whole and half units, so a positive value needs more proof.
            is_marker = levels[k] <= 0 and levels[k] % 1 == 0
            apart = np.abs(levels - levels[k])
            apart[k] = np.inf
            near = counts[apart < (0.25 if is_marker else 1.01)].max(initial=0)
            stands_out = apart.min() > 0.99 or counts[k] >= (3 if is_marker else 10) * near + 10
            # The largest events may well stand alone or be equal, and must not be lost for it.
            found[k] |= stands_out and (is_marker or levels[k] < middle or levels[k] >= 9)
    return np.isin(rounded, levels[found])


def fact_of(values: Floats, subject: str) -> str:
    listed = " or ".join(f"{value + 0:g}" for value in np.unique(np.round(values, 2))[:4])
    return f"The magnitude is {listed} for {subject}, which looks like a placeholder."


def placeholders(record: Record) -> Iterator[Finding]:
    if len(found := record.events[is_placeholder(record.events.magnitude)]):
        yield Finding.of(PLACEHOLDER, found, fact_of(found.magnitude, record.named(found)), REMEDY)
