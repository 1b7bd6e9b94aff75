/* The inside of an ensemble: classes of nodes, joined at random within each type of edge.
 * An LDPC ensemble has one type. A layered one has a type from each group of bits to each later
 * layer, and one from each layer's parity to its own checks. */
#ifndef BOXPLUS_DESIGN_ENSEMBLE_H
#define BOXPLUS_DESIGN_ENSEMBLE_H

#include <boxplus/design.h>

#include "code/layered.h"
#include "design/degrees.h"

enum { BXP_MAX_EDGE_TYPES = 16, BXP_MAX_NODE_CLASSES = 4096 };

typedef struct bxp_node_class {
    double count;                        /* nodes for each bit sent */
    uint32_t degree[BXP_MAX_EDGE_TYPES]; /* edges of each type */
    uint32_t copies;                     /* of a variable, how many are sent; 0 if punctured */
    bool information;                    /* a variable's errors count; in an LDPC ensemble all do */
} bxp_node_class;

typedef struct bxp_node_side {
    bxp_node_class *classes;
    size_t count, capacity;
    double edges[BXP_MAX_EDGE_TYPES]; /* for each bit sent */
} bxp_node_side;

struct bxp_ensemble {
    double rate;
    uint32_t edge_types; /* each has some edges */
    bxp_node_side variables, checks;
    bxp_error fault; /* the first one while it is built */
};

/* The share of a type's edges that end on a class. */
static inline double bxp_edge_share(const bxp_node_side *side, const bxp_node_class *class,
                                    uint32_t type)
{
    return class->count * class->degree[type] / side->edges[type];
}

bxp_ensemble *bxp_ensemble_of_degrees(const bxp_degrees *degrees, bxp_error *error);

/* The checks of a layer are loaded as evenly as they can be, by each group and in all. */
bxp_ensemble *bxp_ensemble_of_layers(const bxp_layered_design *design, bxp_error *error);

/* It tells layers and punctured bits apart, and forgets any other structure. */
bxp_ensemble *bxp_ensemble_of_code(const bxp_code *code, bxp_error *error);

/* False unless there is one type of edge and every variable is sent once. */
bool bxp_ensemble_degrees(const bxp_ensemble *ensemble, bxp_degrees *degrees);

/* To build one: zero a struct, set its rate, add classes to its sides, and finish it. Equal classes
 * merge, and unused types are dropped. `finish` moves it to the heap, or frees it and gives NULL.
 */
void bxp_ensemble_add(bxp_ensemble *draft, bxp_node_side *side, const bxp_node_class *class);
bxp_ensemble *bxp_ensemble_finish(bxp_ensemble *draft, bxp_error *error);

#endif
