/* A received frame's subcarriers, and the tracking of its clock, phase and noise. */
#ifndef BOXPLUS_RADIO_OFDM_GRID_H
#define BOXPLUS_RADIO_OFDM_GRID_H

#include "radio/ofdm/head.h"

/* The greatest clock error that is followed. */
#define BXP_OFDM_MOST_DRIFT 4e-4

/* How some slots of one symbol compare with what was expected, over all antennas. */
typedef struct bxp_ofdm_evidence {
    float complex correlation; /* the sum of received x conj(expected) */
    float expected;            /* their energy */
} bxp_ofdm_evidence;

typedef struct bxp_ofdm_grid {
    const bxp_dsp *dsp;
    const bxp_ofdm_layout *layout;
    bxp_ofdm_denoiser denoiser;
    unsigned antennas;
    size_t symbols;
    /* Symbol by symbol, then antenna by antenna. What is known of a slot has been divided out, and
     * so have the clock's drift and the symbol's phase. They are weighted by `spurs`. */
    bxp_ofdm_row *rows;
    bxp_ofdm_spurs spurs[BXP_MAX_ANTENNAS];
    /* The channel that the head and the pilots meet, from all transmit antennas together. */
    bxp_ofdm_row common[BXP_MAX_ANTENNAS];
    float noise[BXP_MAX_ANTENNAS]; /* of a subcarrier */

    double drift, drift_weight; /* in samples a symbol; the weight is 1 over its variance */
    double turn;                /* of the phase, in radians a symbol */

    /* For each symbol. */
    int *slides;           /* of its window, in samples */
    float *disturbances;   /* 1, or how much more noise than the others it has */
    float complex *phases; /* the phasor that has been divided out */
    bxp_ofdm_evidence *known_evidence, *evidence; /* from the known slots, and from all */

    /* The smoother's. */
    float complex *sums;
    float *weights, *memory;
    bxp_walk_belief *beliefs;
} bxp_ofdm_grid;

/* A failure is marked in `pool`. */
void bxp_ofdm_grid_init(bxp_ofdm_grid *grid, const bxp_ofdm_input *input, size_t most_symbols,
                        bxp_pool *pool);
void bxp_ofdm_grid_release(bxp_ofdm_grid *grid);

static inline bxp_ofdm_row *bxp_ofdm_grid_symbol(const bxp_ofdm_grid *grid, size_t symbol)
{
    return grid->rows + symbol * grid->antennas;
}

/* Reads a whole frame, whose `head` has been read, and tracks it by its known slots. */
void bxp_ofdm_grid_read(bxp_ofdm_grid *grid, bxp_ofdm_input *input, const bxp_ofdm_lock *lock,
                        const bxp_ofdm_head *head, const bxp_payload_shape *shape);

/* The mean of the head's symbols at one antenna. */
void bxp_ofdm_grid_average_head(const bxp_ofdm_grid *grid, unsigned antenna, float complex *mean);

/* Tracks the phase again, once `evidence` has been added to. */
void bxp_ofdm_grid_track_again(bxp_ofdm_grid *grid);

#endif
