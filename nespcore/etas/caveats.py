"""The reasons to doubt an ETAS fit."""

import numpy as np

from .result import EtasFit, model_of


def caveats(fit: EtasFit) -> list[str]:
    """What a user should know before trusting the fit."""
    messages = []
    if not fit.converged:
        messages.append(
            f"The ETAS fit did not converge in {fit.n_iterations} passes. Raise max_iterations, or "
            "check that the catalogue is complete above min_magnitude."
        )
    if fit.max_error > fit.tolerance:
        messages.append(
            f"The ETAS intensity is off by up to {fit.max_error:.2g}, above "
            f"tolerance={fit.tolerance:g}. tolerance=0 is exact."
        )
    if too_coarse(fit):
        messages.append(
            f"Most of the background's kernels rest on the least width, {fit.min_bandwidth:.3g} "
            "km. Faults thinner than that pass for triggering, and the background comes out too "
            'small. Try model="adaptive".'
        )
    causes = {
        "K": (
            "No triggering was found, so every event counts as background and the other "
            "parameters mean nothing."
        ),
        "D": (
            "Rounded or repeated epicentres do this; the probabilities of events that share a "
            "spot are then rough."
        ),
    }
    for name in fit.at_bound:
        cause = causes.get(
            name, "The catalogue says too little about it, or does not follow the model."
        )
        messages.append(
            f"The ETAS fit rests on a bound: {name} = {getattr(fit.params, name):.3g}. {cause}"
        )
    return messages


def too_coarse(fit: EtasFit) -> bool:
    """Whether the classic model's least width, and not the events, sets the map's resolution."""
    background = model_of(fit).background
    on_least = background.bandwidth <= fit.min_bandwidth
    # By weight, as the Gaussians on aftershocks are crowded but draw nothing.
    return fit.model == "classic" and bool(
        np.average(on_least, weights=background.probability) > 0.5
    )
