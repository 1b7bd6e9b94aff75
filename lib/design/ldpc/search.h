/* What the searches for an LDPC ensemble on AWGN share: trying degrees, and keeping the best. */
#ifndef BOXPLUS_DESIGN_LDPC_SEARCH_H
#define BOXPLUS_DESIGN_LDPC_SEARCH_H

#include <boxplus/ldpc_design.h>

#include "design/density/density.h"

enum { BXP_LDPC_MAX_DEGREE = 100, BXP_LDPC_USUAL_DEGREE = 20 };

/* SNRs here are the Es/N0 of a coded bit in dB, so that they do not depend on the rate. */
typedef struct bxp_ldpc_search {
    bxp_ldpc_settings settings;
    bxp_density *density; /* on a coarse grid */
    double mismatches[2]; /* the ends of the range at which the threshold can be worst */
    size_t mismatch_count;
    bxp_degrees degrees; /* the best so far, which `best` describes */
    double snr_db;       /* their threshold; INFINITY until there are any */
    double ends_db[2];   /* and that at each of those mismatches, where they were tried */
    bxp_design best;
    double done; /* the share of the search, for the progress report */
} bxp_ldpc_search;

/* Checks the settings. Unless it fails, end with `finish` or by destroying the density. */
bxp_status bxp_ldpc_search_start(bxp_ldpc_search *search, const bxp_ldpc_settings *settings,
                                 bxp_error *error);

/* Reports progress. False once the search should stop; every trial then fails at once. */
bool bxp_ldpc_search_goes_on(bxp_ldpc_search *search);

bool bxp_ldpc_search_succeeds(bxp_ldpc_search *search, const bxp_degrees *degrees, double snr_db,
                              double mismatch_db);
void bxp_ldpc_search_keep(bxp_ldpc_search *search, const bxp_degrees *degrees, double snr_db);

/* Keeps the degrees if their worst threshold over the range of mismatch is the best so far. */
bool bxp_ldpc_search_try(bxp_ldpc_search *search, const bxp_degrees *degrees);

/* Gives the best design with the threshold of its spec, as `design threshold` would find it.
 * Where there is none, `constraint` says why. */
bxp_status bxp_ldpc_search_finish(bxp_ldpc_search *search, const char *constraint,
                                  bxp_design *design, size_t size, bxp_error *error);

/* rho'(1): the mean number of a check's other edges. */
double bxp_check_spread(const bxp_profile *rho);

#endif
