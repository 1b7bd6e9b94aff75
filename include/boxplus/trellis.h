/* Forward-backward (BCJR) and Viterbi over a trellis of your own, such as a convolutional code or
 * a coded modulation, seen in Gaussian noise. The built-in detectors for differential modulation
 * and ISI run on the same engine; reach those through detector.h. See docs/differential.md. */
#ifndef BOXPLUS_TRELLIS_H
#define BOXPLUS_TRELLIS_H

#include <boxplus/detector.h>

BXP_BEGIN_DECLARATIONS

enum {
    BXP_TRELLIS_ANY_STATE = -1,
    BXP_TRELLIS_MAX_STATES = 4096,
    BXP_TRELLIS_MAX_INPUT_BITS = 8,
    BXP_TRELLIS_MAX_BRANCHES = 65536, /* states times inputs */
    BXP_TRELLIS_MAX_SAMPLES = 16,     /* in a step */
    BXP_TRELLIS_MAX_OVERLAP = 1024,
    BXP_TRELLIS_LLR_LIMIT = 60, /* forward-backward clips priors and outputs to this */
};

typedef struct bxp_trellis bxp_trellis;

/* The tables have an entry for each branch, (state << input_bits) + input, and are copied. A
 * step's first bit is the most significant of its input. */
typedef struct bxp_trellis_settings {
    size_t size;
    unsigned states;
    unsigned input_bits;        /* in a step; default 1 */
    unsigned samples;           /* in a step; default 1 */
    const uint32_t *next_state; /* one for each branch */
    const bxp_cf32 *outputs;    /* `samples` for each branch; no part may exceed 1000 */
    int start_state;            /* default 0 */
    int end_state;              /* default BXP_TRELLIS_ANY_STATE */
    size_t max_steps;           /* in a frame; default 4096 */
    /* A frame is cut into windows that run side by side, and each sees this many steps of its
     * neighbours. Allow five to ten times the trellis's memory; default 64. */
    unsigned overlap;
    bool reference; /* run the scalar code, which has no windows */
} bxp_trellis_settings;

BXP_API void bxp_trellis_defaults(bxp_trellis_settings *settings, size_t size);
BXP_API bxp_trellis *bxp_trellis_create(const bxp_trellis_settings *settings, bxp_error *error);
BXP_API void bxp_trellis_destroy(bxp_trellis *trellis);

/* Both take one frame from one antenna, in whole steps, and write `input_bits` values for each
 * step: extrinsic LLRs, or the bits of the likeliest path. `priors` may be NULL. A sample that is
 * not finite is taken as missing. */
BXP_API bxp_status bxp_trellis_detect(bxp_trellis *trellis, const bxp_observation *observation,
                                      const float *priors, float *extrinsic, bxp_error *error);
BXP_API bxp_status bxp_trellis_viterbi(bxp_trellis *trellis, const bxp_observation *observation,
                                       const float *priors, uint8_t *bits, bxp_error *error);

BXP_END_DECLARATIONS

#endif
