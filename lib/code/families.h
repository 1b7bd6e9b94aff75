/* The families of codes. Each reads its keys, calls bxp_spec_finish(), and then builds. */
#ifndef BOXPLUS_CODE_FAMILIES_H
#define BOXPLUS_CODE_FAMILIES_H

#include "code/code.h"
#include "core/spec.h"

#define BXP_RATE_TOLERANCE 0.004 /* so that 0.67 names a standard's rate 2/3 */

typedef bxp_code *bxp_family_builder(bxp_spec *spec, bxp_error *error);

bxp_family_builder bxp_build_ldpc, bxp_build_ldgm, bxp_build_scldgm, bxp_build_layered_ldgm;
bxp_family_builder bxp_build_ira, bxp_build_ira_ldgm;
bxp_family_builder bxp_build_wifi, bxp_build_dvbs2, bxp_build_nr, bxp_build_ccsds;

/* The keys of every random construction. A graph without circulants has z = 1. */
uint32_t bxp_read_circulant_size(bxp_spec *spec);
uint64_t bxp_read_seed(bxp_spec *spec);

/* The bits to send for k information bits, from `n` or `rate`; 0 if the spec has neither. */
uint32_t bxp_read_length(bxp_spec *spec, uint32_t k);

/* The index in `names` of a required key's value, compared as numbers: 0.5 matches "1/2".
 * `names` ends with NULL. */
int bxp_read_listed_number(bxp_spec *spec, const char *key, const char *const *names);

#endif
