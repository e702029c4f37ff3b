"""The maps of a report."""

from collections.abc import Iterator
from functools import partial

from .. import plot
from ._figures import Sketch, View

_MAPS = {
    "q_t": (
        "q_T",
        "Aftershock zones and swarms stand out. Neighbouring cells share events, so chance alone "
        "draws smooth patches; the map is no test.",
    ),
    "b_value": (
        "the b-value",
        "Chance alone moves it by about 0.04. Low values at the edge of a network, or offshore, "
        "usually mean that small events are missed there.",
    ),
}


def of_maps(view: View) -> Iterator[Sketch]:
    scan = view.rows("scan_space")
    for parameter, (name, advice) in _MAPS.items():
        if len(scan) and scan[parameter].notna().sum() > 1:
            yield Sketch(
                f"{parameter}_map",
                f"Map of {name}",
                f"Each cell shows its nearest {scan['n_events'].max()} events, which typically "
                f"reach {scan['radius'].median():,.{int(scan['radius'].median() < 10)}f} km from "
                f"it. {advice}",
                partial(plot.parameter_map, scan, parameter=parameter),
            )
