/* The kernels of dsp.h that follow gain and phase. */
#ifndef BOXPLUS_RADIO_TRACKING_KERNELS_H
#define BOXPLUS_RADIO_TRACKING_KERNELS_H

#include "radio/dsp/complex_vector.h"

static void cell_powers(bxp_planar input, size_t cells, float *powers)
{
    for (size_t cell = 0; cell < cells; cell++) {
        vf32 sum = {0};
        for (size_t i = 0; i < BXP_DSP_CELL; i += VF_LANES)
            sum += power(load_planar(input, cell * BXP_DSP_CELL + i));
        powers[cell] = vf_sum(sum) / BXP_DSP_CELL;
    }
}

static void scale_cells(bxp_planar input, const float complex *factors, size_t cells,
                        float complex *output)
{
    enum { MIDDLE = BXP_DSP_CELL / 2 };
    for (size_t cell = 0; cell < cells; cell++, factors++)
        UNROLL(8)
    for (int i = 0; i < BXP_DSP_CELL; i += VF_LANES) {
        const complex_vector here = splat(factors[0]);
        const complex_vector slope =
            splat(i < MIDDLE ? factors[0] - factors[-1] : factors[1] - factors[0]);
        const vf32 distance = (lane_numbers() + (float)(i - MIDDLE)) * (1.0F / BXP_DSP_CELL);
        const complex_vector factor = {vf_fma(slope.re, distance, here.re),
                                       vf_fma(slope.im, distance, here.im)};
        const size_t index = cell * BXP_DSP_CELL + i;
        store_pairs(output + index, product(load_planar(input, index), factor));
    }
}

static void periodogram(const float complex *values, size_t count, bxp_planar phasors,
                        float *powers)
{
    for (size_t h = 0; h < BXP_DSP_LANES; h += VF_LANES) {
        const complex_vector phasor = load_planar(phasors, h);
        complex_vector sum = {0};
        for (size_t c = count; c-- > 0;)
            sum = correlate(splat(values[c]), sum, phasor);
        vf_store(powers + h, power(sum));
    }
}

typedef struct belief {
    vf32 re, im, weight;
} belief;

/* Takes in one cell's measurement, then ages the result by one step of the walk. */
SIMD_INLINE belief carry(belief known, const bxp_walk *walk, size_t cell, vf32 rate, float memory)
{
    const vf32 weight = known.weight + walk->weight[cell];
    const vf32 kept = memory / vf_fma(rate, weight, vf_splat(1));
    return (belief){(known.re + crealf(walk->sum[cell])) * kept,
                    (known.im + cimagf(walk->sum[cell])) * kept, weight * kept};
}

SIMD_INLINE belief load_belief(const bxp_walk_belief *source, size_t h)
{
    return (belief){vf_load(source->re + h), vf_load(source->im + h), vf_load(source->weight + h)};
}

/* A cell hears from one side and then the other. The tiny weight spares later divisions a 0. */
SIMD_INLINE void add_belief(bxp_walk_belief *target, size_t h, belief value, bool is_first)
{
    const belief held = is_first ? (belief){.weight = vf_splat(1e-9F)} : load_belief(target, h);
    vf_store(target->re + h, held.re + value.re);
    vf_store(target->im + h, held.im + value.im);
    vf_store(target->weight + h, held.weight + value.weight);
}

SIMD_INLINE vf32 prediction_error(const bxp_walk *walk, const bxp_walk_belief *beliefs, size_t h)
{
    vf32 error = {0};
    for (size_t c = 0; c < walk->count; c++) {
        const belief others = load_belief(&beliefs[c], h);
        const float weight = walk->weight[c];
        const vf32 share = weight / others.weight;
        const complex_vector miss = {crealf(walk->sum[c]) - others.re * share,
                                     cimagf(walk->sum[c]) - others.im * share};
        /* A cell of many known symbols counts as four, or a few would decide for all. */
        error += power(miss) * (BXP_MIN(weight, 4) / (weight * weight));
    }
    return error;
}

/* Both directions run in one loop, where each hides the latency of the other's division. */
static void smooth(const bxp_walk *walk, const float *rates, bxp_walk_belief *beliefs,
                   float *errors)
{
    for (size_t h = 0; h < BXP_DSP_LANES; h += VF_LANES) {
        const vf32 rate = vf_load(rates + h);
        belief earlier = {0}, later = {0};
        for (size_t up = 0, down = walk->count - 1; up < walk->count; up++, down--) {
            add_belief(&beliefs[up], h, earlier, up <= down);
            add_belief(&beliefs[down], h, later, up < down);
            earlier = carry(earlier, walk, up, rate, down > 0 ? walk->memory[up + 1] : 0);
            later = carry(later, walk, down, rate, walk->memory[down]);
        }
        vf_store(errors + h, prediction_error(walk, beliefs, h));
    }
}

#endif
