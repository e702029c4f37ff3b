"""Quadrature for the mass of a radial kernel inside a polygon.

With C(r) the kernel's mass within r, the mass inside is (1/2π)∮ C(r(θ)) dθ. Along an edge at
distance d, put r = d·cosh v: then dθ = dv/cosh v, and the integrand is smooth however close the
edge is. The nodes are then interpolated onto radii that all events share, equally spaced in ln r,
so that the mass is Σ weight·C(radius) at a cost that does not depend on the polygon.
"""

from libc.math cimport M_PI, asinh, atan2, ceil, exp, fabs, floor, hypot, log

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


cdef inline void spread(Radii radii, double radius, double weight, double* out) noexcept nogil:
    cdef double position = (log(radius) - radii.first_log) / radii.spacing
    cdef double below[STENCIL]
    cdef double above = weight
    cdef Py_ssize_t k, first
    position = min(max(position, 3.0), radii.count - 5.0)
    first = <Py_ssize_t>floor(position) - 3
    position -= first
    below[0] = 1
    for k in range(1, STENCIL):
        below[k] = below[k - 1] * (position - (k - 1))
    for k in range(STENCIL - 1, -1, -1):
        out[first + k] += LAGRANGE[k] * below[k] * above
        above *= position - k


cdef void add_edge(Event* event, const double* edge, Radii radii) noexcept nogil:
    cdef double x0 = edge[0] - event.x, y0 = edge[1] - event.y
    cdef double x1 = edge[2] - event.x, y1 = edge[3] - event.y
    cdef double length = hypot(x1 - x0, y1 - y0), cross = x0 * y1 - x1 * y0
    cdef double distance = fabs(cross) / length
    # The triangle from the event to an edge in line with it has no area.
    if not distance > 1e-6:
        return
    cdef double along = (x0 * (x1 - x0) + y0 * (y1 - y0)) / length
    cdef double start = asinh(along / distance)
    cdef double span = asinh((along + length) / distance) - start
    cdef int panels = <int>min(max(ceil(span), 1.0), 64.0), panel, k
    cdef int order = 6 if span > 0.03 else 2
    cdef const double* nodes = &FINE_NODES[0] if order == 6 else &COARSE_NODES[0]
    cdef const double* weights = &FINE_WEIGHTS[0] if order == 6 else &COARSE_WEIGHTS[0]
    cdef double stretch[6 * 64]
    cdef double total = 0, growth, radius, weight
    for panel in range(panels):
        for k in range(order):
            growth = exp(start + span * (panel + nodes[k]) / panels)
            stretch[panel * order + k] = 0.5 * (growth + 1 / growth)
            total += weights[k] / stretch[panel * order + k]
    # Scaling to the exact angle makes a far event's weights cancel, as they must.
    cdef double scale = atan2(cross, x0 * x1 + y0 * y1) / (2 * M_PI * total)
    for panel in range(panels):
        for k in range(order):
            radius = distance * stretch[panel * order + k]
            weight = scale * weights[k] / stretch[panel * order + k]
            spread(radii, radius, weight, event.weights)


def radial_weights(const double[::1] x, const double[::1] y, const double[:, ::1] edges,
                   double first_log, double spacing, double[:, ::1] weights):
    """Add each event's weights on the radii exp(first_log + k·spacing).

    An edge is (x0, y0, x1, y1), with the region on its left.
    """
    cdef Py_ssize_t j, k
    cdef Event event
    cdef Radii radii
    radii.first_log, radii.spacing, radii.count = first_log, spacing, weights.shape[1]
    if radii.count < STENCIL or edges.shape[1] != 4:
        raise ValueError("The shapes do not match.")
    with nogil:
        for j in range(x.shape[0]):
            event.x, event.y, event.weights = x[j], y[j], &weights[j, 0]
            for k in range(edges.shape[0]):
                add_edge(&event, &edges[k, 0], radii)
