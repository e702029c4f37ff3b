"""The hundreds of events nearest to each node of a map, in time order.

A k-d tree would take longer than the fits, and give them by distance. Here the nodes are halved
again and again, and each half drops the events that it cannot need, which keeps their order.
"""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t

from order_statistics cimport select

cdef enum:
    BUCKETS = 512
    FEW_NODES = 4


cdef struct Search:
    const double* points
    const double* centres
    const int64_t* time
    const double* magnitude
    Py_ssize_t n_points, size, n_levels
    double reach, time_unit
    int32_t* lists  # of candidates, one for each level of halving
    double* squares  # of the candidates' distances
    double* spare
    double* magnitudes
    double* gaps
    int64_t* counts
    double* chords


def fill(const double[:, ::1] points, const int64_t[::1] time, const double[::1] magnitude,
         const double[:, ::1] centres, double reach, double time_unit, int32_t[::1] nodes,
         int32_t[:, ::1] lists, double[:, ::1] scratch, double[:, ::1] magnitudes,
         double[:, ::1] gaps, int64_t[::1] counts, double[::1] chords):
    """Fill the rows `nodes` of the last four arrays from the nearest points within the chord
    `reach`: their magnitudes, the time since the one before, their number, the longest chord.
    `nodes` is reordered."""
    cdef Py_ssize_t i, n = points.shape[0], size = magnitudes.shape[1]
    cdef Search s
    if not (points.shape[1] == centres.shape[1] == 3 and 0 < size == gaps.shape[1] <= n < 2**31
            and n == time.shape[0] == magnitude.shape[0] == lists.shape[1] == scratch.shape[1]
            and lists.shape[0] >= 3 and scratch.shape[0] == 2 and nodes.shape[0] > 0
            and centres.shape[0] == magnitudes.shape[0] == gaps.shape[0] == counts.shape[0]
            and centres.shape[0] == chords.shape[0]):
        raise ValueError("The shapes do not match.")
    for i in range(nodes.shape[0]):
        if not 0 <= nodes[i] < centres.shape[0]:
            raise ValueError("A node is out of range.")
    s = Search(&points[0, 0], &centres[0, 0], &time[0], &magnitude[0], n, size, lists.shape[0],
               reach, time_unit, &lists[0, 0], &scratch[0, 0], &scratch[1, 0], &magnitudes[0, 0],
               &gaps[0, 0], &counts[0], &chords[0])
    with nogil:
        for i in range(n):
            s.lists[i] = <int32_t>i
        visit(&s, &nodes[0], nodes.shape[0], 0, n)


cdef void visit(Search* s, int32_t* nodes, Py_ssize_t n_nodes, Py_ssize_t level,
                Py_ssize_t n) noexcept nogil:
    """Serve these nodes from the n candidates in the list of this level."""
    cdef int32_t* given = s.lists + level * s.n_points
    cdef int32_t* kept = given + s.n_points
    cdef double middle[3]
    cdef double spread = 0, bound
    cdef Py_ssize_t i, half = 0, n_kept = 0, axis = box(s, nodes, n_nodes, middle)
    for i in range(n_nodes):
        spread = max(spread, square(s.centres + 3 * nodes[i], middle))
    # No node's furthest event is further than the middle's, plus the way between the two.
    bound = min(sqrt(furthest_square(s, given, n, middle)) + sqrt(spread), s.reach) + sqrt(spread)
    bound *= bound * (1 + 1e-9)
    for i in range(n):
        kept[n_kept] = given[i]
        n_kept += s.squares[i] <= bound

    if n_nodes > FEW_NODES and level + 3 < s.n_levels:
        for i in range(n_nodes):
            if s.centres[3 * nodes[i] + axis] < middle[axis]:
                nodes[i], nodes[half] = nodes[half], nodes[i]
                half += 1
    if 0 < half < n_nodes:
        visit(s, nodes, half, level + 1, n_kept)
        visit(s, nodes + half, n_nodes - half, level + 1, n_kept)
    else:
        for i in range(n_nodes):
            serve(s, nodes[i], kept, n_kept, kept + s.n_points)


cdef Py_ssize_t box(Search* s, const int32_t* nodes, Py_ssize_t n, double* middle) noexcept nogil:
    """Set the middle of the box around the nodes, and return its longest axis."""
    cdef Py_ssize_t i, axis, longest = 0
    cdef double low, high, length = 0
    for axis in range(3):
        low, high = INFINITY, -INFINITY
        for i in range(n):
            low = min(low, s.centres[3 * nodes[i] + axis])
            high = max(high, s.centres[3 * nodes[i] + axis])
        middle[axis] = (low + high) / 2
        if high - low > length:
            length, longest = high - low, axis
    return longest


cdef void serve(Search* s, Py_ssize_t node, const int32_t* given, Py_ssize_t n,
                int32_t* taken) noexcept nogil:
    cdef double bound = min(furthest_square(s, given, n, s.centres + 3 * node), s.reach * s.reach)
    cdef double longest = 0
    cdef Py_ssize_t i, event, count = 0, n_within = 0, surplus
    cdef int64_t before = 0
    for i in range(n):
        taken[n_within] = <int32_t>i
        n_within += s.squares[i] <= bound
    surplus = n_within - s.size  # of points that tie for the last place
    for i in range(n_within):
        if surplus > 0 and s.squares[taken[i]] == bound:
            surplus -= 1
            continue
        event, longest = given[taken[i]], max(longest, s.squares[taken[i]])
        s.magnitudes[node * s.size + count] = s.magnitude[event]
        s.gaps[node * s.size + count] = (s.time[event] - before) / s.time_unit if count else 0
        before, count = s.time[event], count + 1
    s.counts[node], s.chords[node] = count, sqrt(longest)


cdef double furthest_square(Search* s, const int32_t* given, Py_ssize_t n,
                            const double* centre) noexcept nogil:
    """Set the candidates' squared distances, and return that of rank `size`.

    A histogram first finds the few values near that rank, without a branch to mispredict.
    """
    cdef int32_t histogram[BUCKETS]
    cdef double* squares = s.squares
    cdef double largest = 0, scale, value
    cdef Py_ssize_t i, bucket = 0, rank = s.size - 1, count = 0
    for i in range(n):
        squares[i] = value = square(s.points + 3 * <Py_ssize_t>given[i], centre)
        largest = max(largest, value)
    if n < s.size:
        return INFINITY
    scale = (BUCKETS - 1) / (largest + 1e-300)
    for i in range(BUCKETS):
        histogram[i] = 0
    for i in range(n):
        histogram[<Py_ssize_t>(squares[i] * scale)] += 1
    while rank >= histogram[bucket]:
        rank, bucket = rank - histogram[bucket], bucket + 1
    for i in range(n):
        if <Py_ssize_t>(squares[i] * scale) == bucket:
            s.spare[count] = squares[i]
            count += 1
    return select(s.spare, count, rank)


cdef inline double square(const double* a, const double* b) noexcept nogil:
    cdef double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2]
    return x * x + y * y + z * z
