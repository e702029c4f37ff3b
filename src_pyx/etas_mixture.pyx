"""The ETAS likelihood on each event's expansion. nespcore/etas/fitting/likelihood.py explains it.

An expansion has a row for the value, six for the gradient and 21 for the Hessian's upper triangle.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint8_t

from vector_math cimport add_dots, dot, log_and_inverse, vector_exp, vector_sum

cdef enum:
    BLOCK = 64
    SCORES = 7
    ROWS = 28


cdef inline void combine(const double* weights, const double* rows, Py_ssize_t stride,
                         Py_ssize_t n, double* out) noexcept nogil:
    cdef Py_ssize_t i, k
    cdef double weight
    for i in range(n):
        out[i] = 0
    for k in range(ROWS):
        weight = weights[k]
        if weight:
            for i in range(n):
                out[i] += weight * rows[k * stride + i]


def expand(const double[:, ::1] moments, const double[:, ::1] weights, double[:, ::1] out):
    """Each row of `weights` takes the mean moments to a derivative of the sum, over the sum."""
    cdef double mean[ROWS * BLOCK]
    cdef double inverse, total
    cdef Py_ssize_t n = moments.shape[0], first = 0, size, i, j, k, row
    if not (moments.shape[1] == weights.shape[0] == weights.shape[1] == out.shape[0] == ROWS
            and out.shape[1] == n):
        raise ValueError("The shapes do not match.")
    with nogil:
        while first < n:
            size = min(<Py_ssize_t>BLOCK, n - first)
            for i in range(size):
                total, inverse = moments[first + i, 0], 0
                out[0, first + i] = -INFINITY
                if total > 1e-300:
                    out[0, first + i] = log_and_inverse(total, &inverse)
                for k in range(ROWS):
                    mean[k * BLOCK + i] = moments[first + i, k] * inverse
            for k in range(1, ROWS):
                combine(&weights[k, 0], mean, BLOCK, size, &out[k, first])
            row = SCORES
            for j in range(1, SCORES):
                for k in range(j, SCORES):
                    for i in range(first, first + size):
                        out[row, i] -= out[j, i] * out[k, i]
                    row += 1
            first += size


def add_sums(const double[:, ::1] terms, const double[:, ::1] weights, double logit,
             const double[::1] log_background, const uint8_t[::1] is_target,
             double[::1] by_share, double[:, ::1] by_variance):
    """Returns Σ ln(û + e^logit·t̂) over the targets. The first row of `weights` gives ln t̂.

    Six more rows give its slopes. Then, with w each target's triggered share and the scores
    (1, slopes): add Σ w·(scores, the Hessian's rows) and the upper triangle of Σ w·(1 − w)·scores².
    """
    cdef double scores[SCORES * BLOCK]
    cdef double log_rate[BLOCK]
    cdef double share[BLOCK]
    cdef double variance[BLOCK]
    cdef double counts[BLOCK]
    cdef double total = 0, inverse = 0, log_ratio, small, value
    cdef Py_ssize_t n = terms.shape[1], first = 0, size, i, j, k
    cdef const double* background
    if not (terms.shape[0] == weights.shape[1] == by_share.shape[0] == ROWS
            and weights.shape[0] in (1, SCORES) and log_background.shape[0] == n
            and is_target.shape[0] == n and by_variance.shape[0] == by_variance.shape[1] == SCORES):
        raise ValueError("The shapes do not match.")
    with nogil:
        while first < n:
            size, background = min(<Py_ssize_t>BLOCK, n - first), &log_background[first]
            combine(&weights[0, 0], &terms[0, first], n, size, log_rate)
            for i in range(size):
                counts[i] = is_target[first + i]
            for i in range(size):
                log_ratio = logit + log_rate[i] - background[i]
                small = vector_exp(-fabs(log_ratio))
                value = max(logit + log_rate[i], background[i])
                value += log_and_inverse(1 + small, &inverse)
                log_rate[i] = value if counts[i] else 0
                share[i] = (inverse if log_ratio > 0 else small * inverse) if counts[i] else 0
                variance[i] = small * inverse * inverse if counts[i] else 0
                scores[i] = 1
            total += vector_sum(size, log_rate)
            if weights.shape[0] == SCORES:
                for k in range(1, SCORES):
                    combine(&weights[k, 0], &terms[0, first], n, size, scores + k * BLOCK)
                for k in range(SCORES):
                    by_share[k] += dot(size, share, scores + k * BLOCK)
                for k in range(SCORES):
                    add_dots(3, size, share, NULL, &terms[SCORES + 3 * k, first], n,
                             &by_share[SCORES + 3 * k])
                for j in range(SCORES):
                    for i in range(size):
                        share[i] = variance[i] * scores[j * BLOCK + i]
                    for k in range(j, SCORES):
                        by_variance[j, k] += dot(size, share, scores + k * BLOCK)
            first += size
    return total
