/* The rule that picks a code for each level of a multilevel modulation.
 *
 * A code's error rate is set almost wholly by the information in its channel, whatever the kind of
 * channel. So each code needs the information of BPSK at its threshold on the Gaussian channel, and
 * a level takes the code of the highest rate whose need it meets, given the levels before it.
 */
#ifndef BOXPLUS_MULTILEVEL_H
#define BOXPLUS_MULTILEVEL_H

#include <boxplus/core.h>

BXP_BEGIN_DECLARATIONS

#define BXP_MULTILEVEL_MAX_LEVELS 8
#define BXP_MULTILEVEL_DEFAULT_CODES                                                               \
    "named:a14;named:a12;named:regular-3-7;named:a34;named:regular-3-25"

typedef struct bxp_multilevel bxp_multilevel;

typedef struct bxp_multilevel_settings {
    size_t size;
    const char *modulation; /* "mlc-8psk" for NULL; the "mlc-" may be left out */
    const char *channel;    /* "awgn" for NULL, or "rayleigh" */
    const char *codes;      /* up to 64 to choose from, as "CODE;CODE;..."; NULL for the default */
    double margin_db;       /* added to each threshold, for a finite length; default 0.4 */
} bxp_multilevel_settings;

typedef struct bxp_level {
    const char *code; /* valid until the chooser is destroyed */
    double rate;
    double needed, information; /* by the code, and in the level, in bits */
    double threshold_db;        /* the Es/N0 at which the two are equal */
} bxp_level;

typedef struct bxp_multilevel_design {
    double bits;         /* in a symbol: the sum of the rates */
    double threshold_db; /* the highest of the levels' */
    size_t level_count;
    bxp_level levels[BXP_MULTILEVEL_MAX_LEVELS];
} bxp_multilevel_design;

BXP_API void bxp_multilevel_defaults(bxp_multilevel_settings *settings, size_t size);

/* Finds each code's threshold by density evolution. */
BXP_API bxp_multilevel *bxp_multilevel_create(const bxp_multilevel_settings *settings,
                                              bxp_error *error);
BXP_API void bxp_multilevel_destroy(bxp_multilevel *multilevel);

/* Fails if some level is too weak for every code. */
BXP_API bxp_status bxp_multilevel_choose(bxp_multilevel *multilevel, double esn0_db,
                                         bxp_multilevel_design *design, size_t size,
                                         bxp_error *error);

BXP_END_DECLARATIONS

#endif
