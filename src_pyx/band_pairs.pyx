"""Weighted pairs of events, by band of distance and window of lag.

Events lie in cells, and a pair's band is that of its cells. A crowded window is read through the
cells' running sums, so the time is linear in the number of events.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t

cdef enum:
    MOST_BANDS = 8


def count(const double[::1] time, const double[::1] weight, const int32_t[::1] cell,
          const uint8_t[:, ::1] band, double shortest, double longest, double[::1] in_cell,
          double[::1] out):
    """Add to `out[b]` the products of weights over pairs with shortest ≤ lag < longest.

    The times rise. `band` is that of each two cells, and `in_cell` starts as zeros.
    """
    cdef Py_ssize_t n = time.shape[0], n_cells = band.shape[0], first = 0, stop = 0, i, j
    cdef double sums[4][MOST_BANDS]  # four at once, as each addition waits for the last
    cdef const uint8_t* row
    if not (weight.shape[0] == cell.shape[0] == n and band.shape[1] == in_cell.shape[0] == n_cells
            and out.shape[0] <= MOST_BANDS):
        raise ValueError("The shapes do not match.")
    with nogil:
        for i in range(4 * MOST_BANDS):
            sums[i // MOST_BANDS][i % MOST_BANDS] = 0
        for j in range(n):
            while stop < j and time[j] - time[stop] >= shortest:
                in_cell[cell[stop]] += weight[stop]
                stop += 1
            while first < stop and time[j] - time[first] >= longest:
                in_cell[cell[first]] -= weight[first]
                first += 1
            row = &band[cell[j], 0]
            if stop - first < n_cells:
                for i in range(first, stop):
                    sums[i & 3][row[cell[i]]] += weight[j] * weight[i]
            else:
                for i in range(n_cells):
                    sums[i & 3][row[i]] += weight[j] * in_cell[i]
        for i in range(out.shape[0]):
            out[i] += sums[0][i] + sums[1][i] + sums[2][i] + sums[3][i]


def count_near(const double[:, ::1] centres, const double[::1] radius, const double[:, ::1] points,
               const int64_t[::1] start, const int64_t[::1] stop, double[::1] out):
    """For each centre, how many of the points from its `start` until its `stop` lie within its
    radius. Both have rows of x, y and z."""
    cdef Py_ssize_t n = out.shape[0], i, k, near
    cdef double x, y, z
    if not (centres.shape[0] == points.shape[0] == 3
            and centres.shape[1] == radius.shape[0] == start.shape[0] == stop.shape[0] == n):
        raise ValueError("The shapes do not match.")
    with nogil:
        for k in range(n):
            near = 0
            for i in range(start[k], stop[k]):
                x, y = points[0, i] - centres[0, k], points[1, i] - centres[1, k]
                z = points[2, i] - centres[2, k]
                near += x * x + y * y + z * z <= radius[k] * radius[k]
            out[k] = near
