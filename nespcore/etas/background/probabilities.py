"""The fixed point of the background probabilities φ."""

from collections.abc import Callable

import numpy as np

from ..._checks import Floats

SMALLEST = 1e-100
ROUGH = 1e-2  # a tolerance that one event in `_STRAGGLERS` may miss
_STRAGGLERS = 2000
_MEMORY = 6
_MAX_ITERATIONS = 300


def updated(probability: Floats, background: Floats, own_peak: Floats, triggered: Floats) -> Floats:
    """One step towards the fixed point, exact in each event's own Gaussian.

    With b the background less the event's own share, φ = (b + g·φ)/(b + g·φ + τ) is a quadratic.
    Plain substitution would crawl for an isolated event whose g is close to τ.
    """
    others = np.maximum(background - own_peak * probability, 1e-12 * background)
    linear = others + triggered - own_peak
    root = np.hypot(linear, 2 * np.sqrt(own_peak * others))
    # The two forms of the root avoid cancellation on either side.
    numerator = np.where(linear > 0, 2 * others, root - linear)
    return np.clip(numerator / np.where(linear > 0, linear + root, 2 * own_peak), SMALLEST, 1)


def fixed_point(
    update: Callable[[Floats], Floats], start: Floats, tolerance: float
) -> tuple[Floats, bool]:
    """Iterate on ln φ with Anderson acceleration (Walker & Ni 2011, doi:10.1137/10078356X).

    Returns the last argument of `update`, and whether it moved by less than the tolerance.
    """
    probability, last_size = start, np.inf
    spared = len(start) // _STRAGGLERS if tolerance >= ROUGH else 0
    images: list[Floats] = []
    residuals: list[Floats] = []
    for _ in range(_MAX_ITERATIONS):
        evaluated, image = probability, update(probability)
        if np.count_nonzero(~(np.abs(image - probability) < tolerance)) <= spared:
            return evaluated, True
        # Weighting by φ keeps events that are surely triggered from steering the mixture.
        residual = np.log(image / probability) * np.sqrt(np.maximum(image, probability))
        size = float(np.sum(residual**2))
        keep = 0 if size > 2 * last_size else _MEMORY
        images = [*images[len(images) - min(keep, len(images)) :], np.log(image)]
        residuals = [*residuals[len(residuals) - len(images) + 1 :], residual]
        last_size = size
        gram = np.einsum("in,jn->ij", residuals, residuals)
        mixture = np.linalg.solve(gram + np.diag(1e-8 * np.diag(gram) + 1e-300), np.ones(len(gram)))
        leap = np.einsum("i,in->n", mixture / mixture.sum(), images) - images[-1]
        probability = np.clip(image * np.exp(np.clip(leap, -2, 2)), SMALLEST, 1)
    return evaluated, False
