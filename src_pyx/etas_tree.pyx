"""The triggered part of the ETAS intensity, with far groups of sources summed as one."""

from libc.math cimport log2, sqrt
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from etas_block cimport BLOCK, SOURCE_ROWS, TERMS, Target, add_moments, pair_terms
from source_tree cimport BOTTOM, DEEPEST, LEAF, POINTS, Node
from vector_math cimport rough_log2

cdef struct Walk:
    Target target
    const Node* nodes
    const double* points
    const double* events
    const int32_t* order
    # What decides which nodes are opened. It does not change with the target's parameters.
    float c, p, q, log_allowed
    double running_share, widest_block
    Py_ssize_t n_moments, filled, n_terms
    double* sums
    double sources[SOURCE_ROWS * BLOCK]
    double terms[TERMS]


cdef inline bint is_far(const Walk* walk, const Node* node) noexcept nogil:
    """Whether the third-order error, at the node's closest approach, is small enough."""
    cdef float x = <float>walk.target.x, y = <float>walk.target.y, zero = 0, one = 1
    cdef float dx = max(max(node.west - x, x - node.east), zero)
    cdef float dy = max(max(node.south - y, y - node.north), zero)
    cdef float squared = dx * dx + dy * dy + node.least_sigma
    cdef float lag = <float>(walk.target.time - node.latest) + walk.c
    cdef float size = 2 * node.reach / <float>sqrt(squared) + node.duration / lag
    cdef float error = min(size * size * size + node.sigma_error / squared, one)
    return (walk.target.time > node.latest) & (
        node.log_weight + rough_log2(error) - walk.p * rough_log2(lag)
        - walk.q * rough_log2(squared) <= walk.log_allowed)


cdef void flush(Walk* walk) noexcept nogil:
    pair_terms(walk.target, walk.sources, BLOCK, walk.filled, walk.terms)
    add_moments(walk.terms, walk.filled, walk.n_moments, walk.sums)
    walk.n_terms += walk.filled
    walk.filled = 0
    if walk.running_share:
        walk.log_allowed = <float>log2(walk.running_share * walk.sums[0] + 1e-300)


cdef inline void add_node(Walk* walk, Py_ssize_t index) noexcept nogil:
    cdef int row
    if walk.filled + POINTS > BLOCK:
        flush(walk)
    cdef double* slot = walk.sources + walk.filled
    cdef const double* points = walk.points + 7 * POINTS * index
    for row in range(SOURCE_ROWS):
        memcpy(slot + row * BLOCK, points + row * POINTS, POINTS * sizeof(double))
    walk.filled += POINTS


cdef inline void add_events(Walk* walk, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
    cdef Py_ssize_t k
    cdef int row
    cdef const double* event
    if walk.filled + stop - first > BLOCK:
        flush(walk)
    cdef double* slot = walk.sources + walk.filled - first
    for k in range(first, stop):
        event = walk.events + SOURCE_ROWS * <Py_ssize_t>walk.order[k]
        for row in range(SOURCE_ROWS):
            slot[row * BLOCK + k] = event[row]
    walk.filled += stop - first


cdef void descend(Walk* walk, Py_ssize_t root) noexcept nogil:
    cdef Py_ssize_t pending[DEEPEST + 40]
    cdef Py_ssize_t count = 1, index
    cdef const Node* node
    pending[0] = root
    while count:
        count -= 1
        index = pending[count]
        node = walk.nodes + index
        if is_far(walk, node):
            add_node(walk, index)
            continue
        if node.stop - node.middle > LEAF:
            pending[count], count = index + node.second, count + 1
        else:
            add_events(walk, node.middle, node.stop)
        if node.middle - node.first > LEAF:
            pending[count], count = index + 1, count + 1
        else:
            add_events(walk, node.first, node.middle)


cdef void add_block(Walk* walk, const int32_t[:, ::1] roots, int level,
                    Py_ssize_t block) noexcept nogil:
    cdef const Node* root = walk.nodes + roots[level, block]
    cdef double lag = walk.target.time - root.latest + walk.c
    if level and root.latest - root.earliest > walk.widest_block * lag and not is_far(walk, root):
        add_block(walk, roots, level - 1, 2 * block + 1)
        add_block(walk, roots, level - 1, 2 * block)
    else:
        descend(walk, roots[level, block])


def tree_sums(const double[:, ::1] events, const unsigned char[:, ::1] nodes,
              const double[:, :, ::1] points, const int32_t[::1] order,
              const int32_t[:, ::1] roots, const int64_t[::1] targets,
              const int64_t[::1] n_earlier, const double[::1] log_allowed,
              const double[::1] opening, double c, double p, double q, double[:, ::1] out):
    """Add the moments at each of `targets` to its row of `out`. Returns the terms summed.

    `events` has a row for each, as `etas_pairs` has a column. `opening` is the c, p and q that
    errors are estimated with; a share of the sum so far to allow in place of `log_allowed`, or 0;
    and the longest block relative to its lag. `order` starts with the events in their own order.
    """
    cdef Walk walk
    cdef Py_ssize_t k, j, block, whole
    cdef int level
    if not (events.shape[1] == SOURCE_ROWS and out.shape[1] in (1, 7, 28) and nodes.shape[0]
            and events.shape[0] == n_earlier.shape[0] == log_allowed.shape[0] == out.shape[0]):
        raise ValueError("The shapes do not match.")
    walk.nodes, walk.points = <const Node*>&nodes[0, 0], &points[0, 0, 0]
    walk.events, walk.order = &events[0, 0], &order[0]
    walk.c, walk.p, walk.q, walk.running_share = opening[0], opening[1], opening[2], opening[3]
    walk.widest_block, walk.n_moments, walk.filled, walk.n_terms = opening[4], out.shape[1], 0, 0
    walk.target.c, walk.target.p, walk.target.q = c, p, q
    with nogil:
        for k in range(targets.shape[0]):
            j = targets[k]
            walk.target.time, walk.target.x = events[j, 0], events[j, 1]
            walk.target.y, walk.sums, walk.log_allowed = events[j, 2], &out[j, 0], log_allowed[j]
            whole = n_earlier[j] // BOTTOM
            add_events(&walk, whole * BOTTOM, n_earlier[j])
            if walk.running_share:
                flush(&walk)
            for level in range(roots.shape[0] - 1):
                if whole & 1:
                    add_block(&walk, roots, level, whole - 1)
                whole >>= 1
            for block in range(whole - 1, -1, -1):
                add_block(&walk, roots, <int>roots.shape[0] - 1, block)
            flush(&walk)
    return walk.n_terms
