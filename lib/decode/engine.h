/* Runs a plan on the frames of one batch, and tells which have converged.
 *
 * It meets the decoder at "tables": one row for each frame, one element for each variable.
 */
#ifndef BOXPLUS_DECODE_ENGINE_H
#define BOXPLUS_DECODE_ENGINE_H

#include <boxplus/decoder.h>

#include "core/cpu.h"
#include "decode/kernels.h"

enum { BXP_MAX_BATCH = 64 };

typedef struct bxp_engine {
    bxp_rule rule;
    bxp_plan plan;
    const bxp_decode_kernels *kernels;
    bool across_frames;
    size_t batch, row_bytes;
    char *posteriors, *messages, *scratch, *zeros;
    char *settled; /* across frames: each lane's posteriors as they were when it converged */

    size_t frames;
    bool fresh;       /* no iteration has run, and the messages count as 0 */
    uint64_t running; /* a bit for each frame that has not converged */
    bxp_frame_result results[BXP_MAX_BATCH];
} bxp_engine;

/* `batch` is the most frames wanted at once, or 0. Memory comes from `pool`. */
bxp_status bxp_engine_init(bxp_engine *engine, const bxp_code *code, const bxp_rule *rule,
                           size_t batch, bxp_pool *pool, bxp_error *error);

/* Zeroed memory with the slack that the kernels need. */
char *bxp_engine_allocate(size_t bytes, bxp_pool *pool);
char *bxp_engine_allocate_table(const bxp_engine *engine, bxp_pool *pool);

/* Forgets all messages and starts from a table of channel values. */
void bxp_engine_start(bxp_engine *engine, const char *channel, size_t frames);
void bxp_engine_iterate(bxp_engine *engine, unsigned iterations);

/* Fills at least the first `variables` elements of each row. */
void bxp_engine_get_posteriors(bxp_engine *engine, size_t variables, char *table);
void bxp_engine_set_posteriors(bxp_engine *engine, const char *table);

#endif
