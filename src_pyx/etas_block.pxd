"""The ETAS pair terms for one target and a block of sources.

A pair's weight is w = exp(log_amplitude − p·L − q·G), with L = ln(Δt + c), G = ln(1 + r²/σ).
Every first and second derivative of w in the parameters is a combination of w times products of
the features (1, m, a, L, u, m·u, G), with a = c/(Δt + c) and u = r²/(r² + σ). So the kernels sum
those products, in the row order of their upper triangle: 1 sum for the value, 7 with the
gradient, 28 with the Hessian.
"""

from vector_math cimport add_dots, log_and_inverse, vector_exp, vector_sum

cdef enum:
    BLOCK = 256

# The rows of a table of sources.
cdef enum:
    TIME, X, Y, MAGNITUDE, INVERSE_SIGMA, LOG_AMPLITUDE, SOURCE_ROWS

cdef struct Target:
    double time, x, y, c, p, q

# Where each row starts in a block's work space.
cdef enum:
    W = 0
    M = BLOCK
    A = 2 * BLOCK
    L = 3 * BLOCK
    U = 4 * BLOCK
    MU = 5 * BLOCK
    G = 6 * BLOCK
    TERMS = 7 * BLOCK


cdef inline void pair_terms(Target target, const double* sources, Py_ssize_t stride,
                            Py_ssize_t n, double* terms) noexcept nogil:
    # Three short loops keep more iterations in flight than one long chain would.
    cdef Py_ssize_t i
    cdef double inverse = 0, dx, dy, z, m
    for i in range(n):
        terms[L + i] = log_and_inverse(
            target.time - sources[TIME * stride + i] + target.c, &inverse)
        terms[A + i] = target.c * inverse
    for i in range(n):
        dx = target.x - sources[X * stride + i]
        dy = target.y - sources[Y * stride + i]
        z = (dx * dx + dy * dy) * sources[INVERSE_SIGMA * stride + i]
        terms[G + i] = log_and_inverse(1 + z, &inverse)
        terms[U + i] = z * inverse
    for i in range(n):
        m = sources[MAGNITUDE * stride + i]
        terms[M + i] = m
        terms[MU + i] = m * terms[U + i]
        terms[W + i] = vector_exp(sources[LOG_AMPLITUDE * stride + i]
                                  - target.p * terms[L + i]
                                  - target.q * terms[G + i])


cdef inline void add_moments(const double* terms, Py_ssize_t n, Py_ssize_t count,
                             double* sums) noexcept nogil:
    cdef const double* w = terms + W
    sums[0] += vector_sum(n, w)
    if count >= 7:
        add_dots(6, n, w, NULL, terms + M, BLOCK, sums + 1)
    if count == 28:
        add_dots(6, n, w, terms + M, terms + M, BLOCK, sums + 7)
        add_dots(5, n, w, terms + A, terms + A, BLOCK, sums + 13)
        add_dots(4, n, w, terms + L, terms + L, BLOCK, sums + 18)
        add_dots(3, n, w, terms + U, terms + U, BLOCK, sums + 22)
        add_dots(2, n, w, terms + MU, terms + MU, BLOCK, sums + 25)
        add_dots(1, n, w, terms + G, terms + G, BLOCK, sums + 27)
