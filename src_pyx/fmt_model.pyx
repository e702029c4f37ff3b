"""Residuals and analytic Jacobian of the F-M-T and F-M-T-D models, for use from Python."""

from fmt_surface cimport FMT_SIZE, FMTD_SIZE, surface


def evaluate(const double[::1] parameters, const double[:, ::1] points, double[::1] residual,
             double[:, ::1] jacobian):
    """`points` has the rows E, Δt, perhaps Δd, and log10 N; `jacobian` a row a parameter."""
    cdef Py_ssize_t n = points.shape[1], last = points.shape[0] - 1
    cdef Py_ssize_t size = FMTD_SIZE if last == 3 else FMT_SIZE
    cdef const double* distance = NULL
    if not (parameters.shape[0] == jacobian.shape[0] == size and 2 <= last <= 3
            and residual.shape[0] == jacobian.shape[1] == n):
        raise ValueError("The shapes do not match.")
    if n:
        if last == 3:
            distance = &points[2, 0]
        with nogil:
            surface(&parameters[0], n, &points[0, 0], &points[1, 0], distance, &points[last, 0],
                    &residual[0], &jacobian[0, 0])
