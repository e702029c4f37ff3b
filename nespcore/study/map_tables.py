"""Maps of q_T, q_M and b."""

from typing import Any

from .._errors import TooFewEventsError
from ..scans import WINDOW, scan_space
from .findings import Findings
from .samples import Sample

# With fewer, any two nodes share events.
_FEWEST_EVENTS = 2 * WINDOW


def add_map(sample: Sample, found: Findings) -> dict[str, Any]:
    """Only of the full catalogue and the largest declustered one."""
    settings, label = found.settings, sample.label
    if label.cut.is_graded and label.cut.least > min(settings.probabilities):
        return {}
    with found.attempt("map", label):
        if (count := len(sample.catalog)) < _FEWEST_EVENTS:
            raise TooFewEventsError(
                f"Too few events for a map: there are {count:,}, and {_FEWEST_EVENTS:,} are needed."
            )
        scan = scan_space(
            sample.catalog,
            min_magnitude=settings.min_magnitude,
            # Unbinned fits would take too long at so many nodes.
            time_step=settings.time_step or None,
            workers=found.workers,
            progress=found.progress(label),
        )
        found.add("scan_space", label, scan)
    return {}
