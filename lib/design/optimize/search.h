/* What the searches for a matched code share. SNRs are those of exit/surface.h. */
#ifndef BOXPLUS_DESIGN_OPTIMIZE_SEARCH_H
#define BOXPLUS_DESIGN_OPTIMIZE_SEARCH_H

#include "core/random.h"
#include "design/exit/exit.h"

typedef struct bxp_code_search {
    bxp_exit *analysis;
    bxp_optimize_settings settings; /* with n, z and the family filled in */
    bxp_decoding_model *model;      /* that scores codes */
    uint32_t k;
    unsigned iterations; /* of flooding */
    double guess_db;     /* near the least SNR of any code */
    double best_db;      /* the SNR that the best code needs; INFINITY until there is one */
    bxp_design best;
    bxp_random random;
} bxp_code_search;

/* Adds to a spec of the size of a design's. */
void bxp_code_search_print(char *code, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void bxp_code_search_print_profile(char *code, const bxp_profile *profile);

/* The SNR that an ensemble needs, or INFINITY if that is above `bar_db`. */
double bxp_code_search_score(bxp_code_search *search, const bxp_ensemble *ensemble, double bar_db);

/* Keeps a code if it is the best so far. */
void bxp_code_search_offer(bxp_code_search *search, const char *code, double snr_db);

/* Reports progress. False once the search must end. */
bool bxp_code_search_goes_on(bxp_code_search *search, double done);

/* Picks the seed of the best code's graph and fills in its trial, once `working_db` is known. */
void bxp_code_search_audition(bxp_code_search *search);

/* Each checks the settings that are its own, and offers the codes that it finds. */
bxp_status bxp_search_ldpc(bxp_code_search *search, bxp_error *error);
bxp_status bxp_search_layered(bxp_code_search *search, bxp_error *error);

#endif
