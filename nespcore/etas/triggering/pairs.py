"""The triggered rate at each event, summed over every earlier one."""

from itertools import pairwise

import numpy as np

from ... import _kernels, _parallel
from ..._checks import Floats, Integers
from ..domain.history import History
from .formula import laws, source_table
from .parameters import EtasParameters

VALUE, WITH_GRADIENT, WITH_HESSIAN = 1, 7, 28
_PAIRS_PER_TASK = 1_000_000


def exact_sums(
    history: History,
    params: EtasParameters,
    count: int,
    workers: int | None,
    at: Integers | None = None,
) -> Floats:
    """`count` moments of the rate at K = 1, for each event or for those in `at`."""
    sources = source_table(params, history)
    targets = np.arange(len(history), dtype=np.int64) if at is None else at
    n_earlier = history.n_earlier[targets]
    out = np.zeros((len(targets), count))

    def run(task: slice) -> None:
        _kernels.etas_pairs.pair_sums(
            sources, targets[task], n_earlier[task], **laws(params), out=out[task]
        )

    _parallel.thread_map(run, _even_tasks(n_earlier), workers)
    return out


def _even_tasks(n_earlier: Integers) -> list[slice]:
    """Runs of targets with about equal work, and with enough targets to share the cache."""
    pairs_per_task = max(_PAIRS_PER_TASK, 32 * int(n_earlier.max(initial=0)))
    task = np.cumsum(n_earlier) // pairs_per_task
    edges = [*np.flatnonzero(np.diff(task, prepend=-1)).tolist(), len(task)]
    return [slice(*pair) for pair in pairwise(edges)]
