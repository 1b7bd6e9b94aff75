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

typedef struct bxp_detector_settings bxp_detector_settings;

/* A detector of your own. A link makes one state for each frame of a batch, and a simulator one
 * link for each thread; a state serves one thread at a time. The struct is copied, but `context`
 * must outlive all that is made from it. */
typedef struct bxp_detector_ops {
    size_t size; /* sizeof (bxp_detector_ops) */
    void *context;
    bool uses_priors;
    /* Gives a new state, or fills `error` and gives NULL. Without it the state is `context`. */
    void *(*create)(void *context, const bxp_detector_settings *settings, bxp_error *error);
    void (*destroy)(void *state); /* may be NULL */
    /* As bxp_detector_load(), once the observation has been checked; may be NULL. */
    bxp_status (*load)(void *state, const bxp_observation *observation, bxp_error *error);
    /* As bxp_detector_run(), on the observation last loaded. The output is clipped afterwards. */
    void (*run)(void *state, const bxp_observation *observation, const float *priors,
                float *extrinsic);
} bxp_detector_ops;

struct bxp_detector_settings {
    size_t size;
    const char *detector;           /* "app", "max-log", ...; NULL suits the link */
    const char *modulation;         /* "qpsk" for NULL */
    unsigned transmit_antennas;     /* default 1 */
    unsigned receive_antennas;      /* default 1 */
    size_t max_vectors;             /* the longest observation; default 4096 */
    const bxp_detector_ops *custom; /* if not NULL, it is used, and given `detector` to read */
    /* A channel's spec, such as "isi:1+2+1" or "phase-noise:10", for what observations do not tell:
     * its taps or statistics. It picks the default detector. NULL is a channel without memory. */
    const char *channel;
    /* A space-time code: "alamouti", "golden", "ld-3x1" or a file of dispersion matrices. LLRs then
     * run block by block and symbol by symbol, and a custom detector sees the equivalent channel.
     */
    const char *stbc;
    const char *pilots; /* vectors that start a frame, as "20", or each part of it: "8,every=100" */
    /* "ls", or with pilots by default "em", which refines its estimate in every run. Both ignore
     * the observation's channel; "known" uses it. */
    const char *estimator;
};

/* Reads "TxR", such as "4x2": 1 to 8 antennas on each side. NULL is "1x1". */
BXP_API bxp_status bxp_antennas_parse(const char *text, unsigned *transmit, unsigned *receive,
                                      bxp_error *error);

/* The users of a modulation such as "idma-bpsk:users=4", each of which adds a transmit antenna to
 * what is observed. Any other text gives 1. */
BXP_API unsigned bxp_modulation_users(const char *modulation);

BXP_API void bxp_detector_defaults(bxp_detector_settings *settings, size_t size);
BXP_API bxp_detector *bxp_detector_create(const bxp_detector_settings *settings, bxp_error *error);
BXP_API void bxp_detector_destroy(bxp_detector *detector);

/* The number of LLRs that an observation of `vectors` vectors yields. */
BXP_API size_t bxp_detector_bits(const bxp_detector *detector, size_t vectors);

/* Whether priors can change the output, so that running it again may help. */
BXP_API bool bxp_detector_uses_priors(const bxp_detector *detector);

/* Whether it finds the channel from pilots, so that observations need not give it. */
BXP_API bool bxp_detector_estimates_channel(const bxp_detector *detector);

/* Starts on a frame and does the work that does not depend on priors. The observation's arrays
 * must stay valid until the frame's last run. */
BXP_API bxp_status bxp_detector_load(bxp_detector *detector, const bxp_observation *observation,
                                     bxp_error *error);

/* One pass over the loaded frame. `priors` may be NULL. The output is always within +-1e6: a NaN
 * sample, or a noise variance that is NaN or negative, gives 0, and a variance of 0 is allowed. */
BXP_API void bxp_detector_run(bxp_detector *detector, const float *priors, float *extrinsic);

BXP_END_DECLARATIONS

#endif
