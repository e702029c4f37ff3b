"""The triggered part of the ETAS intensity, summed over every pair."""

from libc.stdint cimport int64_t

from etas_block cimport (
    BLOCK, INVERSE_SIGMA, LOG_AMPLITUDE, SOURCE_ROWS, TERMS, TIME, W, X, Y, Target, add_moments,
    pair_terms,
)
from vector_math cimport single_exp2, single_log2, single_sum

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


def rough_sums(const float[:, ::1] sources, Py_ssize_t start, const int64_t[::1] n_earlier,
               float c, float p, float q, double[::1] out):
    """The rate alone, in single precision, at the events from `start` on.

    The rows are those of `pair_sums`, but the fourth holds what rounding took off the time, and the
    amplitude's logarithm is to base 2.
    """
    cdef Py_ssize_t k, j, i, first, size
    cdef float exponent[BLOCK]
    cdef float time, rest, x, y, dx, dy
    cdef const float* row[SOURCE_ROWS]
    if (sources.shape[0] != SOURCE_ROWS or n_earlier.shape[0] != out.shape[0]
            or not 0 <= start <= sources.shape[1] - out.shape[0]):
        raise ValueError("The shapes do not match.")
    with nogil:
        for k in range(out.shape[0]):
            j, first, out[k] = start + k, 0, 0
            time, x, y, rest = sources[TIME, j], sources[X, j], sources[Y, j], sources[3, j]
            while first < n_earlier[k]:
                size = min(<Py_ssize_t>BLOCK, <Py_ssize_t>n_earlier[k] - first)
                for i in range(SOURCE_ROWS):
                    row[i] = &sources[i, first]
                for i in range(size):
                    dx, dy = x - row[X][i], y - row[Y][i]
                    exponent[i] = (
                        row[LOG_AMPLITUDE][i]
                        - p * single_log2((time - row[TIME][i]) + (rest - row[3][i]) + c)
                        - q * single_log2(<float>1 + (dx * dx + dy * dy) * row[INVERSE_SIGMA][i]))
                for i in range(size):
                    exponent[i] = single_exp2(exponent[i])
                out[k] += single_sum(size, exponent)
                first += size


def strong_pairs(const double[:, ::1] sources, const int64_t[::1] targets,
                 const int64_t[::1] n_earlier, double c, double p, double q,
                 const double[::1] floor, int64_t[:, ::1] pairs, double[::1] weights):
    """List (k, source) and the weight wherever it reaches `floor[k]`. Returns their number."""
    cdef Py_ssize_t k, i, first, size, found = 0
    cdef double terms[TERMS]
    cdef Target target
    with nogil:
        for k in range(targets.shape[0]):
            target = target_at(sources, targets[k], c, p, q)
            first = 0
            while first < n_earlier[k]:
                size = min(<Py_ssize_t>BLOCK, <Py_ssize_t>n_earlier[k] - first)
                pair_terms(target, &sources[0, first], sources.shape[1], size, terms)
                for i in range(size):
                    if terms[W + i] >= floor[k] and found < weights.shape[0]:
                        pairs[found, 0], pairs[found, 1] = k, first + i
                        weights[found] = terms[W + i]
                        found += 1
                first += size
    return found
