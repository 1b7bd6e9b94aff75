/* The list detectors: the order of the search, the lists, and LLRs from them. Priors, LLRs and
 * moments are in the search's order here, which differs from lane to lane. */
#ifndef BOXPLUS_DETECT_MIMO_LIST_KERNELS_H
#define BOXPLUS_DETECT_MIMO_LIST_KERNELS_H

#include "detect/mimo/k_best_kernels.h"
#include "detect/mimo/ordering_kernels.h"
#include "detect/mimo/sphere_kernels.h"

#define LIST_PRIOR_LIMIT 1e4F /* a list's costs include the priors, which must not swamp them */
#define FAINT 1.0F            /* an LLR bound below which it replaces the clip */
#define UNHEARD 1e-3F         /* and one below which nothing is worth searching for */
#define NEGLIGIBLE 16.0F      /* a whole list that costs this much more adds under 5e-4 */

/* The identity under the matrix adds a cost of |x|^2, which this takes out again. */
static void plant_tree(const bxp_mimo *mimo, const vf32 *factor, const vf32 *priors,
                       search_tree *tree)
{
    tree->mimo = mimo;
    tree->factor = factor;
    find_prior_costs(mimo, priors, tree->label_costs);
    for (unsigned layer = 0; layer < mimo->layers; layer++) {
        vf32 *costs = tree->label_costs[layer], least = vf_splat(IMPOSSIBLE);
        for (unsigned label = 0; label < mimo->labels; label++) {
            const float re = mimo->amplitudes[0][label], im = mimo->amplitudes[1][label];
            costs[label] -= re * re + im * im;
            least = vf_min(least, costs[label]);
        }
        for (unsigned label = 0; label < mimo->labels; label++)
            costs[label] -= least;
    }
}

static void find_list(const search_tree *tree, vf32 ceiling, node *list)
{
    const bxp_mimo *mimo = tree->mimo;
    search_k_best(tree, list);
    if (mimo->method == BXP_MIMO_K_BEST)
        return;
    vi32 heard = {0};
    for (unsigned stream = 0; stream < mimo->model.streams; stream++)
        heard |= llr_bounds(mimo, tree->factor)[stream] > UNHEARD;
    search_spheres(tree, heard, ceiling, list);
}

SIMD_INLINE vi32 path_bit(const bxp_mimo *mimo, const path *from, unsigned layer, unsigned bit)
{
    const unsigned position = 4 * (layer % WORD_LAYERS) + mimo->layer_bits - 1 - bit;
    return (from->words[layer / WORD_LAYERS] & 1U << position) != 0;
}

/* The cost of the entries whose bit is 0, and of those where it is 1; IMPOSSIBLE if there is none.
 */
static void sum_sides(const bxp_mimo *mimo, const node *list, unsigned layer, unsigned bit,
                      vf32 costs[2])
{
    const vf32 none = vf_splat(IMPOSSIBLE), zero = vf_splat(0);
    mass zeros = {none, vf_splat(1e-20F)}, ones = zeros;
    for (size_t i = 0; i < mimo->list_size; i++) {
        const vi32 set = path_bit(mimo, &list[i].path, layer, bit);
        zeros.cost = vf_min(zeros.cost, vf_select(set, none, list[i].cost));
        ones.cost = vf_min(ones.cost, vf_select(set, list[i].cost, none));
    }
    for (size_t i = 0; i < mimo->list_size; i++) {
        const vi32 set = path_bit(mimo, &list[i].path, layer, bit);
        const vf32 share = decay(list[i].cost - vf_select(set, ones.cost, zeros.cost));
        zeros.count += vf_select(set, zero, share);
        ones.count += vf_select(set, share, zero);
    }
    costs[0] = mass_cost(zeros);
    costs[1] = mass_cost(ones);
}

static void list_llrs(const bxp_mimo *mimo, const node *list, const vf32 *priors, vf32 *llrs)
{
    for (unsigned layer = 0; layer < mimo->layers; layer++)
        for (unsigned bit = 0; bit < mimo->layer_bits; bit++) {
            const unsigned place = mimo->places[layer][bit];
            vf32 costs[2];
            sum_sides(mimo, list, layer, bit, costs);
            llrs[place] = costs[1] - costs[0] - priors[place];
        }
}

static vf32 least_cost(const bxp_mimo *mimo, const node *list)
{
    vf32 least = vf_splat(IMPOSSIBLE);
    for (size_t i = 0; i < mimo->list_size; i++)
        least = vf_min(least, list[i].cost);
    return least;
}

/* Each value of the bit gets its own list, which the bit's prior must have no say in. The search
 * for the unlikely value stops where the LLR would be clipped anyway. */
