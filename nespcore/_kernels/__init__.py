"""The compiled kernels, in the widest variant that this CPU can run.

Callers write ``_kernels.dfa.…`` at the point of use, so that tests can swap a variant in.
"""

import importlib
import importlib.util
import os
from types import ModuleType
from typing import TYPE_CHECKING

from . import (
    _built,  # noqa: F401
    band_pairs,
    cpu,
    fmt_histogram,
    fmt_model,
    neighbour_search,
    node_samples,
    region_quadrature,
    text_fields,
    text_numbers,
    text_times,
    tree_building,
    window_clusters,
)

__all__ = [
    "band_pairs", "dfa", "etas_mixture", "etas_offspring", "etas_pairs", "etas_sequences",
    "etas_tree", "fmt_histogram", "fmt_model", "fmt_solver", "gaussians", "neighbour_search",
    "node_samples", "region_quadrature", "text_fields", "text_numbers", "text_times",
    "tree_building", "window_clusters",
]  # fmt: skip

VECTOR_KERNELS = (
    "dfa", "etas_mixture", "etas_offspring", "etas_pairs", "etas_sequences", "etas_tree",
    "fmt_solver", "gaussians",
)  # fmt: skip


def runnable_variants() -> list[str]:
    """The variants that were built and that the CPU can run, narrowest first."""
    supported = {"baseline": True, "avx2": cpu.has_avx2(), "avx512": cpu.has_avx512()}
    return [
        variant
        for variant, runs in supported.items()
        if runs and importlib.util.find_spec(f"{__name__}.dfa_{variant}")
    ]


def load(kernel: str, variant: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{kernel}_{variant}")


def _chosen_variant() -> str:
    runnable = runnable_variants()
    wanted = os.environ.get("NESPCORE_SIMD", "").strip().lower() or runnable[-1]
    if wanted not in runnable:
        raise ImportError(f"NESPCORE_SIMD is {wanted!r}, but this machine runs only {runnable}.")
    return wanted


VARIANT = _chosen_variant()

if TYPE_CHECKING:
    from . import dfa_baseline as dfa
    from . import etas_mixture_baseline as etas_mixture
    from . import etas_offspring_baseline as etas_offspring
    from . import etas_pairs_baseline as etas_pairs
    from . import etas_sequences_baseline as etas_sequences
    from . import etas_tree_baseline as etas_tree
    from . import fmt_solver_baseline as fmt_solver
    from . import gaussians_baseline as gaussians
else:
    globals().update({kernel: load(kernel, VARIANT) for kernel in VECTOR_KERNELS})
