#include "radio/carrier/tracker.h"

#include <math.h>

#include "radio/carrier/layout.h"
#include "radio/carrier/steps.h"

enum { LEAST_SYMBOLS = 3 }; /* known ones in a stretch; with fewer it is erased */

static const float erased = 1e6F, least_noise = 1e-5F; /* variances of a corrected symbol */
static const float least_amplitude = 0.05F;            /* of the RMS; less is not our signal */
static const float outlier = 8;                        /* a cell's noise over its stretch's */

/* From a steady gain to one that a cell's neighbours say little about. */
static const float walk_rates[BXP_DSP_LANES] = {0,     3e-5F, 1e-4F,  3e-4F, 7e-4F, 1.5e-3F,
                                                3e-3F, 7e-3F, 0.015F, 0.03F, 0.07F, 0.15F,
                                                0.3F,  0.7F,  2,      6};

/* What a rate must save over the one before, in cells' worth of error, to be more than luck. */
static const float faster_walk_cost = 0.25F;

static float complex *allocate_with_ends(bxp_pool *pool, size_t cells)
{
    float complex *values = bxp_pool_allocate(pool, cells + 2, sizeof *values);
    return values ? values + 1 : NULL;
}

void bxp_tracker_init(bxp_tracker *tracker, const bxp_dsp *dsp, size_t max_cells, bxp_pool *pool)
{
    float **arrays[] = {&tracker->noise,  &tracker->powers,     &tracker->levels,
                        &tracker->memory, &tracker->amplitudes, &tracker->residuals,
                        &tracker->weights};
    for (size_t i = 0; i < BXP_COUNT_OF(arrays); i++)
        *arrays[i] = bxp_pool_allocate(pool, max_cells, sizeof(float));
    tracker->dsp = dsp;
    tracker->symbols = bxp_planar_allocate(pool, max_cells * BXP_CELL);
    tracker->evidence = bxp_pool_allocate(pool, max_cells, sizeof *tracker->evidence);
    tracker->gains = allocate_with_ends(pool, max_cells);
    tracker->corrections = allocate_with_ends(pool, max_cells);
    tracker->sums = bxp_pool_allocate(pool, max_cells, sizeof *tracker->sums);
    tracker->predictions = bxp_pool_allocate(pool, max_cells, sizeof *tracker->predictions);
    tracker->beliefs = bxp_pool_allocate(pool, max_cells, sizeof *tracker->beliefs);
}

void bxp_tracker_train(bxp_tracker *tracker, bxp_planar sent, size_t cells)
{
    tracker->dsp->cell_powers(tracker->symbols, cells, tracker->powers);
    for (size_t c = 0; c < cells; c++) {
        const ptrdiff_t first = (ptrdiff_t)c * BXP_CELL;
        const float complex correlation = tracker->dsp->dot(
            bxp_planar_from(tracker->symbols, first), bxp_planar_from(sent, first), BXP_CELL);
        tracker->evidence[c] =
            (bxp_evidence){correlation, BXP_CELL, BXP_CELL * tracker->powers[c], BXP_CELL};
    }
}

/* Each round takes in four times the cells and looks four times as closely. */
static double find_turn(const bxp_tracker *tracker, size_t cells)
{
    double turn = 0;
    for (size_t span = BXP_TRAINING_CELLS;; span *= 4) {
        const size_t count = BXP_MIN(span, cells);
        float power;
        turn = bxp_strongest_turn(tracker->dsp, tracker->sums, count, turn, 1.5 / (double)count,
                                  &power);
        if (count == cells)
            return turn;
    }
}

/* Smooths `sums` at every rate, and gives the lane of `beliefs` that fits best. */
static int smooth(bxp_tracker *tracker, size_t cells)
{
    const bxp_walk walk = {tracker->sums, tracker->weights, tracker->memory, cells};
    float errors[BXP_DSP_LANES];
    tracker->dsp->smooth(&walk, walk_rates, tracker->beliefs, errors);
    int best = 0;
    for (int lane = 1; lane < BXP_DSP_LANES; lane++) {
        errors[lane] *= 1 + faster_walk_cost * (float)lane / (float)cells;
        if (errors[lane] < errors[best])
            best = lane;
    }
    return best;
}

static float complex unit(float complex value)
{
    const float power = bxp_power(value);
    return power > 1e-30F ? value * (1 / sqrtf(power)) : 1;
}

/* Leaves each cell's phasor in `gains`, and its in-phase sum in `sums`. `predictions` gets the
 * phasor that the other cells alone would give. */