static vf32 extrinsic_llr(const search_tree *unbiased, unsigned layer, unsigned bit, node *list)
{
    const bxp_mimo *mimo = unbiased->mimo;
    search_k_best(unbiased, list);
    const vf32 ceiling = least_cost(mimo, list) + (mimo->clip + NEGLIGIBLE);
    vf32 costs[2][2];
    for (unsigned value = 0; value < 2; value++) {
        search_tree tree = *unbiased;
        for (unsigned label = 0; label < mimo->labels; label++)
            if (label_bit(label, bit, mimo->layer_bits) != value)
                tree.label_costs[layer][label] = vf_splat(IMPOSSIBLE);
        find_list(&tree, ceiling, list);
        sum_sides(mimo, list, layer, bit, costs[value]);
    }
    return costs[1][1] - costs[0][0];
}

static void extrinsic_llrs(const bxp_mimo *mimo, const vf32 *factor, vf32 *priors, node *list,
                           vf32 *llrs)
{
    for (unsigned layer = 0; layer < mimo->layers; layer++)
        for (unsigned bit = 0; bit < mimo->layer_bits; bit++) {
            const unsigned place = mimo->places[layer][bit];
            const vf32 prior = priors[place];
            search_tree tree;
            priors[place] = vf_splat(0);
            plant_tree(mimo, factor, priors, &tree);
            priors[place] = prior;
            llrs[place] = extrinsic_llr(&tree, layer, bit, list);
        }
}

static node *kept_list(const bxp_mimo *mimo, size_t first)
{
    return (node *)mimo->kept_lists + first / VF_LANES * mimo->list_size;
}

static void add_priors(const bxp_mimo *mimo, const node *kept, const vf32 *priors, node *list)
{
    memcpy(list, kept, mimo->list_size * sizeof *list);
    for (unsigned layer = 0; layer < mimo->layers; layer++)
        for (unsigned bit = 0; bit < mimo->layer_bits; bit++) {
            const vf32 prior = priors[mimo->places[layer][bit]];
            for (size_t i = 0; i < mimo->list_size; i++)
                list[i].cost += vf_select(path_bit(mimo, &kept[i].path, layer, bit),
                                          prior_cost(prior, 1), prior_cost(prior, 0));
        }
}

static void list_moments(const bxp_mimo *mimo, const node *list, moment_sums *sums)
{
    const vf32 least = least_cost(mimo, list);
    vf32 x[BXP_MIMO_MAX_AXES];
    for (size_t i = 0; i < mimo->list_size; i++) {
        for (unsigned axis = 0; axis < mimo->axes; axis++)
            x[axis] = look_up(mimo->amplitudes[axis % mimo->layer_axes],
                              path_label(&list[i].path, axis / mimo->layer_axes));
        const vf32 weight = decay(list[i].cost - least);
        add_moments(mimo, x, 0, mimo->axes, weight, sums);
        sums->total += weight;
    }
}

static void load_lists(bxp_mimo *mimo, const bxp_observation *seen)
{
    const vf32 no_priors[BXP_MIMO_MAX_BITS] = {0};
    for (size_t first = 0; first < seen->vectors; first += VF_LANES) {
        factorise_sorted(mimo, seen, first);
        if (mimo->method != BXP_MIMO_ML_LIST)
            continue;
        search_tree tree;
        plant_tree(mimo, block_factor(mimo, first), no_priors, &tree);
        find_list(&tree, vf_splat(INFINITY), kept_list(mimo, first));
    }
}

static void detect_from_list(const bxp_mimo *mimo, size_t first, const vf32 *priors, vf32 *llrs,
                             moment_sums *sums)
{
    const vf32 *factor = block_factor(mimo, first);
    const unsigned symbol_bits = mimo->model.constellation->bits;
    const bool list_a_side = mimo->method == BXP_MIMO_EXTRINSIC_LIST;
    vf32 known[BXP_MIMO_MAX_BITS], found[BXP_MIMO_MAX_BITS];
    node *list = mimo->list;
    reorder(mimo, factor, true, priors, known);
    for (unsigned bit = 0; bit < mimo->bits; bit++)
        known[bit] = vf_clip(known[bit], LIST_PRIOR_LIMIT);
    if (mimo->method == BXP_MIMO_ML_LIST) {
        add_priors(mimo, kept_list(mimo, first), known, list);
    } else if (!list_a_side || sums) {
        search_tree tree;
        plant_tree(mimo, factor, known, &tree);
        find_list(&tree, vf_splat(INFINITY), list);
    }
    if (sums)
        list_moments(mimo, list, sums);
    if (list_a_side)
        extrinsic_llrs(mimo, factor, known, list, found);
    else
        list_llrs(mimo, list, known, found);
    reorder(mimo, factor, false, found, llrs);
    for (unsigned bit = 0; bit < mimo->bits; bit++) {
        const vf32 bound = llr_bounds(mimo, factor)[bit / symbol_bits];
        const vf32 limit =
            vf_min(vf_select(bound < FAINT, bound, vf_splat(IMPOSSIBLE)), vf_splat(mimo->clip));
        llrs[bit] = vf_max(vf_min(llrs[bit], limit), -limit);
    }
}

#endif
