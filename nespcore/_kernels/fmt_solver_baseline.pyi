from .._checks import Floats, Integers

def fit_samples(
    magnitude: Floats,
    time: Floats,
    distance: Floats | None,
    ranges: Integers,
    lower_edge: Floats,
    magnitude_step: float,
    time_step: float,
    distance_step: float,
    starts: Floats,
    bounds: Floats,
    smoothing: Floats,
    out: Floats,
) -> None: ...
