"""The exact search for each event's nearest earlier neighbour in time, space and magnitude.

A k-d tree divides space alone. Events enter it in time order, and each node remembers its latest
event in each band of magnitude. With the distance to the node's box, that bounds η from below.
Node k has the children 2k and 2k + 1, and the leaves share the events evenly.
"""

from libc.math cimport INFINITY, asin, log2, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

cdef enum:
    AXES = 4  # x, y and z of the epicentre, and the depth, in km

cdef struct Search:
    const double* points
    const double* boxes
    const int64_t* order
    const int64_t* starts
    const double* time
    const double* weight
    const double* band_weight
    double* latest
    Py_ssize_t leaves, bands, own, parent
    double half_d, diameter, least_square, now, best


cdef inline double log2_from_below(double x) noexcept nogil:
    """A float's bits join the powers of 2 by straight lines, at most 0.09 under the logarithm."""
    cdef int64_t bits
    memcpy(&bits, &x, 8)
    return bits * (1.0 / 4503599627370496.0) - 1023.000000001


cdef inline double rough_log_eta(const Search* s, double wait, double square) noexcept nogil:
    return log2_from_below(wait) + s.half_d * log2_from_below(max(square, s.least_square))


cdef inline double bound(const Search* s, Py_ssize_t node) noexcept nogil:
    """No event of the node has a lower log2 η, as a chord is never longer than its arc."""
    cdef const double* box = s.boxes + 2 * AXES * node
    cdef const double* point = s.points + AXES * s.own
    cdef double gap, square = 0, wait = INFINITY
    cdef Py_ssize_t k
    for k in range(s.bands):
        wait = min(wait, (s.now - s.latest[s.bands * node + k]) * s.band_weight[k])
    if wait == INFINITY:
        return INFINITY
    for k in range(AXES):
        gap = point[k] - min(max(point[k], box[k]), box[AXES + k])
        square += gap * gap
    return rough_log_eta(s, wait, square)


cdef inline void scan(Search* s, Py_ssize_t leaf) noexcept nogil:
    cdef const double* point = s.points + AXES * s.own
    cdef const double* other
    cdef double wait, chord_square, depth_square, arc, value
    cdef Py_ssize_t k
    for k in range(s.starts[leaf], s.starts[leaf + 1]):
        other = s.points + AXES * k
        # A source that is not earlier waits for ever; a branch here would be mispredicted.
        wait = (s.now - s.time[k]) * s.weight[k]
        wait = wait if wait > 0 else INFINITY
        chord_square = ((point[0] - other[0]) * (point[0] - other[0])
                        + (point[1] - other[1]) * (point[1] - other[1])
                        + (point[2] - other[2]) * (point[2] - other[2]))
        depth_square = (point[3] - other[3]) * (point[3] - other[3])
        if rough_log_eta(s, wait, chord_square + depth_square) > s.best:
            continue
        if wait == INFINITY or k == s.own:
            continue
        arc = s.diameter * asin(min(sqrt(chord_square) / s.diameter, 1.0))
        value = log2(wait) + s.half_d * log2(max(arc * arc + depth_square, s.least_square))
        if value < s.best or (value == s.best and s.order[k] < s.parent):
            s.best, s.parent = value, s.order[k]


cdef void descend(Search* s, Py_ssize_t node) noexcept nogil:
    if node >= s.leaves:
        scan(s, node - s.leaves)
        return
    cdef double left = bound(s, 2 * node), right = bound(s, 2 * node + 1)
    cdef Py_ssize_t nearer = 2 * node + (right < left)
    if min(left, right) < s.best:
        descend(s, nearer)
        if max(left, right) < s.best:
            descend(s, nearer ^ 1)


