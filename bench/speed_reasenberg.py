"""Reasenberg's rule beside bruces."""

from functools import partial

from nespcore.catalog import ordered_events
from nespcore.declustering import METHODS, Scope

from . import data
from .timing import best_times, speedup


def reasenberg() -> None:
    largest = data.catalog("scsn").sort_values("magnitude", ascending=False, kind="stable")
    catalog = largest[: 10**5].sort_values("time", ignore_index=True).iloc[:, :5]
    threshold = catalog.magnitude.min()

    def ours() -> object:
        method = METHODS["reasenberg"].prepare(catalog, Scope(threshold))
        return method.marked(*ordered_events(catalog, threshold), None, 1)

    theirs = data.for_bruces(catalog)
    options = {"rfact": 10, "xmeff": threshold, "xk": 0.5, "tau_min": 1.0, "tau_max": 10.0}
    peer = partial(theirs.decluster, algorithm="reasenberg", return_indices=True, p=0.95, **options)
    peer()  # It compiles on its first call.
    quick, slow = best_times(ours, peer)
    speedup(f"Reasenberg declustering, {len(catalog):,} events", quick, "bruces", slow)
