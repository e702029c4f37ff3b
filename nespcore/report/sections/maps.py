"""The maps of q_T and b."""

from collections.abc import Iterator
from functools import partial

from ... import plot
from ...study import Study
from .base import Section, Sketch, View, featured_views, for_each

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


def section(study: Study) -> Section:
    methods = []
    if "scan_space" in study.tables:
        count = study.tables["scan_space"]["n_events"].max()
        methods.append(
            f"Maps of q_T and the b-value took the {count} events nearest to each node of a grid."
        )
    return Section("Maps", sketches=for_each(featured_views(study), _maps), methods=methods)


def _maps(view: View) -> Iterator[Sketch]:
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
