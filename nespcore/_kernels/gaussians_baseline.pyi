from .._checks import Floats, Integers

def direct_sum(
    sources: Floats, height: Floats, runs: Integers, x: Floats, y: Floats, out: Floats
) -> None: ...
