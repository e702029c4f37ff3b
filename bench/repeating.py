"""Repeating a random trial on fresh seeds. REPEATS in the environment scales the effort."""

import os
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

SEED = np.random.SeedSequence(int(os.environ["SEED"]) if "SEED" in os.environ else None)
EFFORT = float(os.environ.get("REPEATS", 1))


def outcomes(trial: Callable[[np.random.Generator], Any], count: int) -> list[Any]:
    seeds = map(np.random.default_rng, SEED.spawn(round(count * EFFORT)))
    size = int(os.environ["PROCESSES"]) if "PROCESSES" in os.environ else None
    with ProcessPoolExecutor(size, initializer=warnings.simplefilter, initargs=("ignore",)) as pool:
        return list(pool.map(trial, seeds))


def repeat(trial: Callable[[np.random.Generator], object], count: int) -> np.ndarray:
    return np.array(outcomes(trial, count), dtype=float)
