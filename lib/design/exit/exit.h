/* The inside of an EXIT analysis. SNRs are those of surface.h. */
#ifndef BOXPLUS_DESIGN_EXIT_EXIT_H
#define BOXPLUS_DESIGN_EXIT_EXIT_H

#include <boxplus/exit.h>

#include "design/ensemble.h"
#include "design/exit/surface.h"
#include "design/exit/tables.h"

enum { BXP_ENDLESS_ITERATIONS = 20000 };

struct bxp_exit {
    bxp_surface surface;
    bxp_j_tables j;
    bxp_grid grid;
    bxp_evolution evolution;
    double ber;
    unsigned pace;               /* flooding iterations in one of the link's */
    unsigned period, passes;     /* of the detector, as in the link's settings but for flooding */
    bool grouped;                /* the bits of a vector all have the same degree */
    double limit_rate, limit_db; /* the latest limit */
    double detected[BXP_MAX_NODE_CLASSES]; /* the variance that each class of variables gets */
    bxp_pool pool;
};

/* Each runs up to `iterations` of flooding, and tells whether decoding succeeded: the first with
 * Gaussian messages, and the second, a hundred times slower, with their densities. */
typedef bool bxp_decoding_model(bxp_exit *analysis, const bxp_ensemble *ensemble, double snr_db,
                                unsigned iterations);
bxp_decoding_model bxp_exit_decodes, bxp_joint_decodes;

/* Densities are followed for one kind of detector output only. */
static inline bxp_decoding_model *bxp_exit_best_model(const bxp_exit *analysis)
{
    return analysis->grouped ? bxp_exit_decodes : bxp_joint_decodes;
}

/* The least SNR at which it does, or INFINITY if that is above `most_db`. */
double bxp_exit_least_snr(bxp_exit *analysis, bxp_decoding_model *decodes,
                          const bxp_ensemble *ensemble, unsigned iterations, double guess_db,
                          double most_db);

/* A failure is left in the pool. */
void bxp_joint_init(bxp_exit *analysis, const char *decoder);

/* The loss in an LDPC ensemble's messages from the checks, from 1 at the start down to `last_loss`,
 * with the detector run in every iteration. Gives their number, or 0 if they do not get there. */
size_t bxp_joint_losses(bxp_exit *analysis, const bxp_ensemble *ensemble, double snr_db,
                        double last_loss, double *losses, size_t room);

/* As bxp_exit_trace(). Gives the number of steps. */
size_t bxp_exit_follow(bxp_exit *analysis, const bxp_ensemble *ensemble,
                       const bxp_detector_curve *curve, bxp_exit_step *steps, size_t size,
                       size_t room);

/* Fills in the decoder, the variables and the checks, for the point's input. */
void bxp_exit_respond(bxp_exit *analysis, const bxp_ensemble *ensemble,
                      const bxp_detector_curve *curve, bxp_exit_point *point);

bxp_status bxp_exit_require_snr(const bxp_exit *analysis, bxp_error *error);

/* Reports a fault of the measurements, and clears it. */
bxp_status bxp_exit_take_fault(bxp_exit *analysis, bxp_error *error);

#endif
