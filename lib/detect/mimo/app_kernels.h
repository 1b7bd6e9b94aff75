/* APP and max-log detection, by a walk over the whole tree of hypotheses. A node's subtree is
 * summed once, and serves both its parent and its own label's marginal. */
#ifndef BOXPLUS_DETECT_MIMO_APP_KERNELS_H
#define BOXPLUS_DETECT_MIMO_APP_KERNELS_H

#include "detect/mimo/soft.h"

typedef struct tree_walk {
    const bxp_mimo *mimo;
    const vf32 *factor;
    bool separable; /* the first two layers are orthogonal, as a symbol's axes are in H s */
    label_values priors[BXP_MIMO_MAX_AXES];                 /* costs, by layer */
    mass marginals[BXP_MIMO_MAX_AXES][BXP_MIMO_MAX_LABELS]; /* without that layer's prior */
} tree_walk;

/* Takes a layer's label out of z - R x. Gives its cost, and leaves the rows above in `rest`. */
SIMD_INLINE vf32 descend(const bxp_mimo *mimo, const vf32 *factor, unsigned layer, unsigned label,
                         const vf32 *residual, vf32 *rest)
{
    const unsigned axis = layer * mimo->layer_axes;
    const vf32 *column = factor + bxp_mimo_entry(0, axis);
    vf32 cost = vf_splat(0);
    if (mimo->layer_axes == 2) {
        const vf32 *next = column + axis + 1, minus = vf_splat(-mimo->amplitudes[1][label]);
        for (unsigned row = 0; row <= axis + 1; row++)
            rest[row] = vf_fma(minus, next[row], residual[row]);
        cost = rest[axis + 1] * rest[axis + 1];
        residual = rest;
    }
    const vf32 minus = vf_splat(-mimo->amplitudes[0][label]);
    for (unsigned row = 0; row <= axis; row++)
        rest[row] = vf_fma(minus, column[row], residual[row]);
    return vf_fma(rest[axis], rest[axis], cost);
}

/* Two orthogonal layers are summed one by one, and not pair by pair. */
SIMD_INLINE mass walk_separable(tree_walk *walk, const vf32 *residual, vf32 above, unsigned labels,
                                bool exact)
{
    const bxp_mimo *mimo = walk->mimo;
    label_values costs[2];
    mass totals[2] = {0};
#pragma GCC unroll 2
    for (unsigned layer = 0; layer < 2; layer++) {
        const vf32 gain = walk->factor[bxp_mimo_entry(layer, layer)];
#pragma GCC unroll 4
        for (unsigned label = 0; label < labels; label++) {
            const vf32 error = vf_fma(vf_splat(-mimo->amplitudes[0][label]), gain, residual[layer]);
            costs[layer][label] = error * error;
            const mass one = mass_of(costs[layer][label] + walk->priors[layer][label]);
            totals[layer] = label ? mass_join(totals[layer], one, exact) : one;
        }
    }
#pragma GCC unroll 2
    for (unsigned layer = 0; layer < 2; layer++) {
        const mass other = {totals[!layer].cost + above, totals[!layer].count};
#pragma GCC unroll 4
        for (unsigned label = 0; label < labels; label++) {
            mass *marginal = &walk->marginals[layer][label];
            const mass share = {other.cost + costs[layer][label], other.count};
            *marginal = mass_join(*marginal, share, exact);
        }
    }
    return (mass){totals[0].cost + totals[1].cost, totals[0].count * totals[1].count};
}

static mass walk_exact(tree_walk *walk, unsigned layer, const vf32 *residual, vf32 above);
static mass walk_max_log(tree_walk *walk, unsigned layer, const vf32 *residual, vf32 above);

