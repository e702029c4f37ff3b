"""The triggered rate and its integral from each event to the next, for a sum of exponentials."""

from libc.math cimport expm1


def integrate(const double[::1] gaps, const double[::1] size, double decay, double weight,
              double[:, ::1] out):
    """Of weight·Σ size·e^(−decay·lag), add to `out[j]` the integral over the gap after event j,
    and the value at that gap's end."""
    cdef Py_ssize_t j
    cdef double rate = 0, lost
    if not (gaps.shape[0] == size.shape[0] == out.shape[0] and out.shape[1] == 2):
        raise ValueError("The shapes do not match.")
    with nogil:
        for j in range(gaps.shape[0]):
            rate += size[j]
            lost = -rate * expm1(-decay * gaps[j])
            rate -= lost
            out[j, 0] += weight / decay * lost
            out[j, 1] += weight * rate
