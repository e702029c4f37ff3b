"""From a sketch to an image.

Matplotlib's constrained layout works out every tick a dozen times, which takes longer than the
drawing. Most figures here have one plain pair of axes, whose margins need one measurement.
"""

import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib import markers, rcParams, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Bbox, BboxBase, blended_transform_factory
from numpy.typing import NDArray

from .._checks import Floats
from .._errors import InputError, collected_warnings
from .._progress import Reporter
from ..plot import _style
from .sections import Sketch

DPI = 130
_FILE_DPI = 250
_PAD = 4 * DPI / 72  # pixels
# Near to where the axes end up, since the number of ticks is chosen here.
_FIRST_PLACE = {"left": 0.12, "right": 0.98, "bottom": 0.12, "top": 0.95}


class Easel:
    """One canvas for all the figures of a report, since it remembers the text that it has set."""

    def __init__(self) -> None:
        # Without pyplot, no window opens and the caller's figures are left alone.
        self._canvas: Any = FigureCanvasAgg(Figure())

    def drawn(self, sketch: Sketch) -> Figure:
        figure = Figure(_style.SIZE, DPI)
        figure.set_layout_engine("none")
        self._canvas.figure = figure
        figure.set_canvas(self._canvas)
        figure.subplots_adjust(**_FIRST_PLACE)
        ax: Axes
        if sketch.is_3d:
            ax = figure.add_axes((0, 0.06, 1, 1), projection="3d")
        else:
            ax = figure.add_subplot()
        with collected_warnings():  # the study holds them already
            sketch.draw(ax=ax)
        if len(figure.axes) > 1:
            figure.tight_layout(pad=0.4)
        elif not sketch.is_3d:
            _fit_margins(ax, figure.bbox)
        return figure

    def pixels(self) -> NDArray[np.uint8]:
        """Of the figure that was drawn last."""
        self._canvas.draw()
        return np.array(self._canvas.buffer_rgba())


@dataclass(frozen=True)
class Image:
    png: bytes = b""  # for the page
    for_print: dict[str, bytes] = field(default_factory=dict)  # by kind of file
    reason: str = ""  # why there is none


def images_of(sketches: list[Sketch], kinds: tuple[str, ...], report: Reporter) -> dict[str, Image]:
    easel, images, pending = Easel(), {}, {}
    with ThreadPoolExecutor(1, "nespcore") as packer:
        for done, sketch in enumerate(sketches, 1):
            try:
                figure = easel.drawn(sketch)
            except InputError as error:
                images[sketch.name] = Image(reason=f"{sketch.title}: {error}")
            else:
                packed = packer.submit(_png, easel.pixels())
                pending[sketch.name] = packed, {kind: saved(figure, kind) for kind in kinds}
            report("figures", done, len(sketches))
    return images | {name: Image(png.result(), files) for name, (png, files) in pending.items()}


def _png(pixels: NDArray[np.uint8]) -> bytes:
    """It releases the GIL, so the next figure can be drawn meanwhile."""
    options: dict[str, Any] = {"metadata": {"Software": None}, "pil_kwargs": {"compress_level": 3}}
    imsave(file := io.BytesIO(), pixels, origin="upper", format="png", dpi=DPI, **options)
    return file.getvalue()


def saved(figure: Figure, kind: str) -> bytes:
    """For print."""
    metadata: dict[str, Any] = {"Software": None} if kind == "png" else {"CreationDate": None}
    figure.savefig(file := io.BytesIO(), format=kind, dpi=_FILE_DPI, metadata=metadata)
    return file.getvalue()


def _fit_margins(ax: Axes, page: BboxBase) -> None:
    """Let the axes fill what their ticks, labels and legend leave of the page."""
    if ax.get_aspect() != "auto":  # its limits, and so its ticks, change with its shape
        ax.figure.tight_layout(pad=0.4)  # type: ignore[union-attr]
        return
    frame = ax.bbox.frozen()
    boxes = [frame, *(_ticks_box(axis) for axis in (ax.xaxis, ax.yaxis))]
    boxes += [side.get_tightbbox(for_layout_only=True) for side in ax.child_axes]
    if (legend := ax.get_legend()) is not None:
        boxes.append(legend.get_window_extent())
    used = Bbox.union([box for box in boxes if box is not None])

    left = _PAD + ax.yaxis.label.get_window_extent().width
    bottom = _PAD + ax.xaxis.label.get_window_extent().height
    place = Bbox.from_extents(
        left + _PAD + frame.x0 - used.x0,
        bottom + _PAD + frame.y0 - used.y0,
        page.x1 - _PAD - (used.x1 - frame.x1),
        page.y1 - _PAD - (used.y1 - frame.y1),
    )
    on_page = ax.figure.transFigure
    ax.set_position(place.transformed(on_page.inverted()))
    blend = blended_transform_factory
    ax.xaxis.set_label_coords(0.5, bottom / page.height, blend(ax.transAxes, on_page))
    ax.yaxis.set_label_coords(left / page.width, 0.5, blend(on_page, ax.transAxes))


def _ticks_box(axis: Axis) -> Bbox | None:
    """Also fixes the ticks, so that those measured are those drawn."""
    # Each tick is five artists, and those beyond the limits are made too.
    major, minor = (
        _in_view(axis, at) for at in (axis.get_majorticklocs(), axis.get_minorticklocs())
    )
    if minor and not any(axis.get_minor_formatter().format_ticks(minor)):
        _mark(axis, minor)
        minor = []
    axis.set_major_locator(ticker.FixedLocator(major))
    axis.set_minor_locator(ticker.FixedLocator(minor))
    axis.set_label_coords(0.5, 0.5)  # inside the frame, so that it is not measured
    return axis.get_tightbbox(for_layout_only=True)


def _in_view(axis: Axis, places: Floats) -> list[float]:
    scale = axis.get_transform()
    low, high = np.sort(scale.transform(axis.get_view_interval()))
    slack, scaled = 1e-10 * (high - low), scale.transform(np.asarray(places, dtype=float))
    return [at for at, x in zip(places, scaled, strict=True) if low - slack <= x <= high + slack]


def _mark(axis: Axis, places: list[float]) -> None:
    """Minor ticks without labels, as one artist."""
    ax, edge, is_x = axis.axes, np.zeros(len(places)), axis is axis.axes.xaxis
    style: Any = rcParams
    tick = "xtick" if is_x else "ytick"
    marks = Line2D(
        places if is_x else edge,
        edge if is_x else places,
        transform=ax.get_xaxis_transform() if is_x else ax.get_yaxis_transform(),
        linestyle="none",
        marker=MarkerStyle(markers.TICKDOWN if is_x else markers.TICKLEFT),
        markersize=style[f"{tick}.minor.size"],
        markeredgewidth=style[f"{tick}.minor.width"],
        color=style[f"{tick}.color"],
        clip_on=False,
    )
    ax.add_artist(marks)
