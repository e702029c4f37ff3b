"""The terms of sources that learn their own productivity, for one target and a block of them.

With z = 1 + Δt/c, a source's rate is held/(prior + Λ)·rate·z^(−p) times the spatial law. It has
expected Λ = count·(z^(1 − p) − 1)/(1 − p) − offset aftershocks so far, and `held` is its prior plus
those that it has had.

Loops run over whole multiples of LANES. A source that is not earlier than the target adds nothing,
so a loop may pass the last that is, and tables have LANES spare columns.
"""

from vector_math cimport (
    log_and_inverse, single_exp2, single_log2, single_sum, vector_exp, vector_sum,
)

ctypedef fused real:
    float
    double

cdef enum:
    BLOCK = 128

# The rows of a table of sources. WEIGHT scales a source's part in the integrals. The sweep writes
# HELD, and LAST, which is ln(1 + Λ/prior) at the last event.
cdef enum:
    X, Y, RATE, INVERSE_C, INVERSE_SIGMA, COUNT, OFFSET, PRIOR, WEIGHT, HELD, LAST, SOURCE_ROWS

cdef struct Target:
    double time, x, y, p, q
    bint integrates
    double expected, flux  # the integral since the last event, and the rate over all space


cdef inline real natural_log(real x) noexcept nogil:
    cdef double inverse
    if real is float:
        return <float>0.6931471805599453 * single_log2(x)
    else:
        return log_and_inverse(x, &inverse)


cdef inline real natural_exp(real x) noexcept nogil:
    if real is float:
        return single_exp2(<float>1.4426950408889634 * x)
    else:
        return vector_exp(x)


cdef inline real total(Py_ssize_t n, const real* values) noexcept nogil:
    if real is float:
        return single_sum(n, values)
    else:
        return vector_sum(n, values)


cdef inline real series_limit(real _) noexcept nogil:
    """Below this, four terms of a series beat a difference that cancels."""
    if real is float:
        return 0.05
    else:
        return 0.001


cdef inline void time_terms(double now, real p, const double* time, const real* rows,
                            Py_ssize_t stride, Py_ssize_t n, real* z, real* expected,
                            real* unit) noexcept nogil:
    """z, Λ and z^(−p)/(prior + Λ). The last three arguments must not overlap the rows."""
    cdef real log_z[BLOCK]
    cdef real is_earlier[BLOCK]
    cdef real one = 1, zero = 0, half = 0.5, sixth = 1.0 / 6, last = 1.0 / 24
    cdef real decay = one - p, limit = series_limit(p), inverse = zero
    cdef real lag, power, grown, series, whole, count
    cdef Py_ssize_t i
    if decay != zero:
        inverse = one / decay
    for i in range(n):
        lag = <real>(now - time[i])
        z[i] = one + max(lag, zero) * rows[INVERSE_C * stride + i]
        is_earlier[i] = one if lag > zero else zero
    for i in range(n):
        log_z[i] = natural_log(z[i])
    for i in range(n):
        unit[i] = natural_exp(decay * log_z[i])
    for i in range(n):
        power, grown = decay * log_z[i], unit[i]
        series = log_z[i] * (one + power * (half + power * (sixth + power * last)))
        whole = (grown - one) * inverse
        count = rows[COUNT * stride + i] * (series if power * power < limit * limit else whole)
        count = max(count - rows[OFFSET * stride + i], zero)
        expected[i] = count
        unit[i] = is_earlier[i] * grown / (z[i] * (rows[PRIOR * stride + i] + count))


cdef inline void direct_terms(Target* target, const double* time, real* rows, Py_ssize_t stride,
                              Py_ssize_t n, real* level, real* space) noexcept nogil:
    """Each source's rate over all space, and its spatial law at the target."""
    cdef real z[BLOCK]
    cdef real expected[BLOCK]
    cdef real unit[BLOCK]
    cdef real x = <real>target.x, y = <real>target.y, q = <real>target.q, one = 1, half = 0.5
    cdef real peak = <real>((target.q - 1) / 3.141592653589793), third = 1.0 / 3, quarter = 0.25
    cdef real limit = series_limit(q), dx, dy, ratio, series, whole, weight
    cdef Py_ssize_t i
    time_terms(target.time, <real>target.p, time, rows, stride, n, z, expected, unit)
    for i in range(n):
        dx, dy = x - rows[X * stride + i], y - rows[Y * stride + i]
        z[i] = one + (dx * dx + dy * dy) * rows[INVERSE_SIGMA * stride + i]
        unit[i] *= rows[HELD * stride + i]
    for i in range(n):
        z[i] = natural_log(z[i])
    for i in range(n):
        space[i] = peak * rows[INVERSE_SIGMA * stride + i] * natural_exp(-q * z[i])
    for i in range(n):
        level[i] = unit[i] * rows[RATE * stride + i]
    if not target.integrates:
        return
    for i in range(n):
        ratio = expected[i] / rows[PRIOR * stride + i]
        series = ratio * (one - ratio * (half - ratio * (third - ratio * quarter)))
        whole = natural_log(one + ratio)
        expected[i] = series if ratio < limit else whole
        weight = rows[WEIGHT * stride + i]
        z[i] = weight * rows[HELD * stride + i] * (expected[i] - rows[LAST * stride + i])
        unit[i] *= weight * rows[COUNT * stride + i] * rows[INVERSE_C * stride + i]
    for i in range(n):
        rows[LAST * stride + i] = expected[i]
    target.expected += total(n, &z[0])
    target.flux += total(n, &unit[0])
