"""Ask the processor which variants of the kernels it can run."""

cdef extern from "cpu_features.h":
    bint nesp_has_avx2()
    bint nesp_has_avx512()


def has_avx2():
    return nesp_has_avx2()


def has_avx512():
    return nesp_has_avx512()
