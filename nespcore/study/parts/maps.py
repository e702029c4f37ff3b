"""Maps of q_T, q_M and b."""

from collections.abc import Iterator

from ..._errors import TooFewEventsError
from ...scans import WINDOW, scan_space
from ..layer import Layer
from ..rows import Rows
from ..run import Run
from ..sample import Sample
from ..simulations import Simulations
from .contract import Part

# With fewer, any two nodes share events.
_FEWEST_EVENTS = 2 * WINDOW


def _tables(layer: Layer, simulations: Simulations) -> Iterator[Rows]:
    for sample in layer.featured:
        yield from _of_sample(sample, layer.run)


def _of_sample(sample: Sample, run: Run) -> Iterator[Rows]:
    settings, label = run.settings, sample.label
    with run.attempt("map", label):
        if (count := len(sample.catalog)) < _FEWEST_EVENTS:
            raise TooFewEventsError(
                f"Too few events for a map: there are {count:,}, and {_FEWEST_EVENTS:,} are needed."
            )
        scan = scan_space(
            sample.spliced,
            min_magnitude=settings.min_magnitude,
            # Unbinned fits would take too long at so many nodes.
            time_step=settings.time_step or None,
            workers=run.workers,
            progress=run.progress(label),
        )
        yield Rows("scan_space", label, scan)


PART = Part("maps", _tables, cost=3)
