from .._checks import Floats, Integers

def assign(
    time: Integers,
    points: Floats,
    strip_starts: Integers,
    visits: Integers,
    windows: Integers,
    squared_chord: Floats,
    mainshock: Integers,
) -> None: ...
def link(
    time: Integers,
    events: Floats,
    start: int,
    stop: int,
    min_wait: float,
    max_wait: float,
    max_distance: float,
    earth_radius: float,
    clusters: Integers,
) -> None: ...
