"""Sums of Gaussian kernels, each with its own width: the ETAS background."""

from libc.stdint cimport int64_t

from vector_math cimport dot, vector_exp

cdef enum:
    BLOCK = 256


def direct_sum(const double[:, ::1] sources, const double[::1] height,
               const int64_t[:, ::1] runs, const double[::1] x, const double[::1] y,
               double[::1] out):
    """out[j] = Σ height·exp(−r²·decay) over the runs [first, stop) of sources (x, y, decay)."""
    cdef Py_ssize_t j, run, i, first, size
    cdef double dx, dy, total, here_x, here_y
    cdef double kernel[BLOCK]
    cdef const double* source_x
    cdef const double* source_y
    cdef const double* decay
    with nogil:
        for j in range(out.shape[0]):
            total, here_x, here_y = 0, x[j], y[j]
            for run in range(runs.shape[0]):
                first = runs[run, 0]
                while first < runs[run, 1]:
                    size = min(<Py_ssize_t>BLOCK, <Py_ssize_t>runs[run, 1] - first)
                    source_x, source_y = &sources[0, first], &sources[1, first]
                    decay = &sources[2, first]
                    for i in range(size):
                        dx, dy = here_x - source_x[i], here_y - source_y[i]
                        kernel[i] = vector_exp(-(dx * dx + dy * dy) * decay[i])
                    total += dot(size, kernel, &height[first])
                    first += size
            out[j] = total
