from .._checks import Floats

class Rows:
    valid: bool
    count: int
    largest_magnitude: float
    longest_time: float
    total_time: float
    def __init__(self, magnitude: Floats, time: Floats, lower_edge: float) -> None: ...
    def bins(self, magnitude_step: float, time_step: float) -> bytearray: ...
