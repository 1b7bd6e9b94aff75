/* The radix-4 transforms behind correlator.h. The spectrum is only multiplied, so its order is
 * free, and each stage takes whichever order suits the vectors. That, with planar data, makes the
 * pair faster than FFTW's.
 *
 * Before a stage the data hold `runs` interleaved sequences, and it splits each into four.
 */
#ifndef BOXPLUS_RADIO_CORRELATION_KERNELS_H
#define BOXPLUS_RADIO_CORRELATION_KERNELS_H

#include "radio/dsp/complex_vector.h"

enum { QUARTER = BXP_DSP_WINDOW / 4 };

/* The DFT of four points, or its inverse. */
SIMD_INLINE void butterfly(complex_vector *x, bool inverse)
{
    const complex_vector even_sum = {x[0].re + x[2].re, x[0].im + x[2].im};
    const complex_vector even = {x[0].re - x[2].re, x[0].im - x[2].im};
    const complex_vector odd_sum = {x[1].re + x[3].re, x[1].im + x[3].im};
    const complex_vector odd = {x[1].re - x[3].re, x[1].im - x[3].im};
    x[0] = (complex_vector){even_sum.re + odd_sum.re, even_sum.im + odd_sum.im};
    x[2] = (complex_vector){even_sum.re - odd_sum.re, even_sum.im - odd_sum.im};
    x[inverse ? 3 : 1] = (complex_vector){even.re + odd.im, even.im - odd.re};
    x[inverse ? 1 : 3] = (complex_vector){even.re - odd.im, even.im + odd.re};
}

SIMD_INLINE void twiddle(const bxp_correlation *tables, size_t runs, size_t i, complex_vector *x,
                         bool inverse)
{
    UNROLL(3)
    for (size_t p = 1; p < 4; p++) {
        const size_t row = (p - 1) * QUARTER;
        const complex_vector factor =
            runs < BXP_DSP_LANES ? load_planar(tables->twiddles[runs > 1], row + i)
                                 : splat(bxp_planar_get(tables->twiddles[0], row + i - i % runs));
        x[p] = inverse ? correlate((complex_vector){0}, x[p], factor) : product(x[p], factor);
    }
}

/* Interleaves four vectors lane by lane, or undoes that. Two perfect shuffles do it. */
SIMD_INLINE void shuffle_four(complex_vector *x, bool inverse)
{
    UNROLL(2)
    for (int round = 0; round < 2; round++) {
        const complex_vector old[4] = {x[0], x[1], x[2], x[3]};
        UNROLL(2)
        for (size_t i = 0; i < 2; i++) {
            if (inverse) {
                vf_unzip(old[2 * i].re, old[2 * i + 1].re, &x[i].re, &x[i + 2].re);
                vf_unzip(old[2 * i].im, old[2 * i + 1].im, &x[i].im, &x[i + 2].im);
            } else {
                vf_zip(old[i].re, old[i + 2].re, &x[2 * i].re, &x[2 * i + 1].re);
                vf_zip(old[i].im, old[i + 2].im, &x[2 * i].im, &x[2 * i + 1].im);
            }
        }
    }
}

/* Where a stage puts the p-th result of the butterflies from i on. */
SIMD_INLINE size_t place_of(size_t runs, size_t i, size_t p)
{
    return runs < BXP_DSP_LANES ? 4 * i + p * VF_LANES : 4 * (i - i % runs) + p * runs + i % runs;
}

/* The first stage reads `samples`, and the others `input`. */
SIMD_INLINE void split_stage(const bxp_correlation *tables, size_t runs,
                             const float complex *samples, bxp_planar input, bxp_planar output)
{
    for (size_t i = 0; i < QUARTER; i += VF_LANES) {
        complex_vector x[4];
        UNROLL(4)
        for (size_t q = 0; q < 4; q++)
            x[q] = runs == 1 ? load_pairs(samples + i + q * QUARTER)
                             : load_planar(input, i + q * QUARTER);
        butterfly(x, false);
        twiddle(tables, runs, i, x, false);
        if (runs < BXP_DSP_LANES)
            shuffle_four(x, false);
        UNROLL(4)
        for (size_t p = 0; p < 4; p++)
            store_planar(output, place_of(runs, i, p), x[p]);
    }
}

SIMD_INLINE void join_stage(const bxp_correlation *tables, size_t runs, bxp_planar input,
                            bxp_planar output, float complex *samples)
{
    for (size_t i = 0; i < QUARTER; i += VF_LANES) {
        complex_vector x[4];
        UNROLL(4)
        for (size_t p = 0; p < 4; p++)
            x[p] = load_planar(input, place_of(runs, i, p));
        if (runs < BXP_DSP_LANES)
            shuffle_four(x, true);
        twiddle(tables, runs, i, x, true);
        butterfly(x, true);
        UNROLL(4)
        for (size_t q = 0; q < 4; q++) {
            if (runs == 1)
                store_pairs(samples + i + q * QUARTER, x[q]);
            else
                store_planar(output, i + q * QUARTER, x[q]);
        }
    }
}

/* The last split, the product and the first join, in place. To learn, it keeps the spectrum. */
SIMD_INLINE void middle_stage(bxp_planar data, bxp_planar spectrum, bool learns)
{
    for (size_t i = 0; i < QUARTER; i += VF_LANES) {
        complex_vector x[4];
        UNROLL(4)
        for (size_t q = 0; q < 4; q++)
            x[q] = load_planar(data, i + q * QUARTER);
        butterfly(x, false);
        UNROLL(4)
        for (size_t p = 0; p < 4; p++) {
            if (learns)
                store_planar(spectrum, i + p * QUARTER, x[p]);
            x[p] = correlate((complex_vector){0}, x[p], load_planar(spectrum, i + p * QUARTER));
        }
        butterfly(x, true);
        UNROLL(4)
        for (size_t q = 0; q < 4; q++)
            store_planar(data, i + q * QUARTER, x[q]);
    }
}

static void correlate_window(const bxp_correlation *given, float complex *samples, bool learns)
{
    const bxp_correlation tables = *given; /* a copy, which the stores cannot alias */
    const bxp_planar a = tables.work[0], b = tables.work[1];
    split_stage(&tables, 1, samples, b, a);
    split_stage(&tables, 4, samples, a, b);
    split_stage(&tables, 16, samples, b, a);
    split_stage(&tables, 64, samples, a, b);
    middle_stage(b, tables.spectrum, learns);
    join_stage(&tables, 64, b, a, samples);
    join_stage(&tables, 16, a, b, samples);
    join_stage(&tables, 4, b, a, samples);
    join_stage(&tables, 1, a, b, samples);
}

#endif
