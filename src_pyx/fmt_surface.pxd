"""The F-M-T model (Tzanis & Tripoliti 2019, Eq. 7) and its Jacobian.

    log10 N = log_n0 − b·log10(1 + E·e^(−v)) − log10(1 + θ·Δt/Δt0)/θ

E = 10^(M − M_th) − 1, v = ln(1 + s) and θ = q_T − 1. The parameters are (log_n0, b, v, θ, ln Δt0).
The F-M-T-D model has a second factor like the last, in Δd, and then also θ_D and ln Δd0.
"""

from libc.math cimport exp

from vector_math cimport log_and_inverse

cdef enum:
    FMT_SIZE = 5
    FMTD_SIZE = 7


cdef inline void interval_factor(double theta, double log_scale, Py_ssize_t n, const double* value,
                                 double* residual, double* by_theta,
                                 double* by_log_scale) noexcept nogil:
    """Add −log10(1 + θ·value/scale)/θ to the residuals, and give its derivatives."""
    cdef double log10_e = 0.4342944819032518, rate = exp(-log_scale)
    cdef double per_theta = 1 / theta if theta else 1e100
    cdef double inverse = 0, x, z, ratio, slope, series_slope
    cdef Py_ssize_t i
    for i in range(n):
        x = value[i] * rate
        # With θ below 0 the law ends, and beyond its end hardly anything is left.
        z = max(theta * x, 1e-15 - 1)
        ratio = log_and_inverse(1 + z, &inverse) * per_theta
        slope = (x * inverse - ratio) * per_theta
        # As θ → 0 the difference cancels, so the series of d/dθ [ln(1 + θx)/θ] takes over.
        series_slope = x * x * (-1 / 2.0 + z * (2 / 3.0 + z * (-3 / 4.0 + z * (
            4 / 5.0 + z * (-5 / 6.0 + z * (6 / 7.0))))))
        slope = series_slope if z * z < 1.6e-5 else slope
        by_theta[i] = -log10_e * slope
        by_log_scale[i] = log10_e * x * inverse
    for i in range(n):
        # ln(1 + θx)/θ = x/(1 + θx) − θ·slope
        residual[i] -= by_log_scale[i] + theta * by_theta[i]


cdef inline void surface(const double* parameters, Py_ssize_t n, const double* energy,
                         const double* time, const double* distance, const double* log_count,
                         double* residual, double* jacobian) noexcept nogil:
    """Model less data, and its derivatives as a row of n each. `distance` may be NULL."""
    cdef double log10_e = 0.4342944819032518
    cdef double log_n0 = parameters[0], b = parameters[1], damping = exp(-parameters[2])
    cdef double* by_b = jacobian + n
    cdef double* by_v = jacobian + 2 * n
    cdef double inverse = 0, z
    cdef Py_ssize_t i
    for i in range(n):
        jacobian[i] = 1
    for i in range(n):
        z = energy[i] * damping
        by_b[i] = -log10_e * log_and_inverse(1 + z, &inverse)
        by_v[i] = log10_e * b * z * inverse
        residual[i] = log_n0 + b * by_b[i] - log_count[i]
    interval_factor(parameters[3], parameters[4], n, time, residual, jacobian + 3 * n,
                    jacobian + 4 * n)
    if distance:
        interval_factor(parameters[5], parameters[6], n, distance, residual, jacobian + 5 * n,
                        jacobian + 6 * n)
