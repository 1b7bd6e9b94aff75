/* Hands out runs of frames, and counts their outcomes in frame order whatever the order in which
 * they come back. It knows nothing of who runs them, and its caller does any locking. */
#ifndef BOXPLUS_SIM_TALLY_H
#define BOXPLUS_SIM_TALLY_H

#include "sim/trial.h"

typedef struct bxp_frame_chunk {
    uint64_t first_frame;
    size_t frames;
    bxp_outcome *outcomes;
    bool finished;
} bxp_frame_chunk;

typedef struct bxp_tally {
    uint64_t frame_limit, error_limit;
    size_t frame_bits, chunk_frames;
    bxp_frame_chunk *chunks; /* a ring of those handed out and not yet counted */
    size_t capacity, oldest, outstanding;
    uint64_t next_frame;
    bxp_sim_counts counts;
} bxp_tally;

void bxp_tally_init(bxp_tally *tally, const bxp_sim_settings *settings, size_t frame_bits,
                    size_t chunk_frames, size_t capacity, bxp_pool *pool);
void bxp_tally_start(bxp_tally *tally, const bxp_sim_counts *so_far, uint64_t frame_limit);
bool bxp_tally_complete(const bxp_tally *tally);

/* The next frames to run, or NULL if there are none until more have finished. */
bxp_frame_chunk *bxp_tally_claim(bxp_tally *tally);
void bxp_tally_finish(bxp_tally *tally, bxp_frame_chunk *chunk);

#endif
