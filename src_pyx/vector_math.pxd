from libc.stdint cimport int32_t
from libc.string cimport memcpy

cdef extern from "vector_math.h" nogil:
    double log_and_inverse "nesp_log_and_inverse" (double x, double* inverse) noexcept
    double vector_exp "nesp_exp" (double x) noexcept
    double vector_sum "nesp_sum" (Py_ssize_t n, const double* a) noexcept
    double dot "nesp_dot" (Py_ssize_t n, const double* a, const double* b) noexcept
    void add_dots "nesp_add_dots" (
        int count, Py_ssize_t n, const double* weight, const double* factor,
        const double* rows, Py_ssize_t stride, double* out) noexcept
    double project "nesp_project" (
        int count, Py_ssize_t n, const double* y, double shift, const double* rows,
        Py_ssize_t stride, double* out) noexcept
    double squared_residual "nesp_squared_residual" (
        int count, Py_ssize_t n, const double* y, double shift, const double* coefficient,
        const double* rows, Py_ssize_t stride) noexcept
    float single_log2 "nesp_log2f" (float x) noexcept
    float single_exp2 "nesp_exp2f" (float x) noexcept
    float sum_of_16 "nesp_sum16f" (const float* a) noexcept
    float single_sum "nesp_sumf" (Py_ssize_t n, const float* a) noexcept

cdef enum:
    LANES = 16  # `single_sum` takes whole multiples of it


cdef inline Py_ssize_t padded(Py_ssize_t n) noexcept nogil:
    return (n + LANES - 1) & -LANES


cdef inline float rough_log2(float x) noexcept nogil:
    cdef int32_t bits
    memcpy(&bits, &x, 4)
    return <float>bits * <float>1.1920929e-7 - <float>126.96
