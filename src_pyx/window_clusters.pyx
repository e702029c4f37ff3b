"""Window declustering: each mainshock takes the unassigned events inside its window."""

from libc.stdint cimport int64_t


cdef inline Py_ssize_t first_from(const int64_t* time, Py_ssize_t low, Py_ssize_t high,
                                  int64_t earliest) noexcept nogil:
    cdef Py_ssize_t middle
    while low < high:
        middle = (low + high) >> 1
        if time[middle] < earliest:
            low = middle + 1
        else:
            high = middle
    return low


def assign(const int64_t[::1] time, const double[:, ::1] points, const int64_t[::1] strip_starts,
           const int64_t[::1] visits, const int64_t[:, ::1] windows,
           const double[::1] squared_chord, int64_t[::1] mainshock):
    """Give each event, where `mainshock` is negative, the position of its mainshock.

    Events are sorted by strip of latitude, then by time; `points` are their unit vectors. The
    window of event `visits[k]` is `squared_chord[k]` and the column k of `windows`: its earliest
    and latest time, and its first and last strip.
    """
    cdef Py_ssize_t k, event, strip, other, stop
    cdef double dx, dy, dz
    with nogil:
        for k in range(visits.shape[0]):
            event = visits[k]
            if mainshock[event] >= 0:
                continue
            mainshock[event] = event
            for strip in range(windows[2, k], windows[3, k] + 1):
                stop = strip_starts[strip + 1]
                other = first_from(&time[0], strip_starts[strip], stop, windows[0, k])
                while other < stop and time[other] <= windows[1, k]:
                    if mainshock[other] < 0:
                        dx = points[other, 0] - points[event, 0]
                        dy = points[other, 1] - points[event, 1]
                        dz = points[other, 2] - points[event, 2]
                        if dx * dx + dy * dy + dz * dz <= squared_chord[k]:
                            mainshock[other] = event
                    other += 1
