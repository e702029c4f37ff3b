"""The aftershocks that draw the large sources' shapes, in a grid that wraps round."""

from libc.math cimport floor
from libc.stdint cimport int32_t, int64_t

from vector_math cimport vector_sum

cdef enum:
    BUNDLE = 8

# Aftershocks of one source in one cell, with their weights.
cdef struct Bundle:
    double x[BUNDLE]
    double y[BUNDLE]
    double weight[BUNDLE]
    int32_t source, count, previous, unused

cdef struct Shapes:
    Bundle* bundles
    int32_t* latest  # bundle of each cell, counted from 1
    int64_t side, n_bundles
    double inverse_cell, inverse_s, least


cdef inline int32_t* cell_at(const Shapes* shapes, double x, double y, int east,
                             int north) noexcept nogil:
    cdef int64_t column = <int64_t>floor(x * shapes.inverse_cell) + east
    cdef int64_t row = <int64_t>floor(y * shapes.inverse_cell) + north
    return shapes.latest + (row & (shapes.side - 1)) * shapes.side + (column & (shapes.side - 1))


cdef inline void add_aftershock(Shapes* shapes, double x, double y, double weight,
                                int32_t source) noexcept nogil:
    cdef int32_t* latest = cell_at(shapes, x, y, 0, 0)
    cdef int32_t number = latest[0]
    while number and shapes.bundles[number - 1].source != source:
        number = shapes.bundles[number - 1].previous
    if not number or shapes.bundles[number - 1].count == BUNDLE:
        shapes.bundles[shapes.n_bundles].previous = latest[0]
        shapes.n_bundles += 1
        number = latest[0] = <int32_t>shapes.n_bundles
    cdef Bundle* bundle = shapes.bundles + number - 1
    bundle.x[bundle.count], bundle.y[bundle.count] = x, y
    bundle.weight[bundle.count], bundle.source = weight, source
    bundle.count += 1


cdef inline void add_shapes(const Shapes* shapes, double x, double y, double* near) noexcept nogil:
    """Add weight·((1 + r²/s)^(−3) − least) to each source, where that is positive. It ends within
    a cell's width, so nine cells hold it all.
    """
    cdef double terms[BUNDLE]
    cdef double dx, dy, z, inverse_s = shapes.inverse_s, least = shapes.least
    cdef int cell, i
    cdef int32_t number
    cdef const Bundle* bundle
    for cell in range(9):
        number = cell_at(shapes, x, y, cell % 3 - 1, cell // 3 - 1)[0]
        while number:
            bundle = shapes.bundles + number - 1
            for i in range(BUNDLE):
                dx, dy = x - bundle.x[i], y - bundle.y[i]
                z = 1 + (dx * dx + dy * dy) * inverse_s
                terms[i] = bundle.weight[i] * max(1 / (z * z * z) - least, 0.0)
            near[bundle.source] += vector_sum(BUNDLE, terms)
            number = bundle.previous
