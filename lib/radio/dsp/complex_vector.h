/* Vectors of complex numbers, as wide as the including file's instruction set. */
#ifndef BOXPLUS_RADIO_COMPLEX_VECTOR_H
#define BOXPLUS_RADIO_COMPLEX_VECTOR_H

#include "core/simd.h"
#include "radio/dsp/dsp.h"

typedef struct complex_vector {
    vf32 re, im;
} complex_vector;

SIMD_INLINE complex_vector load_planar(bxp_planar array, size_t index)
{
    complex_vector value = {vf_load(array.re + index), vf_load(array.im + index)};
#ifdef __AVX2__
    /* Without this the compiler loads each vector, often across cache lines, once for each use. */
    __asm__("" : "+v"(value.re), "+v"(value.im));
#endif
    return value;
}

SIMD_INLINE void store_planar(bxp_planar array, size_t index, complex_vector value)
{
    vf_store(array.re + index, value.re);
    vf_store(array.im + index, value.im);
}

SIMD_INLINE complex_vector load_pairs(const float complex *source)
{
    complex_vector value;
    vf_unzip(vf_load((const float *)source), vf_load((const float *)source + VF_LANES), &value.re,
             &value.im);
    return value;
}

SIMD_INLINE void store_pairs(float complex *target, complex_vector value)
{
    vf32 low, high;
    vf_zip(value.re, value.im, &low, &high);
    vf_store((float *)target, low);
    vf_store((float *)target + VF_LANES, high);
}

SIMD_INLINE complex_vector splat(float complex value)
{
    return (complex_vector){vf_splat(crealf(value)), vf_splat(cimagf(value))};
}

SIMD_INLINE complex_vector product(complex_vector a, complex_vector b)
{
    return (complex_vector){vf_fma(a.re, b.re, -a.im * b.im), vf_fma(a.re, b.im, a.im * b.re)};
}

/* sum + a conj(b) */
SIMD_INLINE complex_vector correlate(complex_vector sum, complex_vector a, complex_vector b)
{
    return (complex_vector){vf_fma(a.re, b.re, vf_fma(a.im, b.im, sum.re)),
                            vf_fma(a.im, b.re, vf_fma(-a.re, b.im, sum.im))};
}

SIMD_INLINE vf32 power(complex_vector value)
{
    return vf_fma(value.re, value.re, value.im * value.im);
}

SIMD_INLINE float largest_lane(vf32 x)
{
    for (int width = VF_LANES; width > 1; width /= 2) {
        vf32 even, odd;
        vf_unzip(x, x, &even, &odd);
        x = vf_max(even, odd);
    }
    return x[0];
}

SIMD_INLINE vf32 lane_numbers(void)
{
    static const float numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return vf_load(numbers);
}

#endif
