/* EXIT analysis of a link's own detector with any ensemble, and the search for a code to match it.
 * Messages are taken to be Gaussian, and are followed by their mutual information. */
#ifndef BOXPLUS_EXIT_H
#define BOXPLUS_EXIT_H

#include <boxplus/design.h>
#include <boxplus/link.h>

BXP_BEGIN_DECLARATIONS

/* The BER of bits whose LLRs carry this information: the bounds for any LLRs, and the value for
 * Gaussian ones. */
typedef struct bxp_ber_range {
    double gaussian, least, most;
} bxp_ber_range;

BXP_API bxp_ber_range bxp_ber_of_information(double information);

/* A detector on a channel. It keeps the curves that it has measured, so later calls are quick. */
typedef struct bxp_exit bxp_exit;

typedef struct bxp_exit_settings {
    size_t size;
    /* Its code and pilots are not used. Min-sum counts in joint thresholds and in designs, but
     * charts and traces are always those of sum-product. */
    const bxp_link_settings *link;
    const char *channel; /* "awgn" for NULL; "quasi-static" is taken as "rayleigh" */
    double ber;          /* at which decoding has succeeded; default 1e-6 */
    uint64_t samples;    /* LLRs for each point of a curve; default 524288 */
    /* Iterations are those of the layered schedule, and each counts as two of flooding. */
    bool layered;
} bxp_exit_settings;

BXP_API void bxp_exit_defaults(bxp_exit_settings *settings, size_t size);
BXP_API bxp_exit *bxp_exit_create(const bxp_exit_settings *settings, bxp_error *error);
BXP_API void bxp_exit_destroy(bxp_exit *analysis);

/* The capacity limit of the link for a code of this rate, or NaN if it is not known. */
BXP_API double bxp_exit_limit(bxp_exit *analysis, double rate);

/* The least Eb/N0 at which decoding succeeds within `iterations`, or within any number for 0. */
BXP_API bxp_status bxp_exit_threshold(bxp_exit *analysis, const bxp_ensemble *ensemble,
                                      unsigned iterations, double *ebn0_db, bxp_error *error);

/* The same by density evolution with the detector in the loop, which is slower and nearer the
 * truth. With the interleaver "degree" it falls back on the one above. */
BXP_API bxp_status bxp_exit_joint_threshold(bxp_exit *analysis, const bxp_ensemble *ensemble,
                                            unsigned iterations, double *ebn0_db, bxp_error *error);

/* As bxp_density_stability(), for a detector that is told all the other bits. */
BXP_API double bxp_exit_stability(bxp_exit *analysis, const bxp_ensemble *ensemble);

/* What each part puts out for one input. The detector's is measured with that very prior. */
typedef struct bxp_exit_point {
    double input;
    double detector, decoder;
    /* The variables together with the detector, and the checks. They are NaN for an ensemble with
     * several types of edge, whose nodes have no single curve. */
    double variables, checks;
} bxp_exit_point;

/* Fills `count` points of `size` bytes, from 2 to 1001, at even steps from 0 to 1. */
BXP_API bxp_status bxp_exit_chart(bxp_exit *analysis, const bxp_ensemble *ensemble, double ebn0_db,
                                  bxp_exit_point *points, size_t size, size_t count,
                                  bxp_error *error);

/* One flooding iteration: information, in the order in which it flows. */
typedef struct bxp_exit_step {
    double to_detector, to_decoder; /* at the detector's latest pass */
    double to_checks, to_variables;
    double posterior, ber; /* of the information bits */
} bxp_exit_step;

/* Fills a step of `size` bytes for each iteration until decoding succeeds or stalls. `count` gives
 * the room, and then the number of steps. */
BXP_API bxp_status bxp_exit_trace(bxp_exit *analysis, const bxp_ensemble *ensemble, double ebn0_db,
                                  bxp_exit_step *steps, size_t size, size_t *count,
                                  bxp_error *error);

typedef struct bxp_optimize_settings {
    size_t size;
    double rate; /* from 0.01 to 0.98; default 1/2 */
    /* "ldpc" (also for NULL), "scldgm", "punctured-scldgm", "layered-ldgm", "ira" or "ira-ldgm" */
    const char *family;
    /* For LDPC codes "lp" or "walk", and for the rest "evolution" or "exhaustive". NULL chooses. */
    const char *method;
    size_t n;            /* 0 for about 16384 */
    unsigned z;          /* the circulant size; 1 for a random graph, and 0 to choose it */
    unsigned iterations; /* that the receiver will allow; default 100 */
    unsigned max_degree, max_check_degree; /* 0 to suit the length; the second is for LDPC codes */
    /* The largest share of an LDPC code's bits with degree 2. More lower the threshold and raise
     * the error floor. The default, NaN, is 0.7 for each check, or 0.95 after a differential
     * encoder. */
    double max_degree_2;
    uint64_t seed;                 /* of the search; default 1 */
    bxp_design_progress *progress; /* may be NULL */
    void *context;
} bxp_optimize_settings;

BXP_API void bxp_optimize_defaults(bxp_optimize_settings *settings, size_t size);

/* Finds the code that decodes at the least Eb/N0 within the iterations, and makes sure that its
 * graph can be built. The design's threshold is the joint one, for any number of iterations. A
 * request that cannot be met fails with a message that names the constraint. */
BXP_API bxp_status bxp_design_optimize(bxp_exit *analysis, const bxp_optimize_settings *settings,
                                       bxp_design *design, size_t size, bxp_error *error);

BXP_END_DECLARATIONS

#endif
