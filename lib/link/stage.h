/* The codewords that a receiver decodes together: all of one code, and `words` to a frame. Most
 * links have one stage of one word. IDMA has a word for each user, and multilevel coding a stage
 * for each level. The words fill the lanes of as few decoders as will hold them.
 *
 * The calls are those of decoder.h. Arrays run frame by frame, then word by word.
 */
#ifndef BOXPLUS_LINK_STAGE_H
#define BOXPLUS_LINK_STAGE_H

#include <boxplus/decoder.h>

#include "code/code.h"
#include "core/memory.h"

typedef struct bxp_stage {
    bxp_code *code;
    bxp_encoder *encoder;
    size_t words;
    size_t batch;  /* the most frames at once */
    size_t frames; /* those loaded */
    bxp_decoder **decoders;
    size_t decoder_count, lanes;
    bxp_frame_result *results; /* of each word */
} bxp_stage;

/* The code and `words` are set. It takes up to `settings->batch` frames at once, and unless `exact`
 * is set no more than one decoder holds. Release it whether or not this succeeds. */
bool bxp_stage_init(bxp_stage *stage, const bxp_decoder_settings *settings, bool exact,
                    bxp_pool *pool, bxp_error *error);
void bxp_stage_release(bxp_stage *stage);

void bxp_stage_encode(bxp_stage *stage, const uint8_t *information, uint8_t *sent);

void bxp_stage_load(bxp_stage *stage, const float *llrs, size_t frames);
void bxp_stage_update(bxp_stage *stage, const float *llrs);

/* A frame has converged when all its words have, and has taken the iterations of the slowest. */
void bxp_stage_iterate(bxp_stage *stage, unsigned iterations, bxp_frame_result *results);

void bxp_stage_information(bxp_stage *stage, uint8_t *information);
void bxp_stage_extrinsic(bxp_stage *stage, float *llrs);
void bxp_stage_posterior(bxp_stage *stage, float *llrs);

#endif
