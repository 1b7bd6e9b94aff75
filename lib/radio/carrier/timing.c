#include "radio/carrier/timing.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "radio/carrier/layout.h"

enum { GROUP = 16 }; /* pilots that make one measurement, under one gain and phase */

static const double probe = 0.25;          /* samples early and late */
static const double expected_drift = 2e-4; /* samples a symbol: 100 ppm */

/* A timing error of e samples lowers a pilot's coherent power by `coherent_bend` e^2, and the
 * whole power of its sample by `power_bend` e^2. Both follow from the roll-off. */
static const double coherent_bend = 0.85, power_bend = 0.31;

/* Sums for a weighted straight line, with positions counted from the middle of the training. */
typedef struct line_fit {
    double weight, position, square, delay, product;
} line_fit;

static const double anchor = BXP_TRAINING_SYMBOLS / 2.0;

/* What is known before any pilot: the equaliser is right where it was trained. */
static line_fit prior(float snr)
{
    return (line_fit){.weight = 2 * power_bend * BXP_TRAINING_SYMBOLS * snr,
                      .square = 1 / (expected_drift * expected_drift)};
}

static bxp_timing solve(const line_fit *fit)
{
    const double spread = fit->square - fit->position * fit->position / fit->weight;
    const double slope = (fit->product - fit->position * fit->delay / fit->weight) / spread;
    const double drift = fmax(-BXP_MOST_DRIFT, fmin(slope, BXP_MOST_DRIFT));
    const double delay = fmax(-1, fmin((fit->delay - drift * fit->position) / fit->weight, 1));
    const double weight = fmax(spread - 1 / (expected_drift * expected_drift), 0);
    return (bxp_timing){delay - drift * anchor, drift, weight > 0 ? drift * spread / weight : 0,
                        weight};
}

static void add_measurement(line_fit *fit, double position, double delay, double weight)
{
    fit->weight += weight;
    fit->position += weight * (position - anchor);
    fit->square += weight * (position - anchor) * (position - anchor);
    fit->delay += weight * delay;
    fit->product += weight * (position - anchor) * delay;
}

typedef struct pilot_powers {
    double whole, coherent;
} pilot_powers;

static pilot_powers probe_group(bxp_equaliser *equaliser, const bxp_timing_input *input,
                                const float complex *pilots, size_t first, size_t count,
                                double delay)
{
    float complex symbols[GROUP], sum = 0;
    float energy = 0;
    bxp_equaliser_set_delay(equaliser, delay);
    bxp_equaliser_pick(equaliser, input->samples, first * BXP_CELL + BXP_PILOT_PLACE, count,
                       symbols);
    for (size_t i = 0; i < count; i++) {
        sum += bxp_times_conjugate(symbols[i], pilots[i]);
        energy += bxp_power(symbols[i]);
    }
    return (pilot_powers){energy / (double)count, bxp_power(sum) / (double)(count * count)};
}

/* The pilots' squared error has no self-noise from the data about them, so it is the cost to use
 * on a clean signal. On a noisy one their coherent power alone is better; `trust` blends the two.
 */
static void measure_group(bxp_equaliser *equaliser, const bxp_timing_input *input, size_t first,
                          size_t count, const bxp_timing *guess, line_fit *fit)
{
    const double position = ((double)first + (double)count / 2) * BXP_CELL;
    const double delay = bxp_timing_delay(guess, position);
    const float complex step = bxp_phasor(input->turn);
    float complex pilots[GROUP], phasor = 1;
    for (size_t i = 0; i < count; i++, phasor = bxp_times(phasor, step))
        pilots[i] = bxp_times(input->known[(first + i) * BXP_CELL + BXP_PILOT_PLACE], phasor);
    const pilot_powers early = probe_group(equaliser, input, pilots, first, count, delay - probe);
    const pilot_powers late = probe_group(equaliser, input, pilots, first, count, delay + probe);
    const double whole = (early.whole + late.whole) / 2;
    const double coherent = (early.coherent + late.coherent) / 2;
    if (!(coherent > 0))
        return;

    const double trust = input->snr / (1.0 + input->snr);
    const double bend = coherent_bend - trust * power_bend;
    const double rise = late.coherent - early.coherent - trust * (late.whole - early.whole);
    const double measured = delay + fmax(-1, fmin(rise / (4 * probe * bend * trust * whole), 1));

    /* A group that is much noisier than the header has met a fault, and counts for less. */
    const double own_noise = (whole - coherent) / coherent - bend * probe * probe;
    const double weight = 2 * bend * (double)count / fmax(1.0 / input->snr, own_noise / 3);
    add_measurement(fit, position, measured, weight);
}

bxp_timing bxp_timing_measure(bxp_equaliser *equaliser, const bxp_timing_input *input)
{
    /* The first pass follows the line as it grows. Its early measurements are made off the line,
     * so a short frame, which has no others, measures again about the result. */
    const int passes = input->cells > BXP_TRAINING_CELLS + 6 * GROUP ? 1 : 2;
    bxp_timing timing = {0};
    for (int pass = 0; pass < passes; pass++) {
        line_fit fit = prior(input->snr);
        for (size_t first = BXP_TRAINING_CELLS; first < input->cells; first += GROUP) {
            measure_group(equaliser, input, first, BXP_MIN(GROUP, input->cells - first), &timing,
                          &fit);
            if (pass == 0)
                timing = solve(&fit);
        }
        timing = solve(&fit);
    }
    return timing;
}

