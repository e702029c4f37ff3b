"""Residuals and analytic Jacobian of the F-M-T model, for SciPy's solver."""

from fmt_surface cimport N_PARAMETERS, surface


def evaluate(const double[::1] parameters, const double[:, ::1] points, double[::1] residual,
             double[:, ::1] jacobian):
    """`points` has the rows E, Δt and log10 N; `jacobian` has a row for each parameter."""
    cdef Py_ssize_t n = points.shape[1]
    if not (parameters.shape[0] == jacobian.shape[0] == N_PARAMETERS and points.shape[0] == 3
            and residual.shape[0] == jacobian.shape[1] == n):
        raise ValueError("The shapes do not match.")
    if n:
        with nogil:
            surface(&parameters[0], n, &points[0, 0], &points[1, 0], &points[2, 0],
                    &residual[0], &jacobian[0, 0])