/* Sums the subtree from `layer` down, where `above` is the cost of the path that leads to it. */
SIMD_INLINE mass walk_tree(tree_walk *walk, unsigned layer, const vf32 *residual, vf32 above,
                           bool exact)
{
    if (layer == 1 && walk->separable && walk->mimo->labels == 4) /* 16-QAM, unrolled */
        return walk_separable(walk, residual, above, 4, exact);
    if (layer == 1 && walk->separable)
        return walk_separable(walk, residual, above, walk->mimo->labels, exact);
    mass total = mass_of(vf_splat(IMPOSSIBLE));
    for (unsigned label = 0; label < walk->mimo->labels; label++) {
        vf32 rest[BXP_MIMO_MAX_AXES];
        const vf32 cost = descend(walk->mimo, walk->factor, layer, label, residual, rest);
        const vf32 informed = cost + walk->priors[layer][label];
        const mass below = layer == 0 ? mass_of(vf_splat(0))
                           : exact    ? walk_exact(walk, layer - 1, rest, above + informed)
                                      : walk_max_log(walk, layer - 1, rest, above + informed);
        mass *marginal = &walk->marginals[layer][label];
        *marginal = mass_join(*marginal, (mass){above + cost + below.cost, below.count}, exact);
        const mass branch = {informed + below.cost, below.count};
        total = label ? mass_join(total, branch, exact) : branch;
    }
    return total;
}

static mass walk_exact(tree_walk *walk, unsigned layer, const vf32 *residual, vf32 above)
{
    return walk_tree(walk, layer, residual, above, true);
}

static mass walk_max_log(tree_walk *walk, unsigned layer, const vf32 *residual, vf32 above)
{
    return walk_tree(walk, layer, residual, above, false);
}

/* Gives the subtree's likelihood. `above` starts at minus the least cost, so nothing overflows. */
static vf32 walk_moments(const tree_walk *walk, unsigned layer, const vf32 *residual, vf32 above,
                         vf32 *x, moment_sums *sums)
{
    const bxp_mimo *mimo = walk->mimo;
    const unsigned axis = layer * mimo->layer_axes;
    vf32 total = vf_splat(0);
    for (unsigned label = 0; label < mimo->labels; label++) {
        vf32 rest[BXP_MIMO_MAX_AXES];
        const vf32 cost = above + descend(mimo, walk->factor, layer, label, residual, rest) +
                          walk->priors[layer][label];
        for (unsigned part = 0; part < mimo->layer_axes; part++)
            x[axis + part] = vf_splat(mimo->amplitudes[part][label]);
        const vf32 weight = layer ? walk_moments(walk, layer - 1, rest, cost, x, sums)
                                  : decay(vf_max(cost, vf_splat(0)));
        add_moments(mimo, x, axis, axis + mimo->layer_axes, weight, sums);
        total += weight;
    }
    return total;
}

static void detect_app(const bxp_mimo *mimo, const vf32 *factor, const vf32 *priors, vf32 *llrs,
                       moment_sums *sums, bool exact)
{
    const vf32 *z = factor + bxp_mimo_entry(0, mimo->axes);
    tree_walk walk;
    walk.mimo = mimo;
    walk.factor = factor;
    walk.separable = mimo->stream_layers == 2 && !mimo->model.widely_linear;
    find_prior_costs(mimo, priors, walk.priors);
    for (unsigned layer = 0; layer < mimo->layers; layer++)
        for (unsigned label = 0; label < mimo->labels; label++)
            walk.marginals[layer][label] = mass_of(vf_splat(IMPOSSIBLE));
    const mass total = (exact ? walk_exact : walk_max_log)(&walk, mimo->layers - 1, z, vf_splat(0));
    for (unsigned layer = 0; layer < mimo->layers; layer++) {
        label_values costs;
        for (unsigned label = 0; label < mimo->labels; label++)
            costs[label] = mass_cost(walk.marginals[layer][label]);
        any_layer_llrs(mimo, layer, costs, exact, priors, llrs);
    }
    vf32 x[BXP_MIMO_MAX_AXES];
    if (sums)
        sums->total = walk_moments(&walk, mimo->layers - 1, z, -total.cost, x, sums);
}

#endif
