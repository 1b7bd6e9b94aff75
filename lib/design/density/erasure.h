/* The erasure channel, and the stability condition, which every channel shares with it. */
#ifndef BOXPLUS_DESIGN_DENSITY_ERASURE_H
#define BOXPLUS_DESIGN_DENSITY_ERASURE_H

#include "design/ensemble.h"

/* The factor by which the last errors grow in an iteration, on a channel with this Bhattacharyya
 * parameter: for LDPC codes, that times lambda_2 rho'(1). NaN with variables of degree 1. */
double bxp_error_growth(const bxp_ensemble *ensemble, double bhattacharyya);

/* The least x / lambda(1 - rho(1 - x)), for an ensemble with one type of edge. */
double bxp_ldpc_erasure_threshold(const bxp_ensemble *ensemble);

#endif
