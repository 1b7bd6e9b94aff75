/* One thread's transmitter, channel and receiver. It runs any frames by their numbers. */
#ifndef BOXPLUS_SIM_TRIAL_H
#define BOXPLUS_SIM_TRIAL_H

#include <boxplus/channel.h>
#include <boxplus/sim.h>

#include "core/memory.h"

typedef struct bxp_outcome {
    uint32_t bit_errors, vectors;
    bxp_frame_result result;
} bxp_outcome;

typedef struct bxp_trial {
    bxp_link *link;
    bxp_channel **channels; /* one for each frame of a batch */
    uint64_t seed;
    size_t increment;     /* vectors sent at a time */
    double assumed_noise; /* over the true noise */
    uint8_t *sent, *received;
    bxp_cf32 *symbols;
    bxp_observation *observations;
    bxp_frame_result *results;
    bxp_pool pool;
} bxp_trial;

/* Takes over `link`. Start from a zeroed struct, and free it whether or not this succeeds. */
bool bxp_trial_init(bxp_trial *trial, bxp_link *link, const bxp_sim_settings *settings,
                    bxp_error *error);
void bxp_trial_free(bxp_trial *trial);

bxp_status bxp_trial_run(bxp_trial *trial, double n0, uint64_t first_frame, size_t frames,
                         bxp_outcome *outcomes, bxp_error *error);

#endif
