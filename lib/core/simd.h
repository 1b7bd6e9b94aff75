/* Float vectors as wide as the including file's instruction set: 16, 8 or 4 lanes.
 *
 * A family of kernels is written once, as static functions in NAME_kernels.h. The three files
 * NAME_portable.c, NAME_avx2.c and NAME_avx512.c each include it and define one table of them.
 * The types take C's operators; a comparison gives a vi32 of 0 or -1 in each lane. Everything
 * here but vf_fma and vf_sum gives the same bits in a lane at every level.
 */
#ifndef BOXPLUS_CORE_SIMD_H
#define BOXPLUS_CORE_SIMD_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#if defined(__AVX512BW__)
#define VECTOR_BYTES 64
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif
#define VF_LANES (VECTOR_BYTES / 4)

#define SIMD_INLINE static inline __attribute__((always_inline))

/* Before a loop. Instrumented loops take minutes to unroll, and some cannot be. */
#ifdef BXP_SANITIZED
#define UNROLL(count)
#else
#define PRAGMA(text) _Pragma(#text)
#define UNROLL(count) PRAGMA(GCC unroll count)
#endif

typedef float vf32 __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t vi32 __attribute__((vector_size(VECTOR_BYTES)));
typedef uint32_t vu32 __attribute__((vector_size(VECTOR_BYTES)));

SIMD_INLINE vf32 vf_splat(float value)
{
    return value - (vf32){0};
}

/* Loads and stores need no alignment. */
SIMD_INLINE vf32 vf_load(const float *source)
{
    vf32 vector;
    memcpy(&vector, source, sizeof vector);
    return vector;
}

SIMD_INLINE void vf_store(float *target, vf32 vector)
{
    memcpy(target, &vector, sizeof vector);
}

/* The first `count` lanes only, for the end of an array; the others load as 0. */
SIMD_INLINE vf32 vf_load_first(const float *source, size_t count)
{
    if (count >= VF_LANES)
        return vf_load(source);
    vf32 vector = {0};
    memcpy(&vector, source, count * sizeof(float));
    return vector;
}

SIMD_INLINE void vf_store_first(float *target, vf32 vector, size_t count)
{
    if (count >= VF_LANES)
        vf_store(target, vector);
    else
        memcpy(target, &vector, count * sizeof(float));
}

SIMD_INLINE vf32 vf_select(vi32 mask, vf32 if_set, vf32 otherwise)
{
    return (vf32)((mask & (vi32)if_set) | (~mask & (vi32)otherwise));
}

/* Both give `b` when either is NaN. */
SIMD_INLINE vf32 vf_min(vf32 a, vf32 b)
{
#if VECTOR_BYTES == 64
    return _mm512_min_ps(a, b);
#elif VECTOR_BYTES == 32
    return _mm256_min_ps(a, b);
#elif defined(__SSE2__)
    return _mm_min_ps(a, b);
#else
    return vf_select(a < b, a, b);
#endif
}

SIMD_INLINE vf32 vf_max(vf32 a, vf32 b)
{
#if VECTOR_BYTES == 64
    return _mm512_max_ps(a, b);
#elif VECTOR_BYTES == 32
    return _mm256_max_ps(a, b);
#elif defined(__SSE2__)
    return _mm_max_ps(a, b);
#else
    return vf_select(a > b, a, b);
#endif
}

SIMD_INLINE vf32 vf_abs(vf32 x)
{
    return (vf32)((vi32)x & INT32_MAX);
}

/* Limits to [-limit, limit], and turns NaN into 0. */
SIMD_INLINE vf32 vf_clip(vf32 x, float limit)
{
    const vf32 number = (vf32)((vi32)x & (vf_abs(x) >= 0));
    return vf_max(vf_min(number, vf_splat(limit)), vf_splat(-limit));
}

/* a b + c, rounded once where the level can. */
SIMD_INLINE vf32 vf_fma(vf32 a, vf32 b, vf32 c)
{
#if VECTOR_BYTES == 64
    return _mm512_fmadd_ps(a, b, c);
#elif VECTOR_BYTES == 32
    return _mm256_fmadd_ps(a, b, c);
#else
    return a * b + c;
#endif
}

