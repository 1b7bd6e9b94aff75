/* Follows gain, phase and noise through a frame of equalised symbols, cell by cell.
 *
 * Steps in power cut the frame into stretches that are estimated apart. Within each, the known
 * symbols are smoothed forwards and backwards, as heavily as best predicts each from the others.
 */
#ifndef BOXPLUS_RADIO_TRACKER_H
#define BOXPLUS_RADIO_TRACKER_H

#include "radio/dsp/dsp.h"

/* Sums over the symbols y of a cell whose values x are known, or believed. */
typedef struct bxp_evidence {
    float complex correlation; /* y conj(x) */
    float sent, received;      /* |x|^2 and |y|^2 */
    float count;
} bxp_evidence;

typedef struct bxp_tracker {
    /* The caller fills these. Every cell needs some evidence. */
    bxp_planar symbols;
    bxp_evidence *evidence;

    /* Results. The first two have one more entry at each end, for `scale_cells`. */
    float complex *gains, *corrections; /* each the other's inverse */
    float *noise;                       /* of a corrected symbol */
    double turn;                        /* the mean change of phase, in radians a cell */
    float snr;

    const bxp_dsp *dsp;
    float *powers, *levels, *memory, *weights, *amplitudes, *residuals;
    float complex *sums, *predictions;
    bxp_walk_belief *beliefs;
} bxp_tracker;

/* A failure is marked in `pool`. */
void bxp_tracker_init(bxp_tracker *tracker, const bxp_dsp *dsp, size_t max_cells, bxp_pool *pool);

/* Adds the symbol at `position`, given the mean and variance of what was sent. */
static inline void bxp_tracker_add(bxp_tracker *tracker, size_t position, float complex mean,
                                   float variance)
{
    const float complex symbol = bxp_planar_get(tracker->symbols, (ptrdiff_t)position);
    bxp_evidence *cell = &tracker->evidence[position / BXP_DSP_CELL];
    cell->correlation += bxp_times_conjugate(symbol, mean);
    cell->sent += bxp_power(mean) + variance;
    cell->received += bxp_power(symbol);
    cell->count++;
}

/* Sets the evidence of the first cells, in which every symbol is known and has unit energy. */
void bxp_tracker_train(bxp_tracker *tracker, bxp_planar sent, size_t cells);

void bxp_tracker_run(bxp_tracker *tracker, size_t cells);

#endif
