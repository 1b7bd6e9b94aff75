/* The kernels of dsp.h that screen, measure and mix samples. */
#ifndef BOXPLUS_RADIO_SAMPLE_KERNELS_H
#define BOXPLUS_RADIO_SAMPLE_KERNELS_H

#include "radio/dsp/complex_vector.h"

static const float largest_valid = 1e34F, full_scale = 127.0F / 128, past_full_scale = 1.0001F;

static void screen_each(const float complex *input, size_t count, float complex *output,
                        bxp_sample_faults *faults)
{
    for (size_t i = 0; i < count; i++) {
        const float re = fabsf(crealf(input[i])), im = fabsf(cimagf(input[i]));
        const bool valid = re <= largest_valid && im <= largest_valid;
        const float larger = BXP_MAX(re, im);
        output[i] = valid ? input[i] : 0;
        faults->invalid += !valid;
        faults->clipped += valid && larger >= full_scale && larger <= past_full_scale;
    }
}

static void screen(const float complex *input, size_t count, float complex *output,
                   bxp_sample_faults *faults)
{
    enum { RUN = 512 }; /* samples that are counted in vectors before the lanes are summed */
    size_t done = 0;
    for (; done + RUN <= count; done += RUN) {
        vi32 valid_count = {0}, clipped_count = {0};
        for (size_t i = done; i < done + RUN; i += VF_LANES) {
            const complex_vector x = load_pairs(input + i);
            const vf32 re = vf_abs(x.re), im = vf_abs(x.im), larger = vf_max(re, im);
            const vi32 valid = (re <= largest_valid) & (im <= largest_valid);
            valid_count -= valid;
            clipped_count -= valid & (larger >= full_scale) & (larger <= past_full_scale);
            store_pairs(output + i,
                        (complex_vector){(vf32)((vi32)x.re & valid), (vf32)((vi32)x.im & valid)});
        }
        faults->invalid += RUN - (unsigned)vf_sum(__builtin_convertvector(valid_count, vf32));
        faults->clipped += (unsigned)vf_sum(__builtin_convertvector(clipped_count, vf32));
    }
    screen_each(input + done, count - done, output + done, faults);
}

static float complex mean(const float complex *input, size_t count, float *peak)
{
    complex_vector sum = {0};
    vf32 largest = {0};
    for (size_t i = 0; i < count; i += VF_LANES) {
        const complex_vector x = load_pairs(input + i);
        sum.re += x.re, sum.im += x.im;
        largest = vf_max(largest, vf_max(vf_abs(x.re), vf_abs(x.im)));
    }
    *peak = largest_lane(largest);
    return bxp_complex(vf_sum(sum.re) / count, vf_sum(sum.im) / count);
}

static void centre(const float complex *input, size_t count, float complex dc, float scale,
                   float complex *output)
{
    vf32 offsets, unused;
    vf_zip(vf_splat(crealf(dc)), vf_splat(cimagf(dc)), &offsets, &unused);
    for (size_t i = 0; i < 2 * count; i += VF_LANES)
        vf_store((float *)output + i,
                 vf_clip((vf_load((const float *)input + i) - offsets) * scale, 100));
}

static void multiply(float complex *values, bxp_planar factors, size_t count)
{
    for (size_t i = 0; i < count; i += VF_LANES)
        store_pairs(values + i, product(load_pairs(values + i), load_planar(factors, i)));
}

SIMD_INLINE vf32 limited(vf32 x)
{
    return vf_max(vf_min(x, vf_splat(1e9F)), vf_splat(-1e9F));
}

SIMD_INLINE complex_vector load_centred(const float complex *source, complex_vector dc, float scale)
{
    const complex_vector x = load_pairs(source);
    return (complex_vector){limited((x.re - dc.re) * scale), limited((x.im - dc.im) * scale)};
}

static float complex moments(const float complex *input, size_t count, const bxp_mixer *mixer,
                             float *mean_power)
{
    const complex_vector dc = splat(mixer->dc);
    complex_vector sum = {0};
    vf32 energy = {0};
    for (size_t i = 0; i < count; i += VF_LANES) {
        const complex_vector x = load_centred(input + i, dc, mixer->scale);
        sum.re += x.re, sum.im += x.im;
        energy += power(x);
    }
    *mean_power = vf_sum(energy) / count;
    return bxp_complex(vf_sum(sum.re) / count, vf_sum(sum.im) / count);
}

static void mix(const float complex *input, size_t count, const bxp_mixer *mixer, bxp_planar output)
{
    /* Each bit of a lane's number brings one power of the step. */
    complex_vector phasors = splat(mixer->phasor), step = splat(mixer->step);
    const vi32 lanes = __builtin_convertvector(lane_numbers(), vi32);
    for (int bit = 1; bit < VF_LANES; bit *= 2) {
        const complex_vector turned = product(phasors, step);
        phasors.re = vf_select((lanes & bit) != 0, turned.re, phasors.re);
        phasors.im = vf_select((lanes & bit) != 0, turned.im, phasors.im);
        step = product(step, step);
    }
    const complex_vector dc = splat(mixer->dc);
    const float scale = mixer->scale;
    for (size_t i = 0; i < count; i += VF_LANES) {
        store_planar(output, i, product(load_centred(input + i, dc, scale), phasors));
        phasors = product(phasors, step);
    }
}

static void chunk_powers(const float complex *input, size_t chunks, float *sums, float *peaks)
{
    for (size_t chunk = 0; chunk < chunks; chunk++, input += BXP_DSP_CHUNK) {
        vf32 sum = {0}, largest = {0};
        for (size_t i = 0; i < BXP_DSP_CHUNK; i += VF_LANES) {
            const vf32 powers = power(load_pairs(input + i));
            sum += powers;
            largest = vf_max(largest, powers);
        }
        sums[chunk] = vf_sum(sum);
        peaks[chunk] = largest_lane(largest);
    }
}

#endif
