/* The bodies of the kernels in dsp.h, compiled once for each SIMD level. */
#ifndef BOXPLUS_RADIO_DSP_KERNELS_H
#define BOXPLUS_RADIO_DSP_KERNELS_H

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

/* Samples */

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
        vf_store((float *)output + i, (vf_load((const float *)input + i) - offsets) * scale);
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

/* Filters */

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
    for (size_t t = 0; t < tap_count; t++)
#pragma GCC unroll 4
        for (int v = 0; v < vectors; v++)
            sums[v] =
                vf_fma(vf_load(input + t * stride + v * VF_LANES), vf_splat(taps[t]), sums[v]);
#pragma GCC unroll 4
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
    for (size_t t = 0; t < tap_count / 2; t++)
#pragma GCC unroll 2
        for (int phase = 0; phase < 2; phase++) {
            const complex_vector tap = {vf_splat(taps.re[2 * t + phase]),
                                        vf_splat(taps.im[2 * t + phase])};
#pragma GCC unroll 4
            for (int v = 0; v < vectors; v++) {
                const complex_vector x = load_planar(phases[phase], first + t + v * VF_LANES);
                sums[v] = correlate(sums[v], x, tap);
            }
        }
#pragma GCC unroll 4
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

/* Gain and phase */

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
#pragma GCC unroll 8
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

/* The header's trellis */

static void trellis_step(const float *metrics, const float (*signs)[BXP_DSP_STATES / 2],
                         const float *soft, float *next, uint32_t *choices)
{
    for (size_t s = 0; s < BXP_DSP_STATES / 2; s += VF_LANES) {
        vf32 branch = {0};
#pragma GCC unroll 4
        for (int i = 0; i < BXP_DSP_BRANCH_BITS; i++)
            branch = vf_fma(vf_load(signs[i] + s), vf_splat(soft[i]), branch);
        const vf32 lower = vf_load(metrics + s), upper = vf_load(metrics + s + BXP_DSP_STATES / 2);
        vf32 from_lower[2], from_upper[2];
        vf_zip(lower + branch, lower - branch, &from_lower[0], &from_lower[1]);
        vf_zip(upper - branch, upper + branch, &from_upper[0], &from_upper[1]);
#pragma GCC unroll 2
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
            filter, cell_powers, scale_cells, periodogram, smooth, trellis_step                    \
    }

#endif
