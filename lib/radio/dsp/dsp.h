/* The vector kernels of the waveforms. Arrays need no alignment, but a count of samples is a
 * multiple of BXP_DSP_LANES everywhere except in `screen` and `weigh`. */
#ifndef BOXPLUS_RADIO_DSP_H
#define BOXPLUS_RADIO_DSP_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/cpu.h"
#include "core/memory.h"

enum {
    BXP_DSP_LANES = 16,   /* the widest vector, and the hypotheses that a kernel tries at once */
    BXP_DSP_CELL = 32,    /* symbols that share a gain estimate */
    BXP_DSP_BLOCK = 128,  /* the most symbols in one call of `filter` */
    BXP_DSP_TAPS = 224,   /* and the most taps */
    BXP_DSP_CHUNK = 64,   /* samples that share a result of `chunk_powers` */
    BXP_DSP_STATES = 256, /* of the trellis */
    BXP_DSP_BRANCH_BITS = 4,
    BXP_DSP_WINDOW = 1024, /* samples in a correlation */
};

/* Complex numbers with their real and imaginary parts in separate arrays. */
typedef struct bxp_planar {
    float *re, *im;
} bxp_planar;

/* output[n] = (input[n] - dc) scale phasor step^n, with the part before the phasor limited to
 * 1e9 so that its square cannot overflow. */
typedef struct bxp_mixer {
    float complex dc, phasor, step;
    float scale;
} bxp_mixer;

typedef struct bxp_sample_faults {
    uint64_t clipped; /* a part is at an integer format's full scale: 127/128 to 1 */
    uint64_t invalid; /* a part is NaN, infinite or above 1e34 */
} bxp_sample_faults;

/* Measurements sum[c] = weight[c] g[c] + noise of a gain g that walks at random. */
typedef struct bxp_walk {
    const float complex *sum;
    const float *weight;
    const float *memory; /* 0 where g is unrelated to that of the cell before, and else 1 */
    size_t count;
} bxp_walk;

/* What the other cells say of one cell's gain, under each hypothesis: sum / weight. */
typedef struct bxp_walk_belief {
    float re[BXP_DSP_LANES], im[BXP_DSP_LANES], weight[BXP_DSP_LANES];
} bxp_walk_belief;

/* What correlator.h prepares. With N the window, entry (p - 1) N / 4 + i of the first twiddles is
 * e^(-2 pi j p i / N). The second repeat each fourth of those four times. */
typedef struct bxp_correlation {
    bxp_planar twiddles[2], spectrum, work[2];
} bxp_correlation;

typedef struct bxp_dsp {
    /* Copies samples, with 0 for invalid ones, and adds to `faults`. */
    void (*screen)(const float complex *input, size_t count, float complex *output,
                   bxp_sample_faults *faults);
    /* The mean, and the largest part of any sample. */
    float complex (*mean)(const float complex *input, size_t count, float *peak);
    /* The mean and the mean power of what a mixer would give if its phasor stayed at 1. */
    float complex (*moments)(const float complex *input, size_t count, const bxp_mixer *mixer,
                             float *power);
    /* output = (input - dc) scale, with each part limited to 100. */
    void (*centre)(const float complex *input, size_t count, float complex dc, float scale,
                   float complex *output);
    void (*multiply)(float complex *values, bxp_planar factors, size_t count);
    void (*mix)(const float complex *input, size_t count, const bxp_mixer *mixer,
                bxp_planar output);
    /* The sum and the largest of |input|^2 in each chunk. */
    void (*chunk_powers)(const float complex *input, size_t chunks, float *sums, float *peaks);
    /* The sum of a conj(b). */
    float complex (*dot)(bxp_planar a, bxp_planar b, size_t count);
    /* The same for an even number of windows on `a`, each `stride` after the last. */
    void (*dots)(bxp_planar a, ptrdiff_t stride, size_t windows, bxp_planar b, size_t count,
                 float complex *sums);
    /* The sum of input[t] taps[t], for any count. */
    float complex (*weigh)(const float complex *input, const float *taps, size_t count);
    /* output[i] = sum of taps[t] input[i + t stride] */
    void (*convolve)(const float *input, size_t stride, const float *taps, size_t tap_count,
                     float *output, size_t count);
    /* output[k] = sum of input[2 k + t] conj(taps[t]), for whole cells and an even number of taps.
     * It reads up to a cell past the samples that it needs. */
    void (*filter)(bxp_planar input, bxp_planar taps, size_t tap_count, bxp_planar output,
                   size_t count);
    /* The mean of |input|^2 in each cell. */
    void (*cell_powers)(bxp_planar input, size_t cells, float *powers);
    /* Multiplies by a line through factors[c] at the middle symbol of each cell c. It reads
     * factors[-1] and factors[cells] too. */
    void (*scale_cells)(bxp_planar input, const float complex *factors, size_t cells,
                        float complex *output);
    /* powers[h] = |sum of values[c] e^(-j angles[h] c)|^2, given the angles' phasors. */
    void (*periodogram)(const float complex *values, size_t count, bxp_planar phasors,
                        float *powers);
    /* A Kalman smoother that leaves each cell out of its own estimate. rates[h] is the variance
     * of the walk's step over that of the noise, and errors[h] how badly it predicts the cells. */
    void (*smooth)(const bxp_walk *walk, const float *rates, bxp_walk_belief *beliefs,
                   float *errors);
    /* One Viterbi step. State s and input b lead to state 2 s + b, with the branch bits
     * signs[i][s] as +1 or -1 for b = 0 and s in the lower half, and inverted by a change of
     * either. A bit is shifted into choices[s]: 1 if the survivor into s came from the upper half.
     */
    void (*trellis_step)(const float *metrics, const float (*signs)[BXP_DSP_STATES / 2],
                         const float *soft, float *next, uint32_t *choices);
    /* In place. If it `learns`, the samples first become the template. */
    void (*correlate_window)(const bxp_correlation *tables, float complex *samples, bool learns);
} bxp_dsp;

