/* What the K-best and sphere searches share. They work out a node's cost by the same operations in
 * the same order, so a radius taken from one is exact for the other. */
#ifndef BOXPLUS_DETECT_MIMO_TREE_H
#define BOXPLUS_DETECT_MIMO_TREE_H

#include "detect/mimo/lanes.h"
#include "detect/mimo/soft.h"

enum { WORD_LAYERS = 8 };

/* The labels of the decided layers, four bits each. */
typedef struct path {
    vu32 words[2];
} path;

typedef struct node {
    vf32 cost;
    path path;
} node;

_Static_assert(sizeof(node) == BXP_MIMO_NODE_SIZE * sizeof(vf32), "mimo.c allocates the nodes");

/* The cost of a hypothesis is |z - R x|^2 plus that of each of its labels. */
typedef struct search_tree {
    const bxp_mimo *mimo;
    const vf32 *factor;
    label_values label_costs[BXP_MIMO_MAX_AXES];
} search_tree;

/* The label is in the low four bits, with other layers' above it. */
SIMD_INLINE vu32 path_label(const path *from, unsigned layer)
{
    return from->words[layer / WORD_LAYERS] >> 4 * (layer % WORD_LAYERS);
}

SIMD_INLINE path path_extend(path from, unsigned layer, vu32 label)
{
    if (layer < WORD_LAYERS)
        from.words[0] |= label << 4 * layer;
    else
        from.words[1] |= label << 4 * (layer - WORD_LAYERS);
    return from;
}

/* A layer's rows of z - R x, with the layers after it taken out. */
SIMD_INLINE void find_centres(const search_tree *tree, unsigned layer_axes, unsigned layer,
                              const path *from, vf32 *centres)
{
    const bxp_mimo *mimo = tree->mimo;
    const vf32 *rows = tree->factor + layer * layer_axes;
    for (unsigned row = 0; row < layer_axes; row++)
        centres[row] = rows[bxp_mimo_entry(row, mimo->axes)];
    for (unsigned later = layer + 1; later < mimo->layers; later++)
        for (unsigned part = 0; part < layer_axes; part++) {
            const vf32 x = look_up(mimo->amplitudes[part], path_label(from, later));
            const vf32 *column = rows + bxp_mimo_entry(0, later * layer_axes + part);
            for (unsigned row = 0; row < layer_axes; row++)
                centres[row] = vf_fma(-x, column[row], centres[row]);
        }
}

SIMD_INLINE vf32 child_cost(const search_tree *tree, unsigned layer_axes, unsigned layer,
                            unsigned label, const vf32 *centres, vf32 parent_cost)
{
    const unsigned axis = layer * layer_axes;
    const vf32 *diagonal = tree->factor + bxp_mimo_entry(axis, axis);
    vf32 cost = parent_cost + tree->label_costs[layer][label];
    vf32 error = vf_fma(vf_splat(-tree->mimo->amplitudes[0][label]), *diagonal, centres[0]);
    if (layer_axes == 2) {
        const vf32 minus = vf_splat(-tree->mimo->amplitudes[1][label]);
        const vf32 *next = tree->factor + bxp_mimo_entry(axis, axis + 1);
        const vf32 second = vf_fma(minus, next[1], centres[1]);
        cost = vf_fma(second, second, cost);
        error = vf_fma(minus, next[0], error);
    }
    return vf_fma(error, error, cost);
}

#endif
