"""The integral of the triggered rate from each event to the next, for a sum of exponentials."""

from libc.math cimport expm1


def integrate(const double[::1] gaps, const double[::1] size, double decay, double weight,
              double[::1] out):
    """Add to `out[j]` the integral of weight·Σ size·e^(−decay·lag) over the gap after event j."""
    cdef Py_ssize_t j
    cdef double rate = 0, lost
    if not gaps.shape[0] == size.shape[0] == out.shape[0]:
        raise ValueError("The shapes do not match.")
    with nogil:
        for j in range(gaps.shape[0]):
            rate += size[j]
            lost = -rate * expm1(-decay * gaps[j])
            out[j] += weight / decay * lost
            rate -= lost
