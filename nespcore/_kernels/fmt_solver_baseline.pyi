from .._checks import Floats, Integers

def fit_samples(
    magnitude: Floats,
    time: Floats,
    ranges: Integers,
    lower_edge: Floats,
    magnitude_step: float,
    time_step: float,
    starts: Floats,
    bounds: Floats,
    smoothing: Floats,
    out: Floats,
) -> None: ...
