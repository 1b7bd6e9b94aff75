/* The soft-in, soft-out message-passing decoder, for any code. docs/decoders.md lists the specs.
 *
 * Every LLR is safe: infinite and huge values are clipped, and NaN counts as 0.
 * Arrays hold frames one after another, n LLRs or k bits to a frame. A frame's result depends
 * neither on the frames decoded beside it nor on the SIMD level.
 */
#ifndef BOXPLUS_DECODER_H
#define BOXPLUS_DECODER_H

#include <boxplus/code.h>

BXP_BEGIN_DECLARATIONS

typedef struct bxp_decoder bxp_decoder;

typedef struct bxp_decoder_settings {
    size_t size;
    const char *decoder; /* "fast" (also for NULL), "exact", "min-sum:scale=0.8", "amin", ... */
    unsigned iterations; /* the most that one frame may take; default 100 */
    /* The most frames that the caller will offer at once; default 0, for as many as help.
     * Quasi-cyclic codes always go one frame at a time. Random graphs fill the SIMD lanes with
     * frames, which is many times faster and takes as many times the memory. */
    unsigned batch;
} bxp_decoder_settings;

typedef struct bxp_frame_result {
    uint32_t iterations; /* decoder iterations spent on the frame so far */
    bool converged;      /* every bit is decided, and the decisions satisfy every check */
} bxp_frame_result;

BXP_API void bxp_decoder_defaults(bxp_decoder_settings *settings, size_t size);

/* NULL settings mean the defaults. */
BXP_API bxp_decoder *bxp_decoder_create(const bxp_code *code, const bxp_decoder_settings *settings,
                                        bxp_error *error);
BXP_API void bxp_decoder_destroy(bxp_decoder *decoder);

/* How many frames the decoder works on at once. */
BXP_API size_t bxp_decoder_batch(const bxp_decoder *decoder);

/* Decodes any number of frames to their information bits. `results`, one a frame, may be NULL. */
BXP_API void bxp_decoder_decode(bxp_decoder *decoder, const float *llrs, size_t frames,
                                uint8_t *information, bxp_frame_result *results);

/* The same in steps, for iterative receivers: load, then iterate and update in turn. */

/* Starts on 1 to bxp_decoder_batch() new frames; any other count is BXP_ERROR_INVALID. */
BXP_API bxp_status bxp_decoder_load(bxp_decoder *decoder, const float *llrs, size_t frames);

/* Runs up to `iterations` more on each frame that has not converged, and tells whether all now
 * have. The limit in the settings does not apply here. `results` may be NULL. */
BXP_API bool bxp_decoder_iterate(bxp_decoder *decoder, unsigned iterations,
                                 bxp_frame_result *results);

/* Replaces the channel LLRs of the loaded frames and keeps what the checks have learnt.
 * Frames that have converged stay as they are. */
BXP_API void bxp_decoder_update(bxp_decoder *decoder, const float *llrs);

/* Outputs for the loaded frames: k decisions each, or n LLRs each, one for every bit sent.
 * A posterior LLR is the extrinsic one plus the channel's, as clipped and quantised. */
BXP_API void bxp_decoder_information(bxp_decoder *decoder, uint8_t *information);
BXP_API void bxp_decoder_extrinsic(bxp_decoder *decoder, float *llrs);
BXP_API void bxp_decoder_posterior(bxp_decoder *decoder, float *llrs);

BXP_END_DECLARATIONS

#endif
