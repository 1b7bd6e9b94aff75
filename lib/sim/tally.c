#include "sim/tally.h"

void bxp_tally_init(bxp_tally *tally, const bxp_sim_settings *settings, size_t frame_bits,
                    size_t chunk_frames, size_t capacity, bxp_pool *pool)
{
    *tally = (bxp_tally){
        .error_limit = settings->frame_errors ? settings->frame_errors : UINT64_MAX,
        .frame_bits = frame_bits,
        .chunk_frames = chunk_frames,
        .chunks = bxp_pool_allocate(pool, capacity, sizeof(bxp_frame_chunk)),
        .capacity = capacity,
    };
    for (size_t i = 0; tally->chunks && i < capacity; i++)
        tally->chunks[i].outcomes = bxp_pool_allocate(pool, chunk_frames, sizeof(bxp_outcome));
}

void bxp_tally_start(bxp_tally *tally, const bxp_sim_counts *so_far, uint64_t frame_limit)
{
    tally->frame_limit = frame_limit;
    tally->counts = *so_far;
    tally->next_frame = so_far->frames;
    tally->outstanding = 0;
}

bool bxp_tally_complete(const bxp_tally *tally)
{
    return tally->counts.frames >= tally->frame_limit ||
           tally->counts.frame_errors >= tally->error_limit;
}

bxp_frame_chunk *bxp_tally_claim(bxp_tally *tally)
{
    if (tally->outstanding == tally->capacity || tally->next_frame >= tally->frame_limit)
        return NULL;
    bxp_frame_chunk *chunk =
        &tally->chunks[(tally->oldest + tally->outstanding++) % tally->capacity];
    chunk->first_frame = tally->next_frame;
    chunk->frames = (size_t)BXP_MIN(tally->chunk_frames, tally->frame_limit - tally->next_frame);
    chunk->finished = false;
    tally->next_frame += chunk->frames;
    return chunk;
}

static void count_frame(bxp_tally *tally, const bxp_outcome *outcome)
{
    bxp_sim_counts *counts = &tally->counts;
    counts->frames++;
    counts->frame_errors += outcome->bit_errors > 0;
    counts->undetected_errors += outcome->bit_errors > 0 && outcome->result.converged;
    counts->bits += tally->frame_bits;
    counts->bit_errors += outcome->bit_errors;
    counts->vectors += outcome->vectors;
    counts->iterations += outcome->result.iterations;
    counts->squared_bit_errors += (double)outcome->bit_errors * outcome->bit_errors;
}

void bxp_tally_finish(bxp_tally *tally, bxp_frame_chunk *chunk)
{
    chunk->finished = true;
    while (tally->outstanding && tally->chunks[tally->oldest].finished) {
        const bxp_frame_chunk *oldest = &tally->chunks[tally->oldest];
        for (size_t i = 0; i < oldest->frames && !bxp_tally_complete(tally); i++)
            count_frame(tally, &oldest->outcomes[i]);
        tally->oldest = (tally->oldest + 1) % tally->capacity;
        tally->outstanding--;
    }
}
