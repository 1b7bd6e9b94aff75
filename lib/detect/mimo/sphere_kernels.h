/* The exact list of one received vector: all leaves within a radius that is known to hold enough.
 *
 * Trees differ too much in size for neighbouring vectors to keep in step, so here the lanes hold
 * the nodes of one tree. Each layer gathers a batch of nodes and then searches below them, which
 * bounds the memory and lets the leaves found so far shrink the radius.
 */
#ifndef BOXPLUS_DETECT_MIMO_SPHERE_KERNELS_H
#define BOXPLUS_DETECT_MIMO_SPHERE_KERNELS_H

#include "detect/mimo/tree.h"

typedef struct node_queue {
    float *costs;
    uint32_t *words[2];
    size_t count;
} node_queue;

typedef struct sphere {
    search_tree tree;                         /* one lane's, in every lane */
    node_queue queues[BXP_MIMO_MAX_AXES + 1]; /* the nodes at each layer; the root comes last */
    float radius;                             /* only costs below it are wanted */
    int64_t nodes_left;
} sphere;

static size_t count_below(const node_queue *queue, float bound)
{
    size_t count = 0;
    for (size_t i = 0; i < queue->count; i += VF_LANES)
        count += count_lanes(lanes_below(vf_load(queue->costs + i), bound));
    return count;
}

static float float_of(uint32_t bits)
{
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Keeps the best `size` leaves and draws the radius in to them. Costs are never negative, so
 * their bit patterns can be bisected; the first steps are short, as the answer is near the top. */
static void trim_leaves(sphere *search, size_t size)
{
    node_queue *leaves = &search->queues[0];
    vf_store(leaves->costs + leaves->count, vf_splat(INFINITY));
    uint32_t low = 0, high;
    memcpy(&high, &search->radius, sizeof high);
    high++;           /* an earlier trim may have kept ties at the radius */
    size_t below = 0; /* of `low` */
    while (below < size && high - low > 1) {
        const uint32_t middle = high - BXP_MIN((high - low) / 2, 1U << 22);
        const size_t count = count_below(leaves, float_of(middle));
        if (count <= size)
            low = middle, below = count;
        else
            high = middle;
    }
    const float bound = search->radius = float_of(low);
    size_t kept = 0, ties = size - below;
    for (size_t i = 0; i < leaves->count; i++) {
        const float cost = leaves->costs[kept] = leaves->costs[i];
        leaves->words[0][kept] = leaves->words[0][i];
        leaves->words[1][kept] = leaves->words[1][i];
        const bool tied = ties && cost == bound;
        ties -= tied;
        kept += (cost < bound) | tied;
    }
    leaves->count = kept;
}

/* Queues the children within the radius of one vector of parents. */
SIMD_INLINE void expand_within(sphere *search, unsigned layer_axes, bool deep, unsigned layer,
                               size_t first)
{
    const node_queue *parents = &search->queues[layer + 1];
    node_queue children = search->queues[layer];
    const vf32 parent_cost = vf_load(parents->costs + first);
    const float radius = search->radius;
    path from;
    vf32 centres[2];
    for (int word = 0; word < 2; word++)
        memcpy(&from.words[word], parents->words[word] + first, sizeof(vu32));
    find_centres(&search->tree, layer_axes, layer, &from, centres);
    for (unsigned label = 0, labels = search->tree.mimo->labels; label < labels; label++) {
        const vf32 cost = child_cost(&search->tree, layer_axes, layer, label, centres, parent_cost);
        const path child = path_extend(from, layer, (vu32){0} + label);
        const unsigned inside = lanes_below(cost, radius);
        store_chosen(children.costs + children.count, (vu32)cost, inside);
        for (int word = 0; word <= deep; word++)
            store_chosen(children.words[word] + children.count, child.words[word], inside);
        children.count += count_lanes(inside);
    }
    search->queues[layer].count = children.count;
}

/* Empties the queue above `layer`. With `last` it also empties all those below. */
static void search_below(sphere *search, unsigned layer, bool last)
{
    const bxp_mimo *mimo = search->tree.mimo;
    node_queue *parents = &search->queues[layer + 1];
    const node_queue *children = &search->queues[layer];
    search->nodes_left -= (int64_t)parents->count;
    vf_store(parents->costs + parents->count, vf_splat(INFINITY));
    for (size_t first = 0; first < parents->count && search->nodes_left >= 0; first += VF_LANES) {
        if (mimo->layer_axes == 2)
            expand_within(search, 2, false, layer, first);
        else if (mimo->layers > WORD_LAYERS)
            expand_within(search, 1, true, layer, first);
        else
            expand_within(search, 1, false, layer, first);
        if (layer > 0 && children->count >= BXP_MIMO_BATCH)
            search_below(search, layer - 1, false);
        else if (layer == 0 && children->count >= 2 * mimo->list_size)
            trim_leaves(search, mimo->list_size);
    }
    parents->count = 0;
    if (last && layer > 0)
        search_below(search, layer - 1, true);
}

static void plant_sphere(const search_tree *tree, const vf32 *factor, sphere *search)
{
    const bxp_mimo *mimo = tree->mimo;
    uint32_t *room = mimo->queues;
    search->tree.mimo = mimo;
    search->tree.factor = factor;
    for (unsigned layer = 0; layer <= mimo->layers; layer++) {
        const size_t size = bxp_mimo_queue_size(mimo, layer);
        search->queues[layer] = (node_queue){(float *)room, {room + size, room + 2 * size}, 0};
        room += BXP_MIMO_NODE_SIZE * size;
    }
}

/* Replaces the lists of the lanes in `wanted`, which must be full, by the best that there are up to
 * a cost of `ceiling`. A search that runs past the node limit leaves its list as it was. */
static void search_spheres(const search_tree *tree, vi32 wanted, vf32 ceiling, node *list)
{
    const bxp_mimo *mimo = tree->mimo;
    vf32 factor[BXP_MIMO_MAX_ENTRIES], worst = vf_splat(0);
    sphere search;
    plant_sphere(tree, factor, &search);
    const node_queue *leaves = &search.queues[0];
    for (size_t i = 0; i < mimo->list_size; i++)
        worst = vf_max(worst, list[i].cost);
    worst = vf_min(worst, ceiling);
    for (int lane = 0; lane < VF_LANES; lane++) {
        if (!wanted[lane])
            continue;
        for (size_t i = 0; i < bxp_mimo_entry(mimo->axes, mimo->axes); i++)
            factor[i] = vf_splat(tree->factor[i][lane]);
        for (unsigned layer = 0; layer < mimo->layers; layer++)
            for (unsigned label = 0; label < mimo->labels; label++)
                search.tree.label_costs[layer][label] =
                    vf_splat(tree->label_costs[layer][label][lane]);
        search.radius = nextafterf(worst[lane], INFINITY);
        search.nodes_left = mimo->node_limit;
        search.queues[0].count = 0;
        search.queues[mimo->layers].count = 1; /* the root is all zeros */
        search_below(&search, mimo->layers - 1, true);
        if (search.nodes_left < 0)
            continue;
        if (leaves->count > mimo->list_size)
            trim_leaves(&search, mimo->list_size);
        for (size_t i = 0; i < mimo->list_size; i++) {
            list[i].cost[lane] = i < leaves->count ? leaves->costs[i] : IMPOSSIBLE;
            list[i].path.words[0][lane] = leaves->words[0][i];
            list[i].path.words[1][lane] = leaves->words[1][i];
        }
    }
}

#endif
