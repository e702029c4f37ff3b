"""ETAS beside a plain NumPy loop."""

from functools import partial
from unittest import mock

import nespcore as nc
from nespcore import _kernels
from nespcore.etas.triggering import pairs
from tests.reference.etas import triggered_with_gradient

from . import data
from .timing import best_times, seconds, show, speedup


def numpy_pair_sum(fit: nc.EtasFit, at: object = None) -> object:
    history = fit._model.history
    return triggered_with_gradient(
        history.time, history.x, history.y, history.magnitude, fit.params, at
    )


def japan() -> None:
    catalog, settings, _ = data.japan()
    fit = nc.fit_etas(catalog, **settings)
    history = fit._model.history
    targets = history.is_target.nonzero()[0]
    peer = partial(numpy_pair_sum, fit, targets)
    ours = partial(pairs.exact_sums, history, fit.params, pairs.WITH_GRADIENT, at=targets)
    n_pairs = f"{history.n_earlier[targets].sum() / 1e6:.0f} million pairs"
    for variant in _kernels.runnable_variants():
        with mock.patch.object(_kernels, "etas_pairs", _kernels.load("etas_pairs", variant)):
            one, slow = best_times(partial(ours, workers=1), peer)
        speedup(
            f"ETAS intensity and gradient, {n_pairs}, {variant}, one thread",
            one,
            "NumPy",
            slow,
        )
    two, one = best_times(partial(ours, workers=2), partial(ours, workers=1), rounds=7)
    speedup("the same, two threads", two, "one thread", one)
    whole, slow = best_times(lambda: nc.fit_etas(catalog, **settings), peer)
    show(
        "the whole Japan fit",
        seconds(whole),
        f"one NumPy pass over the pairs {seconds(slow)}",
        f"{whole / slow:.2f}× the time",
    )
