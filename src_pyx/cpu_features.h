/* Which vector instructions the processor has and the operating system preserves. */
#ifndef NESP_CPU_FEATURES_H
#define NESP_CPU_FEATURES_H

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_MSC_VER)

static inline int nesp_has_avx2(void) {
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

static inline int nesp_has_avx512(void) {
    return nesp_has_avx2() && __builtin_cpu_supports("avx512f") &&
           __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
}

#elif defined(_M_X64) && !defined(_M_ARM64EC)
#include <intrin.h>

static inline int nesp_has_bits(unsigned leaf7_ebx, unsigned saved_registers) {
    const unsigned fma_osxsave_avx = 1u << 12 | 1u << 27 | 1u << 28;
    int info[4];
    __cpuid(info, 0);
    if (info[0] < 7) return 0;
    __cpuid(info, 1);
    if (((unsigned)info[2] & fma_osxsave_avx) != fma_osxsave_avx) return 0;
    if ((_xgetbv(0) & saved_registers) != saved_registers) return 0;
    __cpuidex(info, 7, 0);
    return ((unsigned)info[1] & leaf7_ebx) == leaf7_ebx;
}

/* /arch:AVX2 may also emit BMI1 and BMI2; /arch:AVX512 takes F, DQ, CD, BW and VL. */
static inline int nesp_has_avx2(void) { return nesp_has_bits(1u << 3 | 1u << 5 | 1u << 8, 0x06); }

static inline int nesp_has_avx512(void) {
    return nesp_has_avx2() &&
           nesp_has_bits(1u << 16 | 1u << 17 | 1u << 28 | 1u << 30 | 1u << 31, 0xe6);
}

#else

static inline int nesp_has_avx2(void) { return 0; }
static inline int nesp_has_avx512(void) { return 0; }

#endif
#endif