extern const bxp_dsp bxp_dsp_portable, bxp_dsp_avx2, bxp_dsp_avx512;

static inline const bxp_dsp *bxp_dsp_at(bxp_simd_level level)
{
    return BXP_SIMD_PICK(level, &bxp_dsp_portable, &bxp_dsp_avx2, &bxp_dsp_avx512);
}

static inline bxp_planar bxp_planar_allocate(bxp_pool *pool, size_t count)
{
    float *re = bxp_pool_allocate(pool, count, sizeof(float));
    return (bxp_planar){re, bxp_pool_allocate(pool, count, sizeof(float))};
}

static inline bxp_planar bxp_planar_from(bxp_planar array, ptrdiff_t index)
{
    return (bxp_planar){array.re + index, array.im + index};
}

/* Limits both parts of the first `count` values. */
static inline void bxp_planar_limit(bxp_planar array, size_t count, float limit)
{
    for (size_t i = 0; i < count; i++) {
        array.re[i] = BXP_MAX(BXP_MIN(array.re[i], limit), -limit);
        array.im[i] = BXP_MAX(BXP_MIN(array.im[i], limit), -limit);
    }
}

static inline float complex bxp_complex(float re, float im)
{
    const union {
        float parts[2];
        float complex value;
    } number = {{re, im}};
    return number.value;
}

static inline float complex bxp_planar_get(bxp_planar array, ptrdiff_t index)
{
    return bxp_complex(array.re[index], array.im[index]);
}

static inline void bxp_planar_set(bxp_planar array, ptrdiff_t index, float complex value)
{
    array.re[index] = crealf(value);
    array.im[index] = cimagf(value);
}

/* C's own product is slower, because it looks after infinities. */
static inline float complex bxp_times(float complex a, float complex b)
{
    return bxp_complex(crealf(a) * crealf(b) - cimagf(a) * cimagf(b),
                       crealf(a) * cimagf(b) + cimagf(a) * crealf(b));
}

static inline float complex bxp_times_conjugate(float complex a, float complex b)
{
    return bxp_times(a, conjf(b));
}

static inline float bxp_power(float complex value)
{
    return crealf(value) * crealf(value) + cimagf(value) * cimagf(value);
}

/* e^(j angle) */
float complex bxp_phasor(double angle);

/* The turn a step, in radians, that best fits `values`, among those within 7 `spacing`s of
 * `centre`. `power` gets the periodogram's height there. */
double bxp_strongest_turn(const bxp_dsp *dsp, const float complex *values, size_t count,
                          double centre, double spacing, float *power);

#endif