SIMD_INLINE vf32 vf_sqrt(vf32 x)
{
    for (int lane = 0; lane < VF_LANES; lane++)
        x[lane] = sqrtf(x[lane]);
    return x;
}

SIMD_INLINE float vf_sum(vf32 x)
{
    typedef float quad __attribute__((vector_size(16)));
    quad quads[VF_LANES / 4];
    memcpy(quads, &x, sizeof x);
    for (int i = 1; i < VF_LANES / 4; i++)
        quads[0] += quads[i];
    return (quads[0][0] + quads[0][2]) + (quads[0][1] + quads[0][3]);
}

/* To the nearest integer, ties to even, for |x| < 2^22: the sum leaves it in the mantissa. */
SIMD_INLINE vi32 vf_round(vf32 x)
{
    const vf32 shifter = vf_splat(0x1.8p23F);
    return (vi32)((vu32)(x + shifter) - (vu32)shifter);
}

/* e^x to a relative 3e-7; x is limited to [-87, 87]. */
SIMD_INLINE vf32 vf_exp(vf32 x)
{
    x = vf_min(vf_max(x, vf_splat(-87)), vf_splat(87));
    const vi32 octave = vf_round(x * (float)M_LOG2E);
    const vf32 n = __builtin_convertvector(octave, vf32);
    const vf32 r = x - n * 0.693359375F + n * 2.12194440e-4F; /* ln 2 in two parts */
    const vf32 r2 = r * r;
    const vf32 high = (1.0F / 24 + r * (1.0F / 120)) + r2 * (1.0F / 720);
    const vf32 series = (1 + r) + r2 * ((0.5F + r * (1.0F / 6)) + r2 * high);
    return series * (vf32)((octave + 127) << 23);
}

/* ln x to a relative 3e-7, for positive normal x: 2 atanh((m - 1)/(m + 1)) of the mantissa. */
SIMD_INLINE vf32 vf_log(vf32 x)
{
    const vi32 octave = (vi32)((vu32)x - (vu32)vf_splat((float)M_SQRT1_2)) >> 23;
    const vf32 mantissa = (vf32)((vu32)x - ((vu32)octave << 23));
    const vf32 s = (mantissa - 1) / (mantissa + 1), s2 = s * s;
    const vf32 series = 2 + s2 * (2.0F / 3 + s2 * (2.0F / 5 + s2 * (2.0F / 7)));
    return s * series + __builtin_convertvector(octave, vf32) * (float)M_LN2;
}

#if VECTOR_BYTES == 64
#define VF_EVEN 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30
#define VF_ODD 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31
#define VF_ZIP_LOW 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23
#define VF_ZIP_HIGH 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31
#elif VECTOR_BYTES == 32
#define VF_EVEN 0, 2, 4, 6, 8, 10, 12, 14
#define VF_ODD 1, 3, 5, 7, 9, 11, 13, 15
#define VF_ZIP_LOW 0, 8, 1, 9, 2, 10, 3, 11
#define VF_ZIP_HIGH 4, 12, 5, 13, 6, 14, 7, 15
#else
#define VF_EVEN 0, 2, 4, 6
#define VF_ODD 1, 3, 5, 7
#define VF_ZIP_LOW 0, 4, 1, 5
#define VF_ZIP_HIGH 2, 6, 3, 7
#endif

/* Splits two vectors of pairs, such as complex samples, into first and second members. */
SIMD_INLINE void vf_unzip(vf32 low, vf32 high, vf32 *even, vf32 *odd)
{
    *even = __builtin_shufflevector(low, high, VF_EVEN);
    *odd = __builtin_shufflevector(low, high, VF_ODD);
}

SIMD_INLINE void vf_zip(vf32 even, vf32 odd, vf32 *low, vf32 *high)
{
    *low = __builtin_shufflevector(even, odd, VF_ZIP_LOW);
    *high = __builtin_shufflevector(even, odd, VF_ZIP_HIGH);
}

#endif
