/* Branch-free exp and log, and the sums that Cython cannot mark as free to reorder.
 *
 * The compiler vectorises loops that call these for whichever variant it is building.
 * The polynomials are Chebyshev approximations, good to about 2e-15.
 */
#ifndef NESP_VECTOR_MATH_H
#define NESP_VECTOR_MATH_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(_MSC_VER) && !defined(__clang__)
#define NESP_INLINE static __forceinline
#define NESP_PRAGMA(...)
#define NESP_SUM_LOOP(...)
#else
#define NESP_INLINE static inline __attribute__((always_inline))
#define NESP_PRAGMA(...) _Pragma(#__VA_ARGS__)
#define NESP_SUM_LOOP(...) NESP_PRAGMA(omp simd reduction(+ : __VA_ARGS__))
#endif

NESP_INLINE uint64_t nesp_bits(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

NESP_INLINE double nesp_from_bits(uint64_t bits) {
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* ln x and 1/x from one division, for x from 1e-300 to 1e300. */
NESP_INLINE double nesp_log_and_inverse(double x, double *inverse) {
    /* x = m·2^k, with m between √½ and √2. */
    const uint64_t root_half = 0x3fe6a09e667f3bcdULL;
    uint64_t shifted = nesp_bits(x) + (0x3ff0000000000000ULL - root_half);
    double k = nesp_from_bits((shifted >> 52) | 0x4330000000000000ULL) - (4503599627370496.0 + 1023);
    double m = nesp_from_bits((shifted & 0x000fffffffffffffULL) + root_half);
    /* ln m = 2·atanh(s) */
    double both = 1.0 / (x * (m + 1.0));
    double s = (m - 1.0) * x * both, z = s * s;
    double series = 0.16621817152858928;
    series = series * z + 0.18140193802865992;
    series = series * z + 0.22222862280108716;
    series = series * z + 0.2857142413832416;
    series = series * z + 0.40000000011206505;
    series = series * z + 0.6666666666666208;
    *inverse = (m + 1.0) * both;
    return k * 0.6931471805599453 + s * (series * z + 2.0);
}

/* e^x for x up to 700. Below −600 it is 0, so that products stay clear of slow subnormals. */
NESP_INLINE double nesp_exp(double x) {
    /* Adding 1.5·2^52 rounds x/ln 2 to an integer k, which lands in the low bits. */
    const double rounder = 6755399441055744.0;
    double shifted = x * 1.4426950408889634 + rounder;
    double k = shifted - rounder;
    double r = x - k * 0.6931471803691238 - k * 1.9082149292705877e-10;
    double series = 2.761379555451986e-07;
    series = series * r + 2.7625102005388108e-06;
    series = series * r + 2.4801536409064087e-05;
    series = series * r + 0.0001984120875699232;
    series = series * r + 0.0013888888905871347;
    series = series * r + 0.008333333353717156;
    series = series * r + 0.041666666666651364;
    series = series * r + 0.16666666666648303;
    series = series * r + 0.5;
    series = series * r + 1.0;
    series = series * r + 1.0;
    double result = nesp_from_bits(nesp_bits(series) + (nesp_bits(shifted) << 52));
    return x < -600.0 ? 0.0 : result;
}

NESP_INLINE int32_t nesp_float_bits(float x) {
    int32_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

NESP_INLINE float nesp_float_from_bits(int32_t bits) {
    float x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* log2 x in single precision, good to 2e-5, for normal x. */
NESP_INLINE float nesp_log2f(float x) {
    /* x = (1 + m)·2^k, with 1 + m between √½ and √2. */
    int32_t k = (nesp_float_bits(x) - 0x3f3504f3) >> 23;
    float m = nesp_float_from_bits(nesp_float_bits(x) - k * (1 << 23)) - 1.0f;
    return (float)k + m * (1.44257801f + m * (-0.72024180f + m * (0.48668618f + m * (-0.39457535f + m * 0.25266010f))));
}

/* 2^x in single precision, good to 5e-6 and exact at 0. x is held within ±100. */
NESP_INLINE float nesp_exp2f(float x) {
    x = x < -100.0f ? -100.0f : x;
    x = x > 100.0f ? 100.0f : x;
    float shifted = x + 12582912.0f, r = x - (shifted - 12582912.0f);
    float series = 1.0f + r * (0.69312419f + r * (0.24024099f + r * (0.05590642f + r * 0.00958285f)));
    uint32_t power = (uint32_t)nesp_float_bits(shifted) << 23;
    return nesp_float_from_bits((int32_t)((uint32_t)nesp_float_bits(series) + power));
}

/* The sum of sixteen, by halves. A compiler would add them one after another. */
NESP_INLINE float nesp_sum16f(const float *a) {
#if defined(__GNUC__)
    typedef float four __attribute__((vector_size(16)));
    four parts[4];
    memcpy(parts, a, sizeof parts);
    four sum = (parts[0] + parts[2]) + (parts[1] + parts[3]);
#else
    float sum[4];
    for (int i = 0; i < 4; i++) sum[i] = (a[i] + a[i + 8]) + (a[i + 4] + a[i + 12]);
#endif
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

/* n must be a multiple of sixteen. */
NESP_INLINE float nesp_sumf(ptrdiff_t n, const float *a) {
    float lanes[16] = {0};
    for (ptrdiff_t first = 0; first < n; first += 16) {
        NESP_PRAGMA(omp simd)
        for (int i = 0; i < 16; i++) lanes[i] += a[first + i];
    }
    return nesp_sum16f(lanes);
}

NESP_INLINE double nesp_sum(ptrdiff_t n, const double *a) {
    double sum = 0.0;
    NESP_SUM_LOOP(sum)
    for (ptrdiff_t i = 0; i < n; i++) sum += a[i];
    return sum;
}

NESP_INLINE double nesp_dot(ptrdiff_t n, const double *a, const double *b) {
    double sum = 0.0;
    NESP_SUM_LOOP(sum)
    for (ptrdiff_t i = 0; i < n; i++) sum += a[i] * b[i];
    return sum;
}

/* out[k] += Σ_i weight[i]·factor[i]·rows[k·stride + i], for k below count ≤ 6.
 * `factor` may be NULL. Callers pass it and `count` as constants, so the tests fold away. */
NESP_INLINE void nesp_add_dots(int count, ptrdiff_t n, const double *weight,
                               const double *factor, const double *rows, ptrdiff_t stride,
                               double *out) {
    double s0 = 0.0, s1 = 0.0, s2 = 0.0, s3 = 0.0, s4 = 0.0, s5 = 0.0;
    NESP_SUM_LOOP(s0, s1, s2, s3, s4, s5)
    for (ptrdiff_t i = 0; i < n; i++) {
        double w = factor ? weight[i] * factor[i] : weight[i];
        s0 += w * rows[i];
        if (count > 1) s1 += w * rows[stride + i];
        if (count > 2) s2 += w * rows[2 * stride + i];
        if (count > 3) s3 += w * rows[3 * stride + i];
        if (count > 4) s4 += w * rows[4 * stride + i];
        if (count > 5) s5 += w * rows[5 * stride + i];
    }
    out[0] += s0;
    if (count > 1) out[1] += s1;
    if (count > 2) out[2] += s2;
    if (count > 3) out[3] += s3;
    if (count > 4) out[4] += s4;
    if (count > 5) out[5] += s5;
}

/* out[k] = Σ_i (y[i] − shift)·rows[k·stride + i], for k below count ≤ 6, where row 0 is constant.
 * Returns Σ_i (y[i] − shift)². */
NESP_INLINE double nesp_project(int count, ptrdiff_t n, const double *y, double shift,
                                const double *rows, ptrdiff_t stride, double *out) {
    double s0 = 0.0, s1 = 0.0, s2 = 0.0, s3 = 0.0, s4 = 0.0, s5 = 0.0, squares = 0.0;
    NESP_SUM_LOOP(s0, s1, s2, s3, s4, s5, squares)
    for (ptrdiff_t i = 0; i < n; i++) {
        double w = y[i] - shift;
        squares += w * w;
        s0 += w;
        if (count > 1) s1 += w * rows[stride + i];
        if (count > 2) s2 += w * rows[2 * stride + i];
        if (count > 3) s3 += w * rows[3 * stride + i];
        if (count > 4) s4 += w * rows[4 * stride + i];
        if (count > 5) s5 += w * rows[5 * stride + i];
    }
    out[0] = s0 * rows[0], out[1] = s1, out[2] = s2, out[3] = s3, out[4] = s4, out[5] = s5;
    return squares;
}

/* Σ_i (y[i] − shift − Σ_k coefficient[k]·rows[k·stride + i])², for k below count ≤ 6. */
NESP_INLINE double nesp_squared_residual(int count, ptrdiff_t n, const double *y, double shift,
                                         const double *coefficient, const double *rows,
                                         ptrdiff_t stride) {
    double sum = 0.0;
    NESP_SUM_LOOP(sum)
    for (ptrdiff_t i = 0; i < n; i++) {
        double residual = y[i] - shift - coefficient[0] * rows[i];
        if (count > 1) residual -= coefficient[1] * rows[stride + i];
        if (count > 2) residual -= coefficient[2] * rows[2 * stride + i];
        if (count > 3) residual -= coefficient[3] * rows[3 * stride + i];
        if (count > 4) residual -= coefficient[4] * rows[4 * stride + i];
        if (count > 5) residual -= coefficient[5] * rows[5 * stride + i];
        sum += residual * residual;
    }
    return sum;
}

#endif
