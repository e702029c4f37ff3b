from .._checks import Floats, Integers

def pair_sums(
    sources: Floats,
    targets: Integers,
    n_earlier: Integers,
    c: float,
    p: float,
    q: float,
    out: Floats,
) -> None: ...
def search(
    sources: Floats,
    position: Integers,
    boxes: Floats,
    targets: Integers,
    n_earlier: Integers,
    c: float,
    p: float,
    q: float,
    floor: Floats,
    only_strongest: bool,
    pairs: Integers,
    rates: Floats,
) -> int: ...
