/* The kernels of dsp.h that correlate and filter. */
#ifndef BOXPLUS_RADIO_FILTER_KERNELS_H
#define BOXPLUS_RADIO_FILTER_KERNELS_H

#include "radio/dsp/complex_vector.h"

/* The sums of neighbouring lanes: those of `a`, then those of `b`. */
SIMD_INLINE vf32 fold(vf32 a, vf32 b)
{
    vf32 even, odd;
    vf_unzip(a, b, &even, &odd);
    return even + odd;
}

/* Sums the lanes of two vectors into two numbers. */
SIMD_INLINE void store_sums(float complex *sums, complex_vector a, complex_vector b)
{
    vf32 all = fold(fold(a.re, a.im), fold(b.re, b.im));
    for (int width = VF_LANES; width > 4; width /= 2)
        all = fold(all, all);
    memcpy(sums, &all, 2 * sizeof *sums);
}

static float complex dot(bxp_planar a, bxp_planar b, size_t count)
{
    complex_vector even = {0}, odd = {0};
    size_t i = 0;
    for (; i + 2 * VF_LANES <= count; i += 2 * VF_LANES) {
        even = correlate(even, load_planar(a, i), load_planar(b, i));
        odd = correlate(odd, load_planar(a, i + VF_LANES), load_planar(b, i + VF_LANES));
    }
    if (i < count)
        even = correlate(even, load_planar(a, i), load_planar(b, i));
    float complex sums[2];
    store_sums(sums, even, odd);
    return sums[0] + sums[1];
}

static void dots(bxp_planar a, ptrdiff_t stride, size_t windows, bxp_planar b, size_t count,
                 float complex *sums)
{
    for (size_t window = 0; window < windows; window += 2) {
        const bxp_planar first = bxp_planar_from(a, (ptrdiff_t)window * stride);
        const bxp_planar second = bxp_planar_from(first, stride);
        complex_vector first_sum = {0}, second_sum = {0};
        for (size_t i = 0; i < count; i += VF_LANES) {
            const complex_vector shared = load_planar(b, i);
            first_sum = correlate(first_sum, load_planar(first, i), shared);
            second_sum = correlate(second_sum, load_planar(second, i), shared);
        }
        store_sums(sums + window, first_sum, second_sum);
    }
}

static float complex weigh(const float complex *input, const float *taps, size_t count)
{
    complex_vector sum = {0};
    size_t t = 0;
    for (; t + VF_LANES <= count; t += VF_LANES) {
        const complex_vector x = load_pairs(input + t);
        sum.re = vf_fma(x.re, vf_load(taps + t), sum.re);
        sum.im = vf_fma(x.im, vf_load(taps + t), sum.im);
    }
    float complex total = bxp_complex(vf_sum(sum.re), vf_sum(sum.im));
    for (; t < count; t++)
        total += input[t] * taps[t];
    return total;
}

/* Several vectors at once, so that no sum waits for its last addition. */
SIMD_INLINE void convolve_vectors(const float *input, size_t stride, const float *taps,
                                  size_t tap_count, float *output, int vectors)
{
    vf32 sums[4] = {0};
    for (size_t t = 0; t < tap_count; t++) {
        UNROLL(4)
        for (int v = 0; v < vectors; v++)
            sums[v] =
                vf_fma(vf_load(input + t * stride + v * VF_LANES), vf_splat(taps[t]), sums[v]);
    }
    UNROLL(4)
    for (int v = 0; v < vectors; v++)
        vf_store(output + v * VF_LANES, sums[v]);
}

static void convolve(const float *input, size_t stride, const float *taps, size_t tap_count,
                     float *output, size_t count)
{
    size_t i = 0;
    for (; i + 4 * VF_LANES <= count; i += 4 * VF_LANES)
        convolve_vectors(input + i, stride, taps, tap_count, output + i, 4);
    for (; i < count; i += VF_LANES)
        convolve_vectors(input + i, stride, taps, tap_count, output + i, 1);
}

SIMD_INLINE void filter_vectors(const bxp_planar phases[2], bxp_planar taps, size_t tap_count,
                                bxp_planar output, size_t first, int vectors)
{
    complex_vector sums[4] = {0};
    for (size_t t = 0; t < tap_count / 2; t++) {
        UNROLL(2)
        for (int phase = 0; phase < 2; phase++) {
            const complex_vector tap = {vf_splat(taps.re[2 * t + phase]),
                                        vf_splat(taps.im[2 * t + phase])};
            UNROLL(4)
            for (int v = 0; v < vectors; v++) {
                const complex_vector x = load_planar(phases[phase], first + t + v * VF_LANES);
                sums[v] = correlate(sums[v], x, tap);
            }
        }
    }
    UNROLL(4)
    for (int v = 0; v < vectors; v++)
        store_planar(output, first + v * VF_LANES, sums[v]);
}

static void filter(bxp_planar input, bxp_planar taps, size_t tap_count, bxp_planar output,
                   size_t count)
{
    /* Even and odd samples apart, so that a vector holds one sample for each of its symbols. */
    _Alignas(BXP_ALIGNMENT) float parts[4][BXP_DSP_BLOCK + BXP_DSP_TAPS / 2];
    const bxp_planar phases[2] = {{parts[0], parts[1]}, {parts[2], parts[3]}};
    for (size_t i = 0; i < count + tap_count / 2; i += VF_LANES) {
        const complex_vector low = load_planar(input, 2 * i);
        const complex_vector high = load_planar(input, 2 * i + VF_LANES);
        complex_vector even, odd;
        vf_unzip(low.re, high.re, &even.re, &odd.re);
        vf_unzip(low.im, high.im, &even.im, &odd.im);
        store_planar(phases[0], i, even);
        store_planar(phases[1], i, odd);
    }
    size_t k = 0;
    for (; k + 4 * VF_LANES <= count; k += 4 * VF_LANES)
        filter_vectors(phases, taps, tap_count, output, k, 4);
    if (k < count)
        filter_vectors(phases, taps, tap_count, output, k, 2);
}

#endif
