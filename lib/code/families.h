/* The families of codes. */
#ifndef BOXPLUS_CODE_FAMILIES_H
#define BOXPLUS_CODE_FAMILIES_H

#include "code/outline.h"
#include "core/spec.h"

#define BXP_RATE_TOLERANCE 0.004 /* so that 0.67 names a standard's rate 2/3 */

/* A random family reads its keys into a zeroed outline. The tuned SCLDGM family leaves the kind
 * at NONE, and its k, n and seed in `layers`. */
typedef void bxp_outliner(bxp_spec *spec, bxp_code_outline *outline);
bxp_outliner bxp_outline_ldpc, bxp_outline_ldgm, bxp_outline_scldgm, bxp_outline_layered_ldgm;
bxp_outliner bxp_outline_ira, bxp_outline_ira_ldgm;

/* A standard reads its keys, calls bxp_spec_finish(), and builds. */
typedef bxp_code *bxp_standard_builder(bxp_spec *spec, bxp_error *error);
bxp_standard_builder bxp_build_wifi, bxp_build_dvbs2, bxp_build_nr, bxp_build_ccsds;
bxp_standard_builder bxp_build_uncoded;

/* The keys of every random construction. A graph without circulants has z = 1. */
uint32_t bxp_read_circulant_size(bxp_spec *spec);
uint64_t bxp_read_seed(bxp_spec *spec);

double bxp_read_rate(bxp_spec *spec, const char *key, double fallback);

/* The bits to send for k information bits, from `n` or `rate`; 0 if the spec has neither. */
uint32_t bxp_read_length(bxp_spec *spec, uint32_t k);

/* The index in `names` of a required key's value, compared as numbers: 0.5 matches "1/2".
 * `names` ends with NULL. */
int bxp_read_listed_number(bxp_spec *spec, const char *key, const char *const *names);

#endif
