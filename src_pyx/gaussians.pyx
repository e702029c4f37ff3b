"""Sums of Gaussian kernels, each with its own width: the ETAS background."""

from libc.math cimport ceil, floor
from libc.stdint cimport int64_t

from vector_math cimport dot, vector_exp

cdef enum:
    BLOCK = 256

cdef double REACH = 6.6  # widths, where a Gaussian has fallen to 3e-10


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


cdef inline Py_ssize_t bell(double centre, double width, Py_ssize_t size, double* weights,
                            Py_ssize_t* first) noexcept nogil:
    """A Gaussian at the whole numbers below `size` that it reaches. Returns how many."""
    cdef double low = max(ceil(centre - REACH * width), 0.0)
    cdef double high = min(floor(centre + REACH * width), size - 1.0)
    cdef double decay = -0.5 / (width * width), start = low - centre
    cdef int i, count = <int>(high - low + 1) if high >= low else 0
    for i in range(count):
        weights[i] = vector_exp((start + i) * (start + i) * decay)
    first[0] = <Py_ssize_t>low if count else 0
    return count


def spread(const double[:, ::1] sources, const double[::1] height, double[:, ::1] work,
           double[:, ::1] grid):
    """Add Gaussians (row, column, width), all in cells, to a grid. `work` holds a row of each."""
    cdef Py_ssize_t k, i, j, top = 0, left = 0, rows, columns
    cdef double* down = &work[0, 0]
    cdef double* across = &work[1, 0]
    cdef double* cells
    cdef double scale
    with nogil:
        for k in range(height.shape[0]):
            rows = bell(sources[k, 0], sources[k, 2], grid.shape[0], down, &top)
            columns = bell(sources[k, 1], sources[k, 2], grid.shape[1], across, &left)
            for i in range(rows):
                cells, scale = &grid[top + i, left], height[k] * down[i]
                for j in range(columns):
                    cells[j] += scale * across[j]


def gather(const double[:, ::1] grid, const double[:, ::1] places, double width,
           double[:, ::1] work, double[::1] out):
    """The sum of the grid under a Gaussian at each (row, column)."""
    cdef Py_ssize_t k, i, j, top = 0, left = 0, rows, columns
    cdef double* down = &work[0, 0]
    cdef double* across = &work[1, 0]
    cdef double* totals = &work[2, 0]
    cdef const double* cells
    cdef double scale
    with nogil:
        for k in range(out.shape[0]):
            rows = bell(places[k, 0], width, grid.shape[0], down, &top)
            columns = bell(places[k, 1], width, grid.shape[1], across, &left)
            for j in range(columns):
                totals[j] = 0
            for i in range(rows):
                cells, scale = &grid[top + i, left], down[i]
                for j in range(columns):
                    totals[j] += scale * cells[j]
            out[k] = dot(columns, totals, across)
