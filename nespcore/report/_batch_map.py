"""The map of a batch: its regions, coloured by outcome."""

from dataclasses import dataclass, field
from itertools import count

import numpy as np
import scipy
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from .._checks import Floats
from ..catalog import Region, as_region
from ..plot import _style
from ..plot._map_frame import frame, western_edge
from ..study import Study
from ._drawing import DPI

_MIXED, _NOT_ASKED = "answers differ", "not asked"
# The colour of a region, and the shape round its number, which tells them apart in grey too.
_STYLES = {
    "yes": (_style.RED, "square"),
    "no evidence": (_style.BLUE, "circle"),
    "undecided": (_style.GREY, "round4"),
    _MIXED: (_style.PINK, "darrow"),
    _NOT_ASKED: ("black", "round"),
}
_SIZE = (10.5, 5.2)
_LABEL_SPACING = 0.028  # share of the map's width


@dataclass
class Place:
    """A region, with the outcomes of all the jobs and layers that share it."""

    region: Region
    number: int
    outcomes: set[str] = field(default_factory=set)

    @property
    def outcome(self) -> str:
        return _MIXED if len(self.outcomes) > 1 else next(iter(self.outcomes), _NOT_ASKED)


def region_of(study: Study) -> Region:
    """The one that was given, else that of the ETAS fit, else the hull of the epicentres."""
    for holder in (study.results["settings"], *study.results["etas"].values()):
        if holder.get("region"):
            return as_region(holder["region"])
    points = study.catalog.loc[study.catalog["selected"], ["longitude", "latitude"]].to_numpy()
    west = western_edge(points[:, 0])
    points = np.column_stack([(points[:, 0] - west) % 360 + west, points[:, 1]])
    # QJ lets the epicentres lie on a line, or at one point.
    return Region(((points[scipy.spatial.ConvexHull(points, qhull_options="QJ").vertices],),))


def draw_map(places: list[Place]) -> Figure:
    figure = Figure(_SIZE, DPI, layout="constrained")
    FigureCanvasAgg(figure)
    ax = figure.add_subplot()
    rings = [ring for place in places for ring in place.region.rings]
    # Every degree that a region spans counts, so that the map is not cut through one.
    west = western_edge(
        np.concatenate([np.arange(ring[:, 0].min(), ring[:, 0].max() + 1) for ring in rings])
    )
    centres = [_draw_region(ax, place, west) for place in places]
    ax.autoscale_view()
    _number(ax, places, centres)
    ax.update_datalim(ax.dataLim.expanded(1.04, 1.04).get_points())  # a world map gets no margin
    outcomes = {place.outcome for place in places}
    ax.legend(
        handles=[Patch(color=_STYLES[name][0], label=name) for name in _STYLES if name in outcomes],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=len(outcomes),
        frameon=False,
    )
    frame(ax, np.concatenate(rings)[:, 1])
    return figure


def _draw_region(ax: Axes, place: Place, west: float) -> Floats:
    """Return the middle of its first polygon."""
    colour, centres = _STYLES[place.outcome][0], []
    for rings in place.region.polygons:
        shift = np.array([-360 * np.floor((rings[0][:, 0].min() - west) / 360), 0])
        paths = [Path(np.vstack([ring, ring[:1]]) + shift, closed=True) for ring in rings]
        outline = Path.make_compound_path(*paths)
        ax.add_patch(PathPatch(outline, facecolor=to_rgba(colour, 0.35), edgecolor=colour))
        centres.append((rings[0].min(axis=0) + rings[0].max(axis=0)) / 2 + shift)
    return np.asarray(centres[0])


def _number(ax: Axes, places: list[Place], centres: list[Floats]) -> None:
    """A number that would hide another moves out along a spiral, and a line leads back."""
    spacing = _LABEL_SPACING * max(ax.dataLim.width, ax.dataLim.height * _SIZE[0] / _SIZE[1])
    taken = np.empty((0, 2))
    for place, centre in zip(places, centres, strict=True):
        spiral = (centre + spacing * k**0.5 * np.array([np.cos(k), -np.sin(k)]) for k in count())
        spot = next(each for each in spiral if (np.hypot(*(taken - each).T) >= spacing).all())
        taken = np.vstack([taken, spot])
        colour, shape = _STYLES[place.outcome]
        ax.plot(*np.transpose([centre, spot]), color=colour, linewidth=0.8)
        x, y = spot
        box = {"boxstyle": f"{shape},pad=0.2", "facecolor": colour, "edgecolor": "white"}
        ax.text(x, y, str(place.number), color="white", size=8, ha="center", va="center", bbox=box)
