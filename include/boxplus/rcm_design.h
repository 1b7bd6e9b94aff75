/* EXIT analysis and design of rate compatible modulation, alone or beside an LDGM code. An SNR is
 * Es/N0 in dB, as in the paper of Granada, Crespo and Garcia-Frias. */
#ifndef BOXPLUS_RCM_DESIGN_H
#define BOXPLUS_RCM_DESIGN_H

#include <boxplus/design.h>

BXP_BEGIN_DECLARATIONS

typedef struct bxp_rcm_settings {
    size_t size;
    const char *code;       /* "ldgm:..." or "uncoded:...", with k up to 262144; "named:rcm-ldgm" */
    const char *modulation; /* "rcm:rate=7.4" */
    const char *channel;    /* "awgn" (also for NULL) or "rayleigh" */
    double ber;             /* at which decoding has succeeded; default 1e-5 */
    unsigned iterations;    /* of flooding; default 100 */
    bool pooled;            /* one variance for all weights' messages, as in the paper */
    /* For bxp_design_rcm(), and may be NULL. Its designs hold the code, and their
     * threshold and limit are Es/N0. */
    bxp_design_progress *progress;
    void *context;
} bxp_rcm_settings;

typedef struct bxp_rcm_design {
    char code[256], modulation[256]; /* empty from bxp_rcm_threshold() */
    double rate;                     /* source bits in a complex symbol */
    double threshold_db, limit_db;
    bool interrupted;
} bxp_rcm_design;

/* One iteration. Information is about a source bit, so it ends at the source's entropy. */
typedef struct bxp_rcm_step {
    double to_checks, to_variables; /* over the edges of the RCM rows */
    double ber;
} bxp_rcm_step;

BXP_API void bxp_rcm_defaults(bxp_rcm_settings *settings, size_t size);

BXP_API bxp_status bxp_rcm_threshold(const bxp_rcm_settings *settings, bxp_rcm_design *result,
                                     size_t size, bxp_error *error);

/* Fills a step of `size` bytes for each iteration until decoding succeeds or stalls. `count` gives
 * the room, and then the number of steps. The last has the predicted BER. */
BXP_API bxp_status bxp_rcm_trace(const bxp_rcm_settings *settings, double esn0_db,
                                 bxp_rcm_step *steps, size_t size, size_t *count, bxp_error *error);

/* Starts from the settings and keeps their k, rate and source. It varies the weights and the
 * number, degree and amplitude of the parity bits, for the lowest threshold. */
BXP_API bxp_status bxp_design_rcm(const bxp_rcm_settings *settings, bxp_rcm_design *design,
                                  size_t size, bxp_error *error);

BXP_END_DECLARATIONS

#endif
