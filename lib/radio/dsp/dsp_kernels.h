/* The table of the kernels in dsp.h, compiled once for each SIMD level. */
#ifndef BOXPLUS_RADIO_DSP_KERNELS_H
#define BOXPLUS_RADIO_DSP_KERNELS_H

#include "radio/dsp/correlation_kernels.h"
#include "radio/dsp/filter_kernels.h"
#include "radio/dsp/sample_kernels.h"
#include "radio/dsp/tracking_kernels.h"

static void trellis_step(const float *metrics, const float (*signs)[BXP_DSP_STATES / 2],
                         const float *soft, float *next, uint32_t *choices)
{
    for (size_t s = 0; s < BXP_DSP_STATES / 2; s += VF_LANES) {
        vf32 branch = {0};
        UNROLL(4)
        for (int i = 0; i < BXP_DSP_BRANCH_BITS; i++)
            branch = vf_fma(vf_load(signs[i] + s), vf_splat(soft[i]), branch);
        const vf32 lower = vf_load(metrics + s), upper = vf_load(metrics + s + BXP_DSP_STATES / 2);
        vf32 from_lower[2], from_upper[2];
        vf_zip(lower + branch, lower - branch, &from_lower[0], &from_lower[1]);
        vf_zip(upper - branch, upper + branch, &from_upper[0], &from_upper[1]);
        UNROLL(2)
        for (int half = 0; half < 2; half++) {
            vu32 past;
            memcpy(&past, choices + 2 * s + half * VF_LANES, sizeof past);
            past += past - (vu32)(from_upper[half] > from_lower[half]);
            memcpy(choices + 2 * s + half * VF_LANES, &past, sizeof past);
            vf_store(next + 2 * s + half * VF_LANES, vf_max(from_lower[half], from_upper[half]));
        }
    }
}

#define DSP_KERNELS                                                                                \
    {                                                                                              \
        screen, mean, moments, centre, multiply, mix, chunk_powers, dot, dots, weigh, convolve,    \
            filter, cell_powers, scale_cells, periodogram, smooth, trellis_step, correlate_window  \
    }

#endif
