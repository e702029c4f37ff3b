from .._checks import Floats

def radial_weights(
    x: Floats,
    y: Floats,
    edges: Floats,
    first_log: float,
    spacing: float,
    weights: Floats,
) -> None: ...
