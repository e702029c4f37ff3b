"""Sums of Gaussian kernels, each with its own width: the ETAS background."""

from libc.math cimport ceil, floor

from vector_math cimport dot, padded, single_exp2, single_sum, vector_exp

cdef enum:
    BLOCK = 256
    GROUP = 32  # targets that share a list of sources
    FAN = 16  # sources in a box, and boxes in a larger one

FAN_OUT = FAN

cdef double REACH = 6.6  # widths, where a Gaussian has fallen to 3e-10

cdef struct Box:
    double west, east, south, north, squared_reach

cdef struct Source:
    double x, y, decay

# The sources in reach of a group of targets, about its corner so that single precision is enough.
cdef struct Gathered:
    Py_ssize_t count
    double x[BLOCK]
    double y[BLOCK]
    double decay[BLOCK]
    double height[BLOCK]


cdef inline double squared_gap(const Box* box, double west, double east, double south,
                               double north) noexcept nogil:
    cdef double dx = max(max(box.west - east, west - box.east), 0.0)
    cdef double dy = max(max(box.south - north, south - box.north), 0.0)
    return dx * dx + dy * dy


cdef inline bint reaches(const Box* box, const Box* group) noexcept nogil:
    return squared_gap(group, box.west, box.east, box.south, box.north) < box.squared_reach


cdef void add_double(const Gathered* near, const Box* group, const double* x, const double* y,
                     Py_ssize_t n, double* out) noexcept nogil:
    cdef double kernel[BLOCK]
    cdef double here_x, here_y, dx, dy
    cdef Py_ssize_t i, j
    for j in range(n):
        here_x, here_y = x[j] - group.west, y[j] - group.south
        for i in range(near.count):
            dx, dy = here_x - near.x[i], here_y - near.y[i]
            kernel[i] = vector_exp(-(dx * dx + dy * dy) * near.decay[i])
        out[j] += dot(near.count, kernel, near.height)


cdef void add_single(const Gathered* near, const Box* group, const double* x, const double* y,
                     Py_ssize_t n, double* out) noexcept nogil:
    cdef float rows[5][BLOCK]
    cdef float here_x, here_y, dx, dy
    cdef Py_ssize_t count = padded(near.count), i, j
    for i in range(near.count, count):
        rows[0][i] = rows[1][i] = rows[2][i] = rows[3][i] = 0
    for i in range(near.count):
        rows[0][i], rows[1][i] = <float>near.x[i], <float>near.y[i]
        rows[2][i] = <float>(-1.4426950408889634 * near.decay[i])
        # Higher than this, no product is a slow subnormal number.
        rows[3][i] = <float>max(near.height[i] * 1e12, 1e-6)
    for j in range(n):
        here_x, here_y = <float>(x[j] - group.west), <float>(y[j] - group.south)
        for i in range(count):
            dx, dy = here_x - rows[0][i], here_y - rows[1][i]
            rows[4][i] = rows[3][i] * single_exp2((dx * dx + dy * dy) * rows[2][i])
        out[j] += 1e-12 * single_sum(count, rows[4])


cdef inline void add(Gathered* near, const Box* group, const double* x, const double* y,
                     Py_ssize_t n, bint single, double* out) noexcept nogil:
    if single:
        add_single(near, group, x, y, n, out)
    else:
        add_double(near, group, x, y, n, out)
    near.count = 0


def direct_sum(const double[:, ::1] sources, const double[::1] height, const double[:, ::1] boxes,
               const double[:, ::1] larger_boxes, double cutoff, bint single, const double[::1] x,
               const double[::1] y, double[::1] out):
    """Add Σ height·exp(−r²·decay) over sources (x, y, decay). Past r²·decay = cutoff it may not.

    A box is (west, east, south, north, squared reach) of FAN_OUT sources, or of that many boxes.
    """
    cdef Py_ssize_t n = height.shape[0], first = 0, size, j, top, k, i
    cdef Gathered near
    cdef Box group
    cdef const Source* source
    if not (sources.shape[0] == n and sources.shape[1] == 3 and boxes.shape[1] == 5
            and larger_boxes.shape[1] == 5 and boxes.shape[0] == (n + FAN - 1) // FAN
            and x.shape[0] == y.shape[0] == out.shape[0]):
        raise ValueError("The shapes do not match.")
    near.count = 0
    with nogil:
        while first < out.shape[0]:
            size = min(<Py_ssize_t>GROUP, out.shape[0] - first)
            group.west = group.east = x[first]
            group.south = group.north = y[first]
            for j in range(first, first + size):
                group.west, group.east = min(group.west, x[j]), max(group.east, x[j])
                group.south, group.north = min(group.south, y[j]), max(group.north, y[j])
            for top in range(larger_boxes.shape[0]):
                if not reaches(<const Box*>&larger_boxes[top, 0], &group):
                    continue
                for k in range(FAN * top, min(FAN * top + FAN, boxes.shape[0])):
                    if not reaches(<const Box*>&boxes[k, 0], &group):
                        continue
                    if near.count + FAN > BLOCK:
                        add(&near, &group, &x[first], &y[first], size, single, &out[first])
                    for i in range(FAN * k, min(FAN * k + FAN, n)):
                        source, j = <const Source*>&sources[i, 0], near.count
                        near.x[j], near.y[j] = source.x - group.west, source.y - group.south
                        near.decay[j], near.height[j] = source.decay, height[i]
                        near.count += (height[i] > 0) & (source.decay * squared_gap(
                            &group, source.x, source.x, source.y, source.y) < cutoff)
            add(&near, &group, &x[first], &y[first], size, single, &out[first])
            first += size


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
