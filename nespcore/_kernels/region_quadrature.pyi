from .._checks import Floats

def radial_weights(
    x: Floats,
    y: Floats,
    bandwidth: Floats,
    edges: Floats,
    first_log: float,
    spacing: float,
    weights: Floats,
    gaussian_mass: Floats,
) -> None: ...
