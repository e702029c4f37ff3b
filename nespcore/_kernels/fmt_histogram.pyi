from .._checks import Floats

class Rows:
    valid: bool
    count: int
    largest_magnitude: float
    longest_time: float
    total_time: float
    total_distance: float
    def __init__(
        self, magnitude: Floats, time: Floats, distance: Floats | None, lower_edge: float
    ) -> None: ...
    def bins(self, magnitude_step: float, time_step: float, distance_step: float) -> bytearray: ...
