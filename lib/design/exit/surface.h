/* What a detector puts out, measured over its priors and the SNR. That is always the energy of a
 * coded bit over N0, in dB, so one surface serves codes of every rate. */
#ifndef BOXPLUS_DESIGN_EXIT_SURFACE_H
#define BOXPLUS_DESIGN_EXIT_SURFACE_H

#include "design/density/histogram.h"

enum { BXP_CURVE_POINTS = 13, BXP_LEAST_SNR_DB = -40, BXP_MOST_SNR_DB = 60 };

enum { BXP_SURFACE_LEVELS = 256 }; /* of the density grid on which outputs are counted */

/* LLRs by magnitude, and by whether their sign is wrong. */
typedef struct bxp_llr_tally {
    uint32_t counts[BXP_SURFACE_LEVELS][2];
} bxp_llr_tally;

typedef struct bxp_detector_curve {
    double information[BXP_CURVE_POINTS];
    double bhattacharyya; /* of the output with perfect priors, or with none if there is no loop */
} bxp_detector_curve;

typedef struct bxp_surface_row {
    bool known;
    bxp_detector_curve curve;
    bxp_llr_tally outputs[BXP_CURVE_POINTS];
} bxp_surface_row;

typedef struct bxp_surface {
    bxp_histogram probe;
    bxp_cf32 *noise; /* of the priors */
    float *priors;
    double step; /* between levels, in nats */
    size_t frames;
    bool feedback; /* the link gives its detector priors, and they matter */
    /* One for each whole dB, measured when it is first needed. */
    bxp_surface_row rows[BXP_MOST_SNR_DB - BXP_LEAST_SNR_DB + 1];
    bool (*go_on)(void *context); /* asked at each frame, unless NULL; false is a fault */
    void *context;
    bxp_error fault; /* after the first one nothing is measured, and the curves mean nothing */
} bxp_surface;

/* Release its probe even after a failure. */
bxp_status bxp_surface_init(bxp_surface *surface, const bxp_link_settings *link, uint64_t samples,
                            bxp_pool *pool, bxp_error *error);

/* Measures the output for up to BXP_CURVE_POINTS priors. Every call sees the same bits, fading and
 * noise, so the curves are smooth. */
bxp_detector_curve bxp_surface_measure(bxp_surface *surface, double snr_db, const double *priors,
                                       size_t count);

/* Interpolated between the two nearest measured curves. */
bxp_detector_curve bxp_surface_curve(bxp_surface *surface, double snr_db);
double bxp_curve_at(const bxp_detector_curve *curve, double prior);

/* The density of the outputs, as a grid's `pmf`: a mixture of the four nearest measured ones. */
void bxp_surface_density(bxp_surface *surface, double snr_db, double prior, double *pmf);

/* A quick guess at the SNR where the area under the curve is the rate: no code works much lower. */
double bxp_surface_guess(bxp_surface *surface, double rate);

#endif