static void track_phase(bxp_tracker *tracker, size_t cells)
{
    for (size_t c = 0; c < cells; c++) {
        tracker->sums[c] = tracker->evidence[c].correlation * (1 / tracker->levels[c]);
        tracker->weights[c] = tracker->evidence[c].sent;
    }
    tracker->turn = find_turn(tracker, cells);
    const float complex step = bxp_phasor(tracker->turn);
    float complex phasor = 1;
    for (size_t c = 0; c < cells; c++, phasor = bxp_times(phasor, step)) {
        tracker->gains[c] = phasor;
        tracker->sums[c] = bxp_times_conjugate(tracker->sums[c], phasor);
    }
    bxp_find_jumps(tracker->sums, tracker->weights, cells, tracker->memory);
    const int lane = smooth(tracker, cells);
    for (size_t c = 0; c < cells; c++) {
        const bxp_walk_belief *belief = &tracker->beliefs[c];
        const float complex others = bxp_complex(belief->re[lane], belief->im[lane]);
        const float complex phase = unit(others + tracker->sums[c]);
        tracker->predictions[c] = bxp_times(tracker->gains[c], unit(others));
        tracker->gains[c] = bxp_times(tracker->gains[c], phase);
        tracker->sums[c] = crealf(bxp_times_conjugate(tracker->sums[c], phase));
    }
}

/* Completes the gains. A cell's residual is taken against the other cells' prediction, so that
 * the noise includes the error of the estimate. */
static void track_amplitude(bxp_tracker *tracker, size_t cells)
{
    const int lane = smooth(tracker, cells);
    for (size_t c = 0; c < cells; c++) {
        const bxp_evidence *cell = &tracker->evidence[c];
        const float sum = tracker->beliefs[c].re[lane], weight = tracker->beliefs[c].weight[lane];
        const float level = tracker->levels[c];
        const float fitted = (sum + crealf(tracker->sums[c])) / (weight + cell->sent);
        const float amplitude = level * BXP_MAX(fitted, least_amplitude);
        tracker->amplitudes[c] = fitted > least_amplitude ? amplitude : 0;
        tracker->corrections[c] = conjf(tracker->gains[c]) * (1 / amplitude);
        tracker->gains[c] *= amplitude;

        const float complex predicted =
            cell->count > 2 ? tracker->gains[c] : tracker->predictions[c] * (level * sum / weight);
        tracker->residuals[c] =
            (cell->received - 2 * crealf(bxp_times_conjugate(cell->correlation, predicted)) +
             cell->sent * bxp_power(predicted)) /
            cell->count;
    }
}

static void measure_noise(bxp_tracker *tracker, size_t first, size_t end)
{
    float total = 0, weights = 0;
    for (size_t c = first; c < end; c++) {
        const float weight = BXP_MIN(tracker->evidence[c].count, 4);
        total += weight * tracker->residuals[c];
        weights += weight;
    }
    const float typical = total / weights;
    for (size_t c = first; c < end; c++) {
        const float residual = tracker->residuals[c], amplitude = tracker->amplitudes[c];
        const float noise = residual > outlier * typical ? residual : typical;
        const bool usable = weights >= LEAST_SYMBOLS && noise < erased * amplitude * amplitude;
        tracker->noise[c] = usable ? BXP_MAX(noise / (amplitude * amplitude), least_noise) : erased;
    }
}

/* A step lies somewhere in the two cells about it, so either may have the other's gain or noise. */
static void doubt_step(bxp_tracker *tracker, size_t after)
{
    const float complex ratio = tracker->gains[after] * tracker->corrections[after - 1];
    const float complex inverse = tracker->gains[after - 1] * tracker->corrections[after];
    const float doubt = fmaxf(bxp_power(ratio - 1), bxp_power(inverse - 1)) +
                        fmaxf(tracker->noise[after - 1], tracker->noise[after]);
    tracker->noise[after - 1] = tracker->noise[after] = fminf(doubt, erased);
}

static void extend(float complex *values, size_t cells, float complex step)
{
    values[-1] = values[0] * conjf(step);
    values[cells] = values[cells - 1] * step;
}

void bxp_tracker_run(bxp_tracker *tracker, size_t cells)
{
    tracker->dsp->cell_powers(tracker->symbols, cells, tracker->powers);
    bxp_find_steps(tracker->powers, cells, tracker->memory, tracker->levels);
    track_phase(tracker, cells);
    track_amplitude(tracker, cells);
    extend(tracker->gains, cells, bxp_phasor(tracker->turn));
    extend(tracker->corrections, cells, bxp_phasor(-tracker->turn));

    for (size_t first = 0, end = 1; first < cells; end++)
        if (end == cells || tracker->memory[end] == 0) {
            measure_noise(tracker, first, end);
            first = end;
        }
    float snr = 0;
    for (size_t c = 0; c < cells; c++)
        snr += 1 / tracker->noise[c];
    tracker->snr = snr / (float)cells;
    for (size_t c = 1; c < cells; c++)
        if (tracker->memory[c] == 0)
            doubt_step(tracker, c);
}