/* Without pilots. The mean power of the equaliser's output ripples with its delay d, as
 * 1 + 2 Re(r e^(-j pi d)), so the angle of r gives the true delay (Oerder and Meyr, 1988). */

enum { BLOCK = BXP_DSP_BLOCK, SEARCHED_BLOCKS = 64 };

static const double ripple_variance = 0.25 / 16 / BLOCK; /* of each part of a block's r */

static double block_middle(size_t block)
{
    return BXP_TRAINING_SYMBOLS + ((double)block + 0.5) * BLOCK;
}

/* `ripples` and `totals` start as zeros. */
static void measure_ripples(bxp_equaliser *equaliser, bxp_planar samples, size_t blocks,
                            bxp_planar scratch, bxp_planar ripples, float *totals)
{
    for (int quarter = -1; quarter <= 2; quarter++) {
        const float complex phasor = bxp_phasor(M_PI * quarter / 2);
        bxp_equaliser_set_delay(equaliser, quarter / 2.0);
        for (ptrdiff_t b = 0; b < (ptrdiff_t)blocks; b++) {
            bxp_equaliser_run(equaliser,
                              bxp_planar_from(samples, 2 * (BXP_TRAINING_SYMBOLS + b * BLOCK)), 0,
                              BLOCK, scratch);
            const float power = crealf(equaliser->dsp->dot(scratch, scratch, BLOCK));
            bxp_planar_set(ripples, b, bxp_planar_get(ripples, b) + power * phasor);
            totals[b] += power;
        }
    }
    for (ptrdiff_t b = 0; b < (ptrdiff_t)blocks; b++)
        bxp_planar_set(ripples, b, bxp_planar_get(ripples, b) * (1 / (totals[b] + FLT_MIN)));
}

static float complex aligned_ripple(bxp_planar ripples, size_t block, const bxp_timing *timing)
{
    return bxp_times(bxp_planar_get(ripples, (ptrdiff_t)block),
                     bxp_phasor(-M_PI * bxp_timing_delay(timing, block_middle(block))));
}

/* The likeliest line through the training, among drifts close enough to leave no gap. */
static bxp_timing search_drift(bxp_planar ripples, size_t blocks)
{
    const double spacing = 0.25 / block_middle(blocks);
    const int reach = (int)(BXP_MOST_DRIFT / spacing);
    double best = 0, best_score = -INFINITY;
    for (int i = -reach; i <= reach; i++) {
        const double drift = i * spacing;
        const float complex step = bxp_phasor(-M_PI * drift * BLOCK);
        float complex sum = 0;
        for (size_t b = blocks; b-- > 0;)
            sum = bxp_times(sum, step) + bxp_planar_get(ripples, (ptrdiff_t)b);
        const double fit = crealf(sum * bxp_phasor(-M_PI * drift * (block_middle(0) - anchor)));
        const double score = fit * fabs(fit) / (2 * ripple_variance * (double)blocks) -
                             2 * log1p(drift * drift / (4 * expected_drift * expected_drift));
        if (score > best_score)
            best_score = score, best = drift;
    }
    return (bxp_timing){.delay = -best * anchor, .drift = best};
}

static bxp_timing fit_ripples(bxp_planar ripples, size_t blocks, const bxp_timing *guess, float snr)
{
    double size = 0;
    for (size_t b = 0; b < blocks; b++)
        size += crealf(aligned_ripple(ripples, b, guess)) / (double)blocks;
    line_fit fit = prior(snr);
    for (size_t b = 0; size > 0 && b < blocks; b++) {
        const double slope = M_PI * size, position = block_middle(b);
        const double error = cimagf(aligned_ripple(ripples, b, guess)) / slope;
        add_measurement(&fit, position, bxp_timing_delay(guess, position) + error,
                        slope * slope / ripple_variance);
    }
    return solve(&fit);
}

bxp_timing bxp_timing_measure_blind(bxp_equaliser *equaliser, const bxp_timing_input *input,
                                    bxp_planar scratch)
{
    const size_t blocks = (input->cells - BXP_TRAINING_CELLS) * BXP_CELL / BLOCK;
    if (blocks == 0)
        return (bxp_timing){0};
    const bxp_planar ripples = bxp_planar_from(scratch, BLOCK);
    memset(ripples.re, 0, 2 * blocks * sizeof(float));
    memset(ripples.im, 0, blocks * sizeof(float));
    measure_ripples(equaliser, input->samples, blocks, scratch, ripples, ripples.re + blocks);

    size_t span = BXP_MIN(blocks, SEARCHED_BLOCKS);
    bxp_timing timing = search_drift(ripples, span);
    for (;; span = BXP_MIN(4 * span, blocks)) {
        timing = fit_ripples(ripples, span, &timing, input->snr);
        if (span == blocks)
            return timing;
    }
}
