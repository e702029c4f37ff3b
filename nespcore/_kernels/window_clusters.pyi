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
