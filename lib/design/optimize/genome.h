/* A code of a layered family as a list of whole numbers, each with its range. */
#ifndef BOXPLUS_DESIGN_OPTIMIZE_GENOME_H
#define BOXPLUS_DESIGN_OPTIMIZE_GENOME_H

#include "design/optimize/search.h"

enum { BXP_MAX_GENES = 12 };

typedef struct bxp_gene {
    uint32_t least, most;
    uint32_t usual; /* in a code that works on most links */
    bool irregular; /* it keeps its usual value in a regular code */
} bxp_gene;

typedef struct bxp_genome {
    const struct bxp_layered_family *family;
    size_t count;
    bxp_gene genes[BXP_MAX_GENES];
} bxp_genome;

/* For the family, size and limits of a search. */
bxp_status bxp_genome_init(bxp_genome *genome, const bxp_code_search *search, bxp_error *error);

/* Writes the spec of the code with these values. */
void bxp_genome_print(const bxp_genome *genome, const bxp_code_search *search,
                      const uint32_t *values, char *code);

#endif
