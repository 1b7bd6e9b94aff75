/* A random bipartite graph with given degrees. */
#ifndef BOXPLUS_CODE_SOCKETS_H
#define BOXPLUS_CODE_SOCKETS_H

#include "code/matrix.h"

typedef struct bxp_socket_plan {
    const uint32_t *column_degrees, *row_degrees; /* with equal sums */
    const uint32_t *order;                        /* in which the columns are joined */
    bool progressive; /* each edge goes to the farthest row (PEG), rather than to any */
    bool no_four_cycles;
} bxp_socket_plan;

/* Adds the edges to the matrix, or gives false at a dead end. Variables of degree 2 are kept off
 * short cycles among themselves if they go first. In a protograph an edge may be repeated. */
bool bxp_join_sockets(bxp_matrix *matrix, const bxp_socket_plan *plan, bxp_random *random);

#endif
