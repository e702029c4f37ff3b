"""Integrals of the ETAS laws over the region and over time. See etas/triggering/offspring.py."""

from libc.math cimport fabs
from libc.stdint cimport int32_t

from vector_math cimport add_dots, log_and_inverse, vector_exp, vector_sum

cdef enum:
    BLOCK = 256


def tails(const double[::1] weights, const int32_t[:, ::1] runs, const double[::1] squared_radii,
          const double[::1] scale, double excess, double[:, ::1] out):
    """Sums over each event's run of radii (first, count), whose weights follow one another.

    With z = r²/scale and G = ln(1 + z), a tail is e^(−excess·G), or e^(−z) if the excess is 0.
    The sums are of weight·(1 − tail), and if there is room of weight·tail times G, G², e^(−G),
    G·e^(−G), e^(−2G) and 1.
    """
    cdef double tail[BLOCK]
    cdef double rows[5 * BLOCK]
    cdef double inverse = 0, unit, g
    cdef const double* weight = &weights[0] if weights.shape[0] else NULL
    cdef const double* squared
    cdef Py_ssize_t event, n, i
    if not (runs.shape[0] == scale.shape[0] == out.shape[0] and runs.shape[1] == 2
            and squared_radii.shape[0] <= BLOCK and out.shape[1] in (1, 7)):
        raise ValueError("The shapes do not match.")
    with nogil:
        for event in range(runs.shape[0]):
            squared, n, unit = &squared_radii[runs[event, 0]], runs[event, 1], 1 / scale[event]
            if excess:
                for i in range(n):
                    rows[i] = log_and_inverse(1 + squared[i] * unit, &inverse)
                    rows[2 * BLOCK + i] = inverse
                for i in range(n):
                    tail[i] = weight[i] * vector_exp(-excess * rows[i])
            else:
                for i in range(n):
                    tail[i] = weight[i] * vector_exp(-squared[i] * unit)
            unit = vector_sum(n, tail)
            out[event, 0] = vector_sum(n, weight) - unit
            if out.shape[1] > 1:
                for i in range(n):
                    g, inverse = rows[i], rows[2 * BLOCK + i]
                    rows[BLOCK + i], rows[3 * BLOCK + i] = g * g, g * inverse
                    rows[4 * BLOCK + i] = inverse * inverse
                add_dots(5, n, tail, NULL, rows, BLOCK, &out[event, 1])
                out[event, 6] = unit
            weight += n


def add_lag_integrals(const double[::1] time, const double[::1] first, double end, double height,
                      double rate, double[:, ::1] out):
    """Add height·∫ x^k·e^(rate·x) dx to row k of three. x = ln(lag/first) grows from 0, at each of
    these times, until the `end`."""
    cdef double sums[3][BLOCK]
    cdef double inverse = 0, width, z, growth, series, e0, e1, e2
    cdef Py_ssize_t n = time.shape[0], start = 0, size, i, k
    cdef bint is_small
    if not (first.shape[0] == out.shape[1] == n and out.shape[0] == 3):
        raise ValueError("The shapes do not match.")
    with nogil:
        while start < n:
            size = min(<Py_ssize_t>BLOCK, n - start)
            for i in range(size):
                z = 1 + max(end - time[start + i], 0.0) / first[start + i]
                sums[0][i] = log_and_inverse(z, &inverse)
            for i in range(size):
                width = sums[0][i]
                z = rate * width
                # Over [0, 1]. Near z = 0 the recurrence cancels upwards, so it runs down there.
                growth, is_small = vector_exp(z), fabs(z) < 0.1
                series = 1 / 168.0 + z * (1 / 960.0 + z * (1 / 6480.0 + z / 50400))
                series = 1 / 3.0 + z * (1 / 4.0 + z * (1 / 10.0 + z * (1 / 36.0 + z * series)))
                inverse = 1 / (1.0 if is_small else z)
                e1 = (growth - z * series) / 2
                e0 = growth - z * e1 if is_small else (growth - 1) * inverse
                e1 = e1 if is_small else (growth - e0) * inverse
                e2 = series if is_small else (growth - 2 * e1) * inverse
                sums[0][i], sums[1][i] = width * e0, width * width * e1
                sums[2][i] = width * width * width * e2
            for k in range(3):
                for i in range(size):
                    out[k, start + i] += height * sums[k][i]
            start += size


def decay(const double[::1] gaps, const double[::1] size, const double[::1] rates,
          const double[::1] weights, double[:, ::1] out):
    """Of Σ size·weight·e^(−rate·lag) over the events and the rates: the integral over the gap after
    each event, and the value at that gap's end."""
    cdef double held[BLOCK]
    cdef double lost[BLOCK]
    cdef double x, share
    cdef Py_ssize_t n = rates.shape[0], j, k
    if not (gaps.shape[0] == size.shape[0] == out.shape[0] and out.shape[1] == 2
            and weights.shape[0] == n <= BLOCK):
        raise ValueError("The shapes do not match.")
    with nogil:
        for k in range(n):
            held[k] = 0
        for j in range(gaps.shape[0]):
            for k in range(n):
                x = rates[k] * gaps[j]
                share = x * (1 - x * (0.5 - x * (1 / 6.0 - x / 24)))
                share = share if x < 1e-3 else 1 - vector_exp(-x)
                x = held[k] + size[j] * weights[k]
                held[k], lost[k] = x * (1 - share), x * share / rates[k]
            out[j, 0], out[j, 1] = vector_sum(n, lost), vector_sum(n, held)
