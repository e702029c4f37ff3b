from .._checks import Floats, Integers

def build(points: Floats, order: Integers, starts: Integers, boxes: Floats) -> None: ...
def search(
    points: Floats,
    order: Integers,
    starts: Integers,
    boxes: Floats,
    leaf: Integers,
    weight: Floats,
    band: Integers,
    band_weight: Floats,
    source_time: Floats,
    arrivals: Integers,
    targets: Integers,
    target_time: Floats,
    d: float,
    radius: float,
    least_distance: float,
    latest: Floats,
    parent: Integers,
    log2_eta: Floats,
) -> None: ...
