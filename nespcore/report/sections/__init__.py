"""The sections of a report: a file for each part of a study, and one for the data.

A section is made from the saved tables alone, and fits nothing. It is empty where its tables are
absent. Start with base.py.
"""

from collections.abc import Callable

from ...study import Study
from . import (
    answers,
    checks,
    data,
    distance,
    fmt,
    intervals,
    large_events,
    long_range,
    magnitudes,
    maps,
    memory,
    methods,
    nulls,
)
from .base import Section, Sketch

# In the order of the page, and of its paragraph of methods.
SECTIONS: tuple[Callable[[Study], Section], ...] = (
    data.catalog,
    data.declustering,
    large_events.section,
    answers.section,
    long_range.section,
    methods.section,
    nulls.section,
    checks.section,
    fmt.section,
    distance.section,
    maps.section,
    magnitudes.section,
    intervals.section,
    memory.section,
)

__all__ = ["SECTIONS", "Section", "Sketch"]
