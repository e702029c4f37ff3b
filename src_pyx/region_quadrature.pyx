"""Quadrature for the mass of a radial kernel inside a polygon.

With C(r) the kernel's mass within r, the mass inside is (1/2π)∮ C(r(θ)) dθ. Along an edge at
distance d, put r = d·cosh v: then dθ = dv/cosh v, and the integrand is smooth however close the
edge is. The nodes are then interpolated onto radii that all events share, equally spaced in ln r,
so that the mass is Σ weight·C(radius) at a cost that does not depend on the polygon.
"""

from libc.math cimport M_PI, atan2, copysign, fabs, log, sqrt
from libc.stdint cimport int32_t

from vector_math cimport log_and_inverse, vector_exp

cdef enum:
    STENCIL = 8

cdef double[6] FINE_NODES = [
    0.03376524289842399, 0.16939530676686774, 0.38069040695840156,
    0.6193095930415985, 0.8306046932331322, 0.966234757101576]
cdef double[6] FINE_WEIGHTS = [
    0.08566224618958517, 0.1803807865240693, 0.23395696728634552,
    0.23395696728634552, 0.1803807865240693, 0.08566224618958517]
cdef double[2] COARSE_NODES = [0.21132486540518713, 0.7886751345948129]
cdef double[2] COARSE_WEIGHTS = [0.5, 0.5]
# 1/Π(k − j) over j ≠ k: the denominators of Lagrange's polynomials on 0, 1, … 7.
cdef double[8] LAGRANGE = [
    -1 / 5040.0, 1 / 720.0, -1 / 240.0, 1 / 144.0, -1 / 144.0, 1 / 240.0, -1 / 720.0, 1 / 5040.0]

cdef struct Event:
    double x, y
    double* weights

cdef struct Radii:
    double first_log, spacing
    Py_ssize_t count


cdef inline void spread(Radii radii, double position, double weight, double* out) noexcept nogil:
    cdef double below[STENCIL]
    cdef double above = weight
    cdef Py_ssize_t k, first
    position = min(max(position, 3.0), radii.count - 5.0)
    first = <Py_ssize_t>position - 3
    position -= first
    below[0] = 1
    for k in range(1, STENCIL):
        below[k] = below[k - 1] * (position - (k - 1))
    for k in range(STENCIL - 1, -1, -1):
        out[first + k] += LAGRANGE[k] * below[k] * above
        above *= position - k


cdef inline double asinh(double x) noexcept nogil:
    return copysign(log(fabs(x) + sqrt(x * x + 1)), x)


cdef void add_edge(Event* event, const double* edge, Radii radii) noexcept nogil:
    cdef double x0 = edge[0] - event.x, y0 = edge[1] - event.y
    cdef double x1 = edge[2] - event.x, y1 = edge[3] - event.y
    cdef double length = sqrt((x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0))
    cdef double cross = x0 * y1 - x1 * y0
    cdef double distance = fabs(cross) / length
    # The triangle from the event to an edge in line with it has no area.
    if not distance > 1e-6:
        return
    cdef double along = (x0 * (x1 - x0) + y0 * (y1 - y0)) / length
    cdef double start = asinh(along / distance)
    cdef double span = asinh((along + length) / distance) - start
    cdef int panels = <int>min(max(span + 1, 1.0), 64.0), panel, k
    cdef int order = 6 if span > 0.03 else 2
    cdef const double* nodes = &FINE_NODES[0] if order == 6 else &COARSE_NODES[0]
    cdef const double* weights = &FINE_WEIGHTS[0] if order == 6 else &COARSE_WEIGHTS[0]
    cdef double position[6 * 64]
    cdef double weight[6 * 64]
    cdef double total = 0, inverse = 0, log_distance = log(distance) - radii.first_log, growth
    for panel in range(panels):
        for k in range(order):
            position[panel * order + k] = start + span / panels * (panel + nodes[k])
            weight[panel * order + k] = weights[k]
    for k in range(panels * order):
        growth = vector_exp(position[k])
        position[k] = log_and_inverse(0.5 * (growth + 1 / growth), &inverse) + log_distance
        weight[k] *= inverse
    for k in range(panels * order):
        total += weight[k]
    # Scaling to the exact angle makes a far event's weights cancel, as they must.
    cdef double scale = atan2(cross, x0 * x1 + y0 * y1) / (2 * M_PI * total)
    for k in range(panels * order):
        spread(radii, position[k] * (1 / radii.spacing), scale * weight[k], event.weights)


def radial_weights(const double[::1] x, const double[::1] y, const double[:, ::1] edges,
                   const double[::1] log_radii, Py_ssize_t lanes, int32_t[:, ::1] runs,
                   double[::1] weights):
    """Each event's run of radii (first, count), and their weights one after another. Returns how
    many there are. A count is a multiple of `lanes`, and `weights` starts as zeros.

    An edge is (x0, y0, x1, y1), with the region on its left.
    """
    cdef Py_ssize_t used = 0, j, k, first, stop
    cdef Event event
    cdef Radii radii
    radii.first_log, radii.count = log_radii[0], log_radii.shape[0]
    radii.spacing = (log_radii[radii.count - 1] - radii.first_log) / (radii.count - 1)
    if (radii.count < STENCIL or edges.shape[1] != 4 or runs.shape[0] != x.shape[0]
            or weights.shape[0] < (x.shape[0] + 1) * (radii.count + lanes)):
        raise ValueError("The shapes do not match.")
    with nogil:
        event.weights = &weights[weights.shape[0] - radii.count]
        for j in range(x.shape[0]):
            event.x, event.y, first, stop = x[j], y[j], 0, radii.count
            for k in range(edges.shape[0]):
                add_edge(&event, &edges[k, 0], radii)
            while stop and not event.weights[stop - 1]:
                stop -= 1
            while first < stop and not event.weights[first]:
                first += 1
            for k in range(first, stop):
                weights[used + k - first], event.weights[k] = event.weights[k], 0
            runs[j, 0], runs[j, 1] = first, (stop - first + lanes - 1) // lanes * lanes
            used += runs[j, 1]
    return used
