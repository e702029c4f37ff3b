from .._checks import Floats

FAN_OUT: int

def direct_sum(
    sources: Floats,
    height: Floats,
    boxes: Floats,
    larger_boxes: Floats,
    cutoff: float,
    single: bool,
    x: Floats,
    y: Floats,
    out: Floats,
) -> None: ...
def spread(sources: Floats, height: Floats, work: Floats, grid: Floats) -> None: ...
def gather(grid: Floats, places: Floats, width: float, work: Floats, out: Floats) -> None: ...
