"""The F-M-T or F-M-T-D histogram, with nonzero backward summation."""

from cpython.bytearray cimport PyByteArray_FromStringAndSize
from libc.stdlib cimport free

from fmt_bins cimport Bin, Sample, Survey, populated_bins, survey


cdef class Rows:
    """Magnitudes, interevent times and perhaps distances, surveyed in one pass."""

    cdef const double[::1] magnitude, time, distance
    cdef Sample sample
    cdef Survey seen
    cdef readonly bint valid
    cdef readonly Py_ssize_t count
    cdef readonly double largest_magnitude, longest_time, total_time, total_distance

    def __init__(self, const double[::1] magnitude, const double[::1] time,
                 const double[::1] distance, double lower_edge):
        if not 0 < magnitude.shape[0] == time.shape[0] or (
                distance is not None and distance.shape[0] != time.shape[0]):
            raise ValueError("The shapes do not match.")
        self.magnitude, self.time, self.distance = magnitude, time, distance
        self.sample.distance = NULL
        if distance is not None:
            self.sample.distance = &distance[0]
        self.sample.magnitude, self.sample.time = &magnitude[0], &time[0]
        self.sample.length, self.sample.lower_edge = time.shape[0], lower_edge
        with nogil:
            self.seen = survey(self.sample)
        self.valid, self.count = self.seen.valid, self.seen.count
        self.largest_magnitude = self.seen.largest_magnitude
        self.longest_time, self.total_time = self.seen.longest_time, self.seen.total_time
        self.total_distance = self.seen.total_distance

    def bins(self, double magnitude_step, double time_step, double distance_step):
        """The bytes of a float64 table: row, column, layer, count and backward sum of each bin."""
        cdef Bin* bins = NULL
        cdef Py_ssize_t found
        cdef Sample sample = self.sample
        if not (self.valid and self.count and magnitude_step > 0 and time_step >= 0
                and (distance_step > 0 or sample.distance == NULL)):
            raise ValueError("These rows cannot be binned.")
        sample.magnitude_step, sample.distance_step = magnitude_step, distance_step
        try:
            with nogil:
                found = populated_bins(sample, self.seen, time_step, &bins)
            if found < 0:
                raise MemoryError
            return PyByteArray_FromStringAndSize(<char*>bins, found * sizeof(Bin))
        finally:
            free(bins)
