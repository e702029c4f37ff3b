"""One function for every method."""

from typing import Any

import pandas as pd

from .. import _checks, _parallel
from .._checks import Seed
from .._errors import InputError, TooFewEventsError
from ..catalog import CatalogLike, flaws, ordered_events
from .contract import SPOILERS, Declusterer, Scope
from .methods import METHODS


def decluster(
    catalog: CatalogLike,
    *,
    method: str,
    min_magnitude: float | None = None,
    rng: Seed = None,
    **options: Any,
) -> pd.DataFrame:
    """Group events into clusters, and mark the one that stands for each.

    Parameters
    ----------
    catalog : DataFrame
    method : str
        "etas", "nearest-neighbour", "nearest-neighbour-thinning", "reasenberg", or the windows
        "gardner-knopoff", "uhrhammer" and "gruenthal".
    min_magnitude : float, optional
        By default every event with a magnitude takes part.
    rng : int or numpy.random.Generator, optional
        Of the thinning.
    **options
        `workers`, and the method's own, which the manual lists under "Declustering". ETAS takes
        those of `fit_etas`.

    Returns
    -------
    DataFrame
        Every row of the catalogue, under its index, with ``mainshock`` (True for those to keep) and
        ``cluster``, numbered from 0 in the time order of the mainshocks. An event that took no
        part has False and −1. ETAS adds ``background_probability``.

    See Also
    --------
    fit_etas, nearest_neighbours, decluster_windows
    null_test : No method leaves a Poissonian catalogue as it was, so judge q_T against a null.

    Examples
    --------
    >>> import nespcore as nc
    >>> marked = nc.decluster(nc.example_catalog(), method="uhrhammer", min_magnitude=4)
    >>> int(marked.mainshock.sum()) == int(marked.cluster.max()) + 1
    True
    """
    chosen = METHODS[_checks.one_of(method, "method", METHODS)]
    random, workers = _checks.generator(rng), _parallel.worker_count(options.pop("workers", None))
    catalog, events = ordered_events(catalog, min_magnitude)
    if min_magnitude is None and len(events):
        min_magnitude = float(events.magnitude.min())
    limits = {}
    if chosen.is_graded:
        if min_magnitude is None:
            raise TooFewEventsError("Too few events for ETAS: none has a magnitude.")
        limits = {name: options.pop(name, None) for name in ("region", "start", "end", "progress")}
    else:  # the fit of ETAS warns for itself
        flaws.warn_of_flaws(flaws.Record(events, catalog.index), SPOILERS)
    declusterer = prepared(
        method, catalog, Scope(min_magnitude, workers=workers, **limits), options
    )
    marked = Declusterer.marked(declusterer, catalog, events, random, workers)
    return declusterer.marked(marked, events, random, workers) if chosen.is_graded else marked


def prepared(
    method: str, catalog: pd.DataFrame, scope: Scope, options: dict[str, Any]
) -> Declusterer:
    try:
        return METHODS[method].prepare(catalog, scope, **options)
    except TypeError as error:
        for name in options:
            if f"argument {name!r}" in str(error):
                raise InputError(f"The method {method!r} has no option {name!r}.") from None
        raise
