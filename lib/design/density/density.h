/* The inside of density evolution, for searches that try one ensemble after another. */
#ifndef BOXPLUS_DESIGN_DENSITY_DENSITY_H
#define BOXPLUS_DESIGN_DENSITY_DENSITY_H

#include <boxplus/density.h>

#include "design/density/gaussian.h"
#include "design/density/histogram.h"
#include "design/solve.h"

#define BXP_MOST_MISMATCH_DB 20.0

struct bxp_density {
    bxp_ensemble *ensemble; /* its own; it may be swapped for one with no more types of edge */
    bxp_evolution evolution;
    bxp_grid grid; /* with no levels under a Gaussian approximation */
    bxp_gaussians gaussians;
    bxp_histogram histogram; /* with no link where the LLRs are Gaussian */
    double bhattacharyya;    /* of the channel that is set */
    bxp_error fault;         /* the first from the detector */
    bxp_pool pool;
};

/* Takes an ensemble of these degrees in place of its own; a failure is left in `fault`. */
bool bxp_density_set_degrees(bxp_density *density, const bxp_degrees *degrees);

void bxp_density_set_channel(bxp_density *density, double ebn0_db, double mismatch_db);
bool bxp_density_succeeds(bxp_density *density, double ebn0_db, double mismatch_db);

/* The threshold, searched for as the interval says. */
double bxp_density_search(bxp_density *density, double mismatch_db, bxp_interval interval);

/* Refuses a point that is out of range, or reports a fault met since the last call. */
bxp_status bxp_density_check(bxp_density *density, double ebn0_db, double mismatch_db,
                             bxp_error *error);

#endif
