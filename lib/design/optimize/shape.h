/* An LDPC ensemble while it is searched for: the nodes of each allowed degree, for each coded bit.
 * In these terms the rate and the balance of the edges are linear constraints. */
#ifndef BOXPLUS_DESIGN_OPTIMIZE_SHAPE_H
#define BOXPLUS_DESIGN_OPTIMIZE_SHAPE_H

#include "design/optimize/search.h"

enum { BXP_SHAPE_MAX_TERMS = 112 };

typedef struct bxp_shape {
    size_t first_check, count; /* the variables come first, from degree 2 up, and then the checks */
    uint32_t degree[BXP_SHAPE_MAX_TERMS];
    double nodes[BXP_SHAPE_MAX_TERMS];
    double most_degree_2;
} bxp_shape;

bxp_degrees bxp_shape_degrees(const bxp_shape *shape);

/* Rounds it to whole circulants, and makes that code the best of the search. */
void bxp_shape_adopt(const bxp_shape *shape, bxp_code_search *search, double snr_db);

/* The two searches, which start from the shape and leave their best in it. */
void bxp_shape_fit(bxp_shape *shape, bxp_code_search *search);
void bxp_shape_walk(bxp_shape *shape, bxp_code_search *search);

#endif
