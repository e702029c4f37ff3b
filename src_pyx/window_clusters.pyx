"""Clusters from windows in space and time: fixed ones, and Reasenberg's, which grow."""

from libc.math cimport asin, sqrt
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


# The rows of a table of clusters. A cluster has the number of one of its members, under which its
# SIZE and its LARGEST event stand. NEXT joins its members in a ring.
cdef enum:
    CLUSTER, LARGEST, NEXT, SIZE, CLUSTER_ROWS

# The columns of an event. X, Y and Z are its epicentre's unit vector.
cdef enum:
    X, Y, Z, DEPTH, MAGNITUDE, OWN_REACH, CRACK_RADIUS, WAIT_FACTOR, EVENT_COLUMNS


cdef void merge(int64_t[:, ::1] clusters, const double[:, ::1] events,
                int64_t kept, int64_t lost) noexcept nogil:
    """Renumbering the smaller cluster keeps the cost of all merges within N·log N."""
    if clusters[SIZE, kept] < clusters[SIZE, lost]:
        kept, lost = lost, kept
    cdef int64_t member = lost
    while clusters[CLUSTER, member] == lost:
        clusters[CLUSTER, member] = kept
        member = clusters[NEXT, member]
    clusters[NEXT, kept], clusters[NEXT, lost] = clusters[NEXT, lost], clusters[NEXT, kept]
    clusters[SIZE, kept] += clusters[SIZE, lost]
    cdef int64_t early = min(clusters[LARGEST, kept], clusters[LARGEST, lost])
    cdef int64_t late = max(clusters[LARGEST, kept], clusters[LARGEST, lost])
    clusters[LARGEST, kept] = late if events[late, MAGNITUDE] > events[early, MAGNITUDE] else early


cdef inline bint is_within(const double* one, const double* other, double reach,
                           double earth_radius) noexcept nogil:
    cdef double dx = one[X] - other[X], dy = one[Y] - other[Y], dz = one[Z] - other[Z]
    cdef double squared_chord = dx * dx + dy * dy + dz * dz, down = one[DEPTH] - other[DEPTH]
    cdef double room = reach * reach - (down * down if down == down else 0)
    # The chord is shorter than the arc, and turns nearly every pair away at less cost.
    if earth_radius * earth_radius * squared_chord > room:
        return False
    cdef double arc = 2 * earth_radius * asin(min(sqrt(squared_chord) / 2, 1.0))
    return arc * arc <= room


def link(const int64_t[::1] time, const double[:, ::1] events, Py_ssize_t start, Py_ssize_t stop,
         double min_wait, double max_wait, double max_distance, double earth_radius,
         int64_t[:, ::1] clusters):
    """Link the events from `start` to `stop` to later ones, by Reasenberg's rule.

    Events are in time order, and waits are in the unit of `time`. Before the first call, each event
    is a cluster of its own. A pair that lacks a depth is judged by its epicentres.
    """
    cdef Py_ssize_t n = time.shape[0], i, j, end
    cdef int64_t own, largest
    cdef double wait, reach
    if not (events.shape[0] == clusters.shape[1] == n and events.shape[1] == EVENT_COLUMNS
            and clusters.shape[0] == CLUSTER_ROWS and 0 <= start <= stop <= n):
        raise ValueError("The shapes do not match.")
    with nogil:
        for i in range(start, stop):
            own = clusters[CLUSTER, i]
            largest = clusters[LARGEST, own]
            wait = events[largest, WAIT_FACTOR] * (time[i] - time[largest])
            wait = min(max(wait, min_wait), max_wait)
            end = first_from(&time[0], i + 1, n, time[i] + <int64_t>wait + 1)
            reach = events[i, OWN_REACH]
            if clusters[SIZE, own] > 1:
                reach += events[largest, CRACK_RADIUS]
            for j in range(i + 1, end):
                if clusters[CLUSTER, j] != own and is_within(
                        &events[i, 0], &events[j, 0], min(reach, max_distance), earth_radius):
                    merge(clusters, events, own, clusters[CLUSTER, j])
                    own = clusters[CLUSTER, i]
                    reach = events[i, OWN_REACH] + events[clusters[LARGEST, own], CRACK_RADIUS]
