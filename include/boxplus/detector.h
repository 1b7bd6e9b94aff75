/* The one soft-in, soft-out detector interface: samples, channel state and prior LLRs go in, and
 * extrinsic LLRs come out. LLRs run vector by vector, antenna by antenna, then bit by bit. */
#ifndef BOXPLUS_DETECTOR_H
#define BOXPLUS_DETECTOR_H

#include <boxplus/core.h>

BXP_BEGIN_DECLARATIONS

typedef struct bxp_detector bxp_detector;

/* What was received in one frame, under the model y = H s + n. Zero the struct, set `size` to
 * its sizeof, and fill in what is known. */
typedef struct bxp_observation {
    size_t size;
    const bxp_cf32 *samples; /* one vector a channel use, one sample a receive antenna */
    size_t vectors;
    const bxp_cf32 *channel; /* receive x transmit matrices, row by row; NULL is the identity */
    size_t channel_span;     /* vectors that share each matrix; 0 when one serves them all */
    float n0;                /* total noise variance of a complex sample at one antenna */
    const float *n0_each;    /* or one such variance for each vector; may be NULL */
} bxp_observation;

typedef struct bxp_detector_settings {
    size_t size;
    const char *detector;       /* "app" (also for NULL), "max-log", ... */
    const char *modulation;     /* "qpsk" for NULL */
    unsigned transmit_antennas; /* default 1 */
    unsigned receive_antennas;  /* default 1 */
    size_t max_vectors;         /* the longest observation; default 4096 */
} bxp_detector_settings;

BXP_API void bxp_detector_defaults(bxp_detector_settings *settings, size_t size);
BXP_API bxp_detector *bxp_detector_create(const bxp_detector_settings *settings, bxp_error *error);
BXP_API void bxp_detector_destroy(bxp_detector *detector);

/* The number of LLRs that an observation of `vectors` vectors yields. */
BXP_API size_t bxp_detector_bits(const bxp_detector *detector, size_t vectors);

/* Whether priors can change the output, so that running it again may help. */
BXP_API bool bxp_detector_uses_priors(const bxp_detector *detector);

/* Starts on a frame and does the work that does not depend on priors. The observation's arrays
 * must stay valid until the frame's last run. */
BXP_API bxp_status bxp_detector_load(bxp_detector *detector, const bxp_observation *observation,
                                     bxp_error *error);

/* One pass over the loaded frame. `priors` may be NULL. The output is always finite. */
BXP_API void bxp_detector_run(bxp_detector *detector, const float *priors, float *extrinsic);

BXP_END_DECLARATIONS

#endif
