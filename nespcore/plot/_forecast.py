"""The counts and the map of a forecast."""

import numpy as np
import pandas as pd
from matplotlib import colors, ticker
from matplotlib.axes import Axes

from .._checks import Floats
from .._errors import InputError
from ..catalog import CatalogLike, as_region, select
from . import _style
from ._map import colour_bar, draw_rings
from ._map_frame import frame, western_edge

_N_TIMES, _N_CELLS = 100, 50
_ATTRS = {"n_simulations", "start", "end", "min_magnitude", "region"}


def forecast_counts(
    forecast: pd.DataFrame, *, observed: CatalogLike | None = None, ax: Axes | None = None
) -> Axes:
    """The count since a forecast's start: its median, and the middle 50% and 95% of simulations.

    `observed` is a real catalogue, which is cut to the forecast's region, period and threshold.

    Examples
    --------
    >>> import nespcore as nc
    >>> from matplotlib.figure import Figure
    >>> catalog = nc.example_catalog()
    >>> fit = nc.fit_etas(catalog, min_magnitude=4, end="2020")
    >>> forecast = fit.forecast(catalog, start="2020", end="2021", rng=0)
    >>> left, right = Figure().subplots(1, 2)
    >>> ax = nc.plot.forecast_counts(forecast, observed=catalog, ax=left)
    >>> ax = nc.plot.forecast_map(forecast, observed=catalog, ax=right)
    """
    real, attrs = _observed(forecast, observed), forecast.attrs
    times = pd.date_range(attrs["start"], attrs["end"], _N_TIMES).to_numpy("datetime64[us]")
    step = np.searchsorted(times, forecast["time"].to_numpy(), "right")
    cell = forecast["catalog_id"].to_numpy() * _N_TIMES + step
    counts = np.bincount(cell, minlength=attrs["n_simulations"] * _N_TIMES).reshape(-1, _N_TIMES)
    least, low, median, high, most = np.quantile(
        counts.cumsum(axis=1), [0.025, 0.25, 0.5, 0.75, 0.975], axis=0, method="inverted_cdf"
    )
    ax = _style.axes(ax, _style.TIME, "Events since the start")
    ax.fill_between(times, least, most, color=_style.SKY, alpha=0.3, linewidth=0, label="95%")
    ax.fill_between(times, low, high, color=_style.SKY, alpha=0.7, linewidth=0, label="50%")
    ax.plot(times, median, color=_style.BLUE, label="median")
    if real is not None:
        moments = np.concatenate([times[:1], np.sort(real["time"].to_numpy()), times[-1:]])
        so_far = np.arange(len(moments)).clip(max=len(real))
        ax.step(moments, so_far, where="post", color=_style.RED, label="observed")
    ax.set(xlim=times[[0, -1]], ylim=(0, max(ax.get_ylim()[1], 1)))
    ax.yaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))
    return _style.legend(ax, where="upper left")


def forecast_map(
    forecast: pd.DataFrame, *, observed: CatalogLike | None = None, ax: Axes | None = None
) -> Axes:
    """A forecast's mean count in each cell. Cells that no simulation reached stay blank.

    `observed` adds the real epicentres. See `forecast_counts` for an example.
    """
    real, size = _observed(forecast, observed), forecast.attrs["n_simulations"]
    rings = as_region(forecast.attrs["region"]).rings
    corners = np.vstack(rings)
    west = western_edge(corners[:, 0])

    def places(events: pd.DataFrame) -> tuple[Floats, Floats]:
        longitude, latitude = events[["longitude", "latitude"]].to_numpy().T
        return (longitude - west) % 360 + west, latitude

    ax = _style.axes(ax, "Longitude", "Latitude")
    draw_rings(ax, rings, west, _style.GREY)
    box = ax.dataLim.frozen()
    counts, x, y = np.histogram2d(*places(forecast), _N_CELLS, [box.intervalx, box.intervaly])
    cells = ax.pcolormesh(
        x,
        y,
        np.ma.masked_equal(counts.T, 0) / size,
        norm=colors.LogNorm(1 / size, max(counts.max(), 10) / size),
        cmap="Blues",
        rasterized=True,
        zorder=0,
    )
    cells.sticky_edges.x.clear()
    cells.sticky_edges.y.clear()
    colour_bar(ax, cells).set_label("Mean count in a cell")
    if real is not None:
        style = _style.marker_style(color=_style.RED, markerfacecolor="none", markeredgewidth=0.6)
        ax.plot(*places(real), label="observed", **style)
    return frame(_style.legend(ax, above=True), corners[:, 1])


def _observed(forecast: pd.DataFrame, observed: CatalogLike | None) -> pd.DataFrame | None:
    attrs = _style.expect(forecast, pd.DataFrame, "EtasFit.forecast").attrs
    if "catalog_id" not in forecast or not attrs.keys() >= _ATTRS:
        raise InputError("This figure takes the result of EtasFit.forecast, with its attrs.")
    if observed is None:
        return None
    limits = {name: attrs[name] for name in _ATTRS - {"n_simulations"}}
    return select(observed, **limits)