cdef void partition(double* points, int64_t* order, Py_ssize_t low, Py_ssize_t high,
                    Py_ssize_t middle, Py_ssize_t axis) noexcept nogil:
    """Hoare's selection, on the rows from `low` to `high`, both included."""
    cdef Py_ssize_t i, j, k
    cdef double pivot
    while low < high:
        i, j, pivot = low, high, points[AXES * middle + axis]
        while i <= j:
            while points[AXES * i + axis] < pivot:
                i += 1
            while points[AXES * j + axis] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                for k in range(AXES):
                    points[AXES * i + k], points[AXES * j + k] = (
                        points[AXES * j + k], points[AXES * i + k])
                i, j = i + 1, j - 1
        if j < middle:
            low = i
        if middle < i:
            high = j


cdef void grow(double* points, int64_t* order, const int64_t* starts, double* boxes,
               Py_ssize_t node, Py_ssize_t leaves) noexcept nogil:
    """`starts` begins at the first of the node's `leaves`."""
    cdef double* box = boxes + 2 * AXES * node
    cdef Py_ssize_t i, k, widest = 0, half = leaves // 2
    for k in range(AXES):
        box[k], box[AXES + k] = INFINITY, -INFINITY
    for i in range(starts[0], starts[leaves]):
        for k in range(AXES):
            box[k] = min(box[k], points[AXES * i + k])
            box[AXES + k] = max(box[AXES + k], points[AXES * i + k])
    if half:
        for k in range(1, AXES):
            if box[AXES + k] - box[k] > box[AXES + widest] - box[widest]:
                widest = k
        partition(points, order, starts[0], starts[leaves] - 1, starts[half], widest)
        grow(points, order, starts, boxes, 2 * node, half)
        grow(points, order, starts + half, boxes, 2 * node + 1, half)


def build(double[:, ::1] points, int64_t[::1] order, const int64_t[::1] starts,
          double[:, ::1] boxes):
    """Put `points` and `order` in the tree's order, and fill in each node's two corners.

    Leaf k begins at `starts[k]`, and the number of leaves is a power of 2.
    """
    with nogil:
        grow(&points[0, 0], &order[0], &starts[0], &boxes[0, 0], 1, starts.shape[0] - 1)


def search(const double[:, ::1] points, const int64_t[::1] order, const int64_t[::1] starts,
           const double[:, ::1] boxes, const int64_t[::1] leaf, const double[::1] weight,
           const int64_t[::1] band, const double[::1] band_weight, const double[::1] source_time,
           const int64_t[::1] arrivals, const int64_t[::1] targets, const double[::1] target_time,
           double d, double radius, double least_distance, double[:, ::1] latest,
           int64_t[::1] parent, double[::1] log2_eta):
    """For each target, the other event with the least Δt·weight·r^d, or −1 and infinity.

    Arrays of events are in the tree's order, and `parent` gets a value of `order`, the lowest of
    equals. `arrivals` and `targets` are positions in the tree, by rising time. An event that is no
    source has an infinite `source_time`. `band_weight` is the least weight in each band, and
    `latest`, with a row a node and a column a band, comes filled with −∞.
    """
    cdef Search s
    cdef Py_ssize_t k, node, source, arrived = 0
    s.points, s.boxes, s.order, s.starts = &points[0, 0], &boxes[0, 0], &order[0], &starts[0]
    s.time, s.weight, s.band_weight = &source_time[0], &weight[0], &band_weight[0]
    s.latest, s.leaves, s.bands = &latest[0, 0], starts.shape[0] - 1, band_weight.shape[0]
    s.half_d, s.diameter, s.least_square = d / 2, 2 * radius, least_distance * least_distance
    with nogil:
        for k in range(targets.shape[0]):
            s.own, s.now, s.parent, s.best = targets[k], target_time[k], -1, INFINITY
            while arrived < arrivals.shape[0] and source_time[arrivals[arrived]] < s.now:
                source = arrivals[arrived]
                node = s.leaves + leaf[source]
                while node:
                    latest[node, band[source]] = source_time[source]
                    node >>= 1
                arrived += 1
            # Outwards from the target's own leaf, so that a good candidate comes early.
            node = s.leaves + leaf[s.own]
            scan(&s, node - s.leaves)
            while node > 1:
                if bound(&s, node ^ 1) < s.best:
                    descend(&s, node ^ 1)
                node >>= 1
            parent[k], log2_eta[k] = s.parent, s.best
