/* Degree profiles: "3", or degrees with their fractions, as in "2:0.55+3:0.45". */
#ifndef BOXPLUS_CODE_PROFILE_H
#define BOXPLUS_CODE_PROFILE_H

#include "core/spec.h"

enum { BXP_PROFILE_MAX_TERMS = 128, BXP_PROFILE_MAX_DEGREE = 4096 };

typedef struct bxp_profile {
    uint32_t count;
    uint32_t degree[BXP_PROFILE_MAX_TERMS]; /* rising */
    double fraction[BXP_PROFILE_MAX_TERMS]; /* of the nodes; they add up to 1 */
} bxp_profile;

static inline bxp_profile bxp_regular_profile(uint32_t degree)
{
    return (bxp_profile){1, {degree}, {1}};
}

/* Reads a required key, whose degrees are at least `least`. A fault goes to the spec. */
void bxp_profile_read(bxp_profile *profile, bxp_spec *spec, const char *key, uint32_t least);

/* For a profile that was read as fractions of the edges. */
void bxp_profile_from_edge_fractions(bxp_profile *profile);

double bxp_profile_mean(const bxp_profile *profile);

/* The degrees of `count` nodes, rising. */
void bxp_profile_assign(const bxp_profile *profile, uint32_t *degrees, uint32_t count);

#endif
