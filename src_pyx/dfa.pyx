"""Detrended fluctuation: the mean squared residual of each segment of a profile."""

from libc.math cimport sqrt

from vector_math cimport project, squared_residual


cdef void fill_basis(double* basis, int count, int n) noexcept nogil:
    """The Gram polynomials, which are orthonormal on n equally spaced points."""
    cdef int k, i
    cdef double middle = 0.5 * (n - 1), size = n, constant = 1 / sqrt(size)
    cdef double coupling, previous_coupling = 0, scale
    cdef double* row
    cdef double* last
    cdef double* before_last
    for i in range(n):
        basis[i] = constant
    for k in range(1, count):
        coupling = 0.5 * k * sqrt((size * size - k * k) / (4.0 * k * k - 1))
        scale = 1 / coupling
        row = basis + k * <Py_ssize_t>n
        last = row - n
        before_last = last - n if k > 1 else last
        for i in range(n):
            row[i] = ((i - middle) * last[i] - previous_coupling * before_last[i]) * scale
        previous_coupling = coupling


cdef inline double detrended(int count, int n, const double* y,
                             const double* basis) noexcept nogil:
    # Centring keeps the digits that a large profile would cancel.
    cdef double centre = y[n // 2]
    cdef double coefficient[6]
    cdef double total = project(count, n, y, centre, basis, n, coefficient), rest = total
    cdef int k
    for k in range(count):
        rest -= coefficient[k] * coefficient[k]
    # Pythagoras saves a second pass, unless the trend is so large that digits would cancel.
    if rest > 1e-3 * total:
        return rest
    return squared_residual(count, n, y, centre, coefficient, basis, n)


cdef double detrended_square(int count, int n, const double* y,
                             const double* basis) noexcept nogil:
    """A constant count gives each order its own vectorised loops."""
    if count == 1:
        return detrended(1, n, y, basis)
    if count == 2:
        return detrended(2, n, y, basis)
    if count == 3:
        return detrended(3, n, y, basis)
    if count == 4:
        return detrended(4, n, y, basis)
    if count == 5:
        return detrended(5, n, y, basis)
    return detrended(6, n, y, basis)


def segment_variances(const double[::1] profile, double[:, ::1] basis, double[:, ::1] out):
    """Fill `out[0]` from the start of the profile and `out[1]` from its end.

    `basis` is work space, of shape (order + 1, scale).
    """
    cdef int count = <int>basis.shape[0], n = <int>basis.shape[1], side
    cdef Py_ssize_t segments = out.shape[1], segment
    cdef Py_ssize_t leftover = profile.shape[0] - segments * n
    cdef const double* y
    if not (1 <= count <= 6 and count < n and leftover >= 0 and out.shape[0] == 2):
        raise ValueError("The shapes do not match.")
    with nogil:
        fill_basis(&basis[0, 0], count, n)
        for segment in range(segments):
            # The two sides overlap, so the second finds its data in the cache.
            for side in range(2):
                y = &profile[segment * n + side * leftover]
                out[side, segment] = detrended_square(count, n, y, &basis[0, 0]) / n
