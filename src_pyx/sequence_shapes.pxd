"""The aftershocks that draw the large sources' shapes, in a grid that wraps round.

A bundle holds aftershocks of one source in one cell, as rows of x, y and weight. Those that share
one of the cell's squares may be merged at their centre, so that a dense sequence does not cost the
square of its size.
"""

from libc.math cimport floor, sqrt
from libc.stdint cimport int32_t, int64_t

from sequence_block cimport real
from vector_math cimport LANES, sum_of_16, vector_sum

cdef struct Bundle:
    int32_t source, count, previous, unused

cdef struct Shapes:
    Bundle* bundles
    int32_t* squares  # of each bundle's aftershocks
    int32_t* latest  # bundle of each cell, counted from 1
    int64_t side, n_bundles
    double cell, inverse_square, reach, inverse_s, least


cdef inline int32_t* cell_at(const Shapes* shapes, int64_t column, int64_t row) noexcept nogil:
    return shapes.latest + (row & (shapes.side - 1)) * shapes.side + (column & (shapes.side - 1))


cdef inline void add_aftershock(Shapes* shapes, real* places, double x, double y, double weight,
                                int32_t source) noexcept nogil:
    cdef int32_t* latest = cell_at(
        shapes, <int64_t>floor(x / shapes.cell), <int64_t>floor(y / shapes.cell))
    cdef int32_t square = <int32_t>(
        (<int64_t>floor(x * shapes.inverse_square) & 0xffff)
        | (<int64_t>floor(y * shapes.inverse_square) & 0x7fff) << 16)
    cdef Py_ssize_t number = latest[0], with_room = 0, slot, i
    cdef Bundle* bundle
    cdef real* place
    while number:
        bundle, slot = shapes.bundles + number - 1, LANES * (number - 1)
        if bundle.source == source:
            for i in range(bundle.count if shapes.inverse_square else 0):
                if shapes.squares[slot + i] == square:
                    place = places + 3 * slot + i
                    place[2 * LANES] += <real>weight
                    weight /= place[2 * LANES]
                    place[0] += <real>(weight * (x - place[0]))
                    place[LANES] += <real>(weight * (y - place[LANES]))
                    return
            if bundle.count < LANES:
                with_room = number
        number = bundle.previous
    if not with_room:
        shapes.bundles[shapes.n_bundles].previous = latest[0]
        shapes.n_bundles += 1
        with_room = latest[0] = <int32_t>shapes.n_bundles
    bundle, slot = shapes.bundles + with_room - 1, LANES * (with_room - 1)
    place = places + 3 * slot + bundle.count
    place[0], place[LANES], place[2 * LANES] = <real>x, <real>y, <real>weight
    shapes.squares[slot + bundle.count], bundle.source = square, source
    bundle.count += 1


cdef inline void add_shapes(const Shapes* shapes, const real* places, double x, double y,
                            real* near) noexcept nogil:
    """Add weight·((1 + r²/s)^(−3) − least) to each source, where that is positive."""
    cdef real terms[LANES]
    cdef real here_x = <real>x, here_y = <real>y, one = 1, zero = 0, dx, dy, z
    cdef real inverse_s = <real>shapes.inverse_s, least = <real>shapes.least
    cdef double reach = shapes.reach / shapes.cell, gap, across
    cdef int64_t column, row
    cdef Py_ssize_t number, i
    cdef const real* place
    x, y = x / shapes.cell, y / shapes.cell
    for row in range(<int64_t>floor(y - reach), <int64_t>floor(y + reach) + 1):
        gap = max(max(row - y, y - row - 1), 0.0)
        across = sqrt(max(reach * reach - gap * gap, 0.0))
        for column in range(<int64_t>floor(x - across), <int64_t>floor(x + across) + 1):
            number = cell_at(shapes, column, row)[0]
            while number:
                place = places + 3 * LANES * (number - 1)
                for i in range(LANES):
                    dx, dy = here_x - place[i], here_y - place[LANES + i]
                    z = min(one + (dx * dx + dy * dy) * inverse_s, <real>1e6)
                    terms[i] = place[2 * LANES + i] * max(one / (z * z * z) - least, zero)
                if real is float:
                    near[shapes.bundles[number - 1].source] += sum_of_16(terms)
                else:
                    near[shapes.bundles[number - 1].source] += vector_sum(LANES, terms)
                number = shapes.bundles[number - 1].previous
