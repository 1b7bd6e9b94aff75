/* LDPC degree distributions that need no detector: in closed form for the erasure channel, nearly
 * so for BPSK or QPSK on AWGN, and by a min-max search for a receiver unsure of its SNR.
 * A request that cannot be met fails with a message that names the constraint. */
#ifndef BOXPLUS_LDPC_DESIGN_H
#define BOXPLUS_LDPC_DESIGN_H

#include <boxplus/design.h>

BXP_BEGIN_DECLARATIONS

/* With 1 - rho^-1(1 - x) = sum of T_i x^(i-1), the lowest P degrees take T_i / erasures of the
 * edges and one top degree takes the rest. N is the first degree whose term no longer fits. */
typedef struct bxp_bec_settings {
    size_t size;
    double rate, erasures; /* give one, and the other is made as high as the type allows */
    unsigned check_degree; /* default 7; the gap to capacity falls as it rises */
    /* "a" has every degree up to N, "b" has N on top, and "mb" (also for NULL) the lowest top
     * degree that works. */
    const char *type;
    /* P, for types b and mb: a number, or a rule that gives a capacity-achieving sequence: "log"
     * is ln N + 2, "sqrt" is the root of N, and "n/4" (also for NULL) is N/4 + 2, and so on. */
    const char *degrees;
    size_t n; /* of the code; default 50000, and 0 for no code */
} bxp_bec_settings;

typedef struct bxp_bec_design {
    char code[8192]; /* empty if it has more degrees, or higher ones, than a spec may */
    double rate, erasures;
    unsigned terms, degrees, max_degree; /* N, P and the top degree */
    double bound; /* on the one that was not given, for any code with this check degree */
    /* delta is the gap over the limit. mu and the ratio of delta to its own bound, R^dc or
     * (1 - erasures)^dc, are both 1 at best. */
    double delta, mu, delta_ratio;
} bxp_bec_design;

BXP_API void bxp_bec_defaults(bxp_bec_settings *settings, size_t size);
BXP_API bxp_status bxp_design_bec(const bxp_bec_settings *settings, bxp_bec_design *design,
                                  size_t size, bxp_error *error);

typedef struct bxp_ldpc_settings {
    size_t size;
    double rate;         /* 0 if it is not given */
    double esn0_db;      /* of a coded bit, 1 / (2 sigma^2); NaN if it is not given */
    double check_degree; /* the mean, of two adjacent degrees; 0 to choose it */
    unsigned max_degree; /* of a variable, from 4 to 100; 0 for 20, or to suit `check_degree` */
    /* The threshold is the worst over this range of SNR mismatch; see density.h. */
    double least_mismatch_db, most_mismatch_db;
    const char *decoder; /* sum-product for NULL; only bxp_design_robust() takes "min-sum" */
    size_t n;            /* of the code; default 50000 */
    bxp_design_progress *progress; /* may be NULL */
    void *context;
} bxp_ldpc_settings;

BXP_API void bxp_ldpc_defaults(bxp_ldpc_settings *settings, size_t size);

/* Puts degrees 2 and 3 just under their bounds and the rest on one or two more. Give `rate` or
 * `esn0_db`, and `check_degree` or a `max_degree` up to 30. A mismatch needs `rate`. */
BXP_API bxp_status bxp_design_awgn(const bxp_ldpc_settings *settings, bxp_design *design,
                                   size_t size, bxp_error *error);

/* Those bounds on the fractions of edges, at `esn0_db` and `check_degree`. That of degree 3 is NaN
 * where decoding succeeds with all the edges that degree 2 leaves. */
BXP_API bxp_status bxp_design_bounds(const bxp_ldpc_settings *settings, double *lambda2,
                                     double *lambda3, bxp_error *error);

/* Lowers the worst threshold at a given `rate`, with every degree up to `max_degree` free. */
BXP_API bxp_status bxp_design_robust(const bxp_ldpc_settings *settings, bxp_design *design,
                                     size_t size, bxp_error *error);

BXP_END_DECLARATIONS

#endif
