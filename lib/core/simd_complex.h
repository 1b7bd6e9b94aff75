/* Vectors of complex samples, split into real and imaginary parts; see simd.h. */
#ifndef BOXPLUS_CORE_SIMD_COMPLEX_H
#define BOXPLUS_CORE_SIMD_COMPLEX_H

#include <boxplus/core.h>

#include "core/simd.h"

typedef struct vcf32 {
    vf32 re, im;
} vcf32;

/* The first `count` samples, or a whole vector of them if there are more. */
SIMD_INLINE vcf32 vc_load_first(const bxp_cf32 *source, size_t count)
{
    const float *parts = (const float *)source;
    const vf32 high =
        2 * count > VF_LANES ? vf_load_first(parts + VF_LANES, 2 * count - VF_LANES) : vf_splat(0);
    vcf32 vector;
    vf_unzip(vf_load_first(parts, 2 * count), high, &vector.re, &vector.im);
    return vector;
}

SIMD_INLINE void vc_store_first(bxp_cf32 *target, vcf32 vector, size_t count)
{
    float *parts = (float *)target;
    vf32 low, high;
    vf_zip(vector.re, vector.im, &low, &high);
    vf_store_first(parts, low, 2 * count);
    if (2 * count > VF_LANES)
        vf_store_first(parts + VF_LANES, high, 2 * count - VF_LANES);
}

SIMD_INLINE vcf32 vc_multiply(vcf32 a, vcf32 b)
{
    return (vcf32){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* e^(j 2 pi phase / 2^32), to 5e-7: Taylor series for half the angle, which is then doubled. */
SIMD_INLINE vcf32 vc_phasor(vu32 phase)
{
    const vf32 x = __builtin_convertvector((vi32)phase, vf32) * (float)(M_PI * 0x1p-32);
    const vf32 x2 = x * x, x4 = x2 * x2, x8 = x4 * x4;
    const vf32 sine = x * ((1 - x2 * (1.0F / 6)) + x4 * (1.0F / 120 - x2 * (1.0F / 5040)) +
                           x8 * (1.0F / 362880 - x2 * (1.0F / 39916800)));
    const vf32 cosine = (1 - x2 * 0.5F) + x4 * (1.0F / 24 - x2 * (1.0F / 720)) +
                        x8 * (1.0F / 40320 - x2 * (1.0F / 3628800) + x4 * (1.0F / 479001600));
    return (vcf32){(cosine - sine) * (cosine + sine), 2 * sine * cosine};
}

#endif
