"""The triggered part of the ETAS intensity, summed over every pair or searched for parents."""

from libc.math cimport log
from libc.stdint cimport int64_t

from etas_block cimport BLOCK, SOURCE_ROWS, TERMS, TIME, W, X, Y, Target, add_moments, pair_terms

# Sources are taken a stretch at a time, which stays in the cache while every target visits it.
cdef enum:
    STRETCH = 16 * BLOCK


cdef inline Target target_at(const double[:, ::1] sources, Py_ssize_t j,
                             double c, double p, double q) noexcept nogil:
    cdef Target target
    target.time, target.x, target.y = sources[TIME, j], sources[X, j], sources[Y, j]
    target.c, target.p, target.q = c, p, q
    return target


def pair_sums(const double[:, ::1] sources, const int64_t[::1] targets,
              const int64_t[::1] n_earlier, double c, double p, double q, double[:, ::1] out):
    """Add to `out[k]` the moments at event `targets[k]` from the first `n_earlier[k]` events."""
    cdef Py_ssize_t n = sources.shape[1], k, stretch = 0, first, stop, size
    cdef double terms[TERMS]
    cdef Target target
    if (sources.shape[0] != SOURCE_ROWS or out.shape[1] not in (1, 7, 28)
            or not targets.shape[0] == n_earlier.shape[0] == out.shape[0]):
        raise ValueError("The shapes do not match.")
    with nogil:
        while stretch < n:
            for k in range(targets.shape[0]):
                target = target_at(sources, targets[k], c, p, q)
                first, stop = stretch, min(stretch + STRETCH, <Py_ssize_t>n_earlier[k])
                while first < stop:
                    size = min(<Py_ssize_t>BLOCK, stop - first)
                    pair_terms(target, &sources[0, first], n, size, terms)
                    add_moments(terms, size, out.shape[1], &out[k, 0])
                    first += size
            stretch += STRETCH


# A node of the search tree. The rate of a source is weight·(σ + r²)^(−q)·(Δt + c)^(−p).
cdef struct Box:
    double first, west, south, least_sigma  # `first` is its earliest event's position
    double latest, east, north, log_weight

cdef enum:
    DEEPEST = 64


cdef inline double log_bound(const Box* box, Target target) noexcept nogil:
    """No source in the box has a higher log rate. The last term covers rounding."""
    cdef double dx = max(box.west - target.x, target.x - box.east, 0.0)
    cdef double dy = max(box.south - target.y, target.y - box.north, 0.0)
    return (box.log_weight - target.p * log(max(target.time - box.latest, 0.0) + target.c)
            - target.q * log(box.least_sigma + dx * dx + dy * dy) + 1e-9)


def search(const double[:, ::1] sources, const int64_t[::1] position, const double[:, ::1] boxes,
           const int64_t[::1] targets, const int64_t[::1] n_earlier, double c, double p, double q,
           const double[::1] floor, bint only_strongest, int64_t[:, ::1] pairs, double[::1] rates):
    """List (k, a source's position) and the rate, wherever that reaches `floor[k]`.

    Returns their number, which may be more than there was room for. With `only_strongest`, a target
    has at most one: the earliest of equals.

    Box 1 holds all the sources, and box i those of 2i and 2i + 1. The sources come leaf by leaf,
    and within a leaf by their `position` in time. `targets` are columns of `sources`.
    """
    cdef Py_ssize_t n = sources.shape[1], n_leaves = boxes.shape[0] // 2
    cdef Py_ssize_t k, i, node, top, first, size, slot, found = 0
    cdef Py_ssize_t stack[DEEPEST]
    cdef double bounds[DEEPEST]
    cdef double terms[TERMS]
    cdef double least, log_least, rate
    cdef int64_t strongest
    cdef Target target
    if not (sources.shape[0] == SOURCE_ROWS and position.shape[0] == n
            and boxes.shape[1] * sizeof(double) == sizeof(Box) and 0 < n <= BLOCK * n_leaves
            and targets.shape[0] == n_earlier.shape[0] == floor.shape[0]
            and pairs.shape[0] == rates.shape[0] and pairs.shape[1] == 2):
        raise ValueError("The shapes do not match.")
    cdef Py_ssize_t leaf_size = n // n_leaves
    cdef const Box* box = <const Box*>&boxes[0, 0]
    with nogil:
        for k in range(targets.shape[0]):
            target = target_at(sources, targets[k], c, p, q)
            least, log_least, strongest = floor[k], log(floor[k]), -1
            stack[0], bounds[0], top = 1, log_least, 1
            while top:
                top -= 1
                node = stack[top]
                if bounds[top] < log_least:
                    continue
                if node < n_leaves:
                    # The later half goes on top: it is the likelier to raise the floor.
                    for i in range(2 * node, 2 * node + 2):
                        if box[i].first < n_earlier[k]:
                            stack[top], bounds[top] = i, log_bound(box + i, target)
                            top += 1
                    continue
                first, size = (node - n_leaves) * leaf_size, 0
                while size < leaf_size and position[first + size] < n_earlier[k]:
                    size += 1
                pair_terms(target, &sources[0, first], n, size, terms)
                for i in range(size):
                    rate = terms[W + i]
                    if rate < least or (rate == least and 0 <= strongest < position[first + i]):
                        continue
                    if strongest < 0:
                        found += 1
                    if only_strongest:
                        least, log_least, strongest = rate, log(rate), position[first + i]
                    slot = found - 1
                    if slot < rates.shape[0]:
                        pairs[slot, 0], pairs[slot, 1], rates[slot] = k, position[first + i], rate
    return found
