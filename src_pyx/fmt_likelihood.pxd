"""The two factors of the F-M-T model by likelihood. Each leaves a search over one variable."""

from libc.math cimport INFINITY, exp, expm1, fabs, log, log1p

from vector_math cimport log_and_inverse, vector_sum

cdef struct Factor:
    Py_ssize_t n
    const double* value  # times over their mean; or 10^(M − M_th) − 1 at the bins' lower edges
    const double* count  # of each bin
    double* work
    double extent  # the longest time; or 10^δM − 1
    double first, second  # what the last cost found: θ and ln Δt0; or b

ctypedef double (*Cost)(Factor*, double) noexcept nogil


cdef inline double time_cost(Factor* factor, double u) noexcept nogil:
    """Given θ/Δt0 = (e^u − 1)/longest time, the best θ is the mean of ln(1 + θ·Δt/Δt0)."""
    cdef double ratio = expm1(u if fabs(u) > 1e-6 else 1e-6) / factor.extent, inverse = 0
    cdef const double* time = factor.value
    cdef double* work = factor.work
    cdef Py_ssize_t i
    for i in range(factor.n):
        work[i] = log_and_inverse(1 + ratio * time[i], &inverse)
    cdef double mean = vector_sum(factor.n, work) / factor.n
    # Below θ = −1 the likelihood has no maximum.
    factor.first = max(mean, -1.0)
    factor.second = log(factor.first / ratio)
    return factor.second + mean + mean / factor.first


cdef inline double magnitude_cost(Factor* factor, double v) noexcept nogil:
    """Of the counts in the bins, at the best b for this v."""
    cdef double* width = factor.work
    cdef double growth = exp(v), lower = 0, total = 0, b = 0, score, slope, z, ratio, cost = 0
    cdef Py_ssize_t i, _step
    for i in range(factor.n):
        lower += factor.count[i] * log1p(factor.value[i] / growth)
        width[i] = log1p(factor.extent * (1 + factor.value[i]) / (growth + factor.value[i]))
        total, b = total + factor.count[i], b + factor.count[i] * width[i] / 2
    b = min(max(total / (lower + b), 0.01), 100.0)
    # Newton's method on b·score, which is nearly linear.
    for _step in range(3):
        score, slope = -b * lower, -lower
        for i in range(factor.n):
            z = min(b * width[i], 500.0)
            ratio = z / expm1(z)
            score += factor.count[i] * ratio
            slope += factor.count[i] * ratio * (1 - z - ratio) / b
        b = min(max(b - score / slope, 0.01), 100.0)
    for i in range(factor.n):
        cost -= factor.count[i] * log(-expm1(-b * width[i]))
    factor.first = b
    return cost + b * lower


cdef inline double minimise(Cost cost, Factor* factor, const double* grid, int size) noexcept nogil:
    """The best point of a grid, refined by golden sections. The factor is left at it."""
    cdef int k, best = 0
    cdef double least = INFINITY, value, trial
    for k in range(size):
        value = cost(factor, grid[k])
        if value < least:
            least, best = value, k
    cdef double low = grid[max(best - 1, 0)], x = grid[best], high = grid[min(best + 1, size - 1)]
    while high - low > 1e-5:
        trial = x + 0.381966 * (high - x if high - x > x - low else low - x)
        value = cost(factor, trial)
        if value < least:
            least, x, trial = value, trial, x
        if trial > x:
            high = trial
        else:
            low = trial
    cost(factor, x)
    return x


cdef inline void fit_times(Factor* factor, double reach, double* out) noexcept nogil:
    """θ and ln Δt0, with θ/Δt0 up to `reach`."""
    cdef double[17] grid = [-30, -14, -7, -3, -1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
    cdef double top = max(log1p(reach * factor.extent), 2.0)
    cdef int k
    for k in range(11):
        grid[6 + k] = 0.7 * exp(0.1 * k * log(top / 0.7))
    minimise(time_cost, factor, grid, 17)
    out[0], out[1] = factor.first, factor.second


cdef inline void fit_magnitudes(Factor* factor, double* out) noexcept nogil:
    """b and v."""
    cdef double[12] grid = [0, 0.2, 0.6, 1.2, 2, 3, 4.5, 6, 8, 11, 15, 25]
    out[1] = minimise(magnitude_cost, factor, grid, 12)
    out[0] = factor.first
