/* Run-time choice of SIMD kernels. An object picks its table of kernels once, at creation. */
#ifndef BOXPLUS_CORE_CPU_H
#define BOXPLUS_CORE_CPU_H

typedef enum bxp_simd_level {
    BXP_SIMD_PORTABLE, /* 16-byte vectors, in whatever the compiler's baseline offers */
    BXP_SIMD_AVX2,     /* with FMA and BMI2 */
    BXP_SIMD_AVX512,   /* F, BW, DQ and VL */
} bxp_simd_level;

/* The best level of this CPU, lowered by BOXPLUS_SIMD. Every lower level works too. */
bxp_simd_level bxp_simd_best(void);
const char *bxp_simd_level_name(bxp_simd_level level);

/* One of three expressions, by level; the last two are not even compiled away from x86. */
#ifdef __x86_64__
#define BXP_SIMD_PICK(level, portable, avx2, avx512)                                               \
    ((level) == BXP_SIMD_AVX512 ? (avx512) : (level) == BXP_SIMD_AVX2 ? (avx2) : (portable))
#else
#define BXP_SIMD_PICK(level, portable, avx2, avx512) ((void)(level), (portable))
#endif

#endif
