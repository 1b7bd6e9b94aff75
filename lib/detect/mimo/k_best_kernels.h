/* The K-best search: each layer keeps the best K children of the nodes kept before. A sorting
 * network picks them, so all lanes do the same work, whatever the data.
 *
 * A key is a child's cost with its number in the lowest bits. So costs that differ by less than
 * K labels 2^-23 of themselves may be ranked either way.
 */
#ifndef BOXPLUS_DETECT_MIMO_K_BEST_KERNELS_H
#define BOXPLUS_DETECT_MIMO_K_BEST_KERNELS_H

#include <float.h>

#include "detect/mimo/tree.h"

enum { RUN = BXP_MIMO_SORTED_RUN }; /* keys that are ordered in registers */

SIMD_INLINE void order_pair(vf32 *low, vf32 *high)
{
    const vf32 least = vf_min(*low, *high);
    *high = vf_max(*low, *high);
    *low = least;
}

/* `count` keys that lie `stride` apart, and rise and then fall or the reverse, become sorted. */
SIMD_INLINE void merge_in_registers(vf32 *keys, size_t stride, size_t count)
{
    vf32 held[RUN];
    UNROLL(8)
    for (size_t i = 0; i < count; i++)
        held[i] = keys[i * stride];
    UNROLL(3)
    for (size_t gap = count / 2; gap > 0; gap /= 2)
        UNROLL(8)
    for (size_t i = 0; i < count; i++)
        if (!(i & gap))
            order_pair(&held[i], &held[i | gap]);
    UNROLL(8)
    for (size_t i = 0; i < count; i++)
        keys[i * stride] = held[i];
}

/* Batcher's bitonic merge of each `length` keys among `size`, up to three stages to a sweep. */
static void merge_bitonic(vf32 *keys, size_t size, size_t length)
{
    for (; length > 1; length /= RUN) {
        const size_t stride = BXP_MAX(length / RUN, 1);
        for (vf32 *start = keys; start < keys + size; start += length)
            for (vf32 *first = start; first < start + stride; first++)
                if (length >= RUN)
                    merge_in_registers(first, stride, RUN);
                else if (length == 4)
                    merge_in_registers(first, 1, 4);
                else
                    merge_in_registers(first, 1, 2);
    }
}

/* `size` is a power of two, and at least RUN. */
static void sort_keys(vf32 *keys, size_t size)
{
    static const uint8_t network[][2] = {{0, 1}, {2, 3}, {4, 5}, {6, 7}, {0, 2}, {1, 3}, {4, 6},
                                         {5, 7}, {1, 2}, {5, 6}, {0, 4}, {1, 5}, {2, 6}, {3, 7},
                                         {2, 4}, {3, 5}, {1, 2}, {3, 4}, {5, 6}};
    for (vf32 *run = keys; run < keys + size; run += RUN)
        UNROLL(19)
    for (size_t i = 0; i < BXP_COUNT_OF(network); i++)
        order_pair(&run[network[i][0]], &run[network[i][1]]);
    for (size_t half = RUN; half < size; half *= 2) {
        for (vf32 *start = keys; start < keys + size; start += 2 * half)
            for (size_t i = 0; i < half; i++)
                order_pair(&start[i], &start[2 * half - 1 - i]);
        merge_bitonic(keys, size, half);
    }
}

/* Leaves the keys of the least `size` of `count` costs in `best`, in order. */
static void select_keys(const vf32 *costs, size_t count, size_t size, uint32_t number_mask,
                        vf32 *best)
{
    for (size_t first = 0; first < count; first += size) {
        vf32 *keys = first ? best + size : best;
        for (uint32_t i = 0; i < size; i++)
            keys[i] = first + i < count
                          ? (vf32)(((vu32)costs[first + i] & ~number_mask) | (uint32_t)(first + i))
                          : vf_splat(FLT_MAX);
        sort_keys(keys, size);
        if (!first)
            continue;
        for (size_t i = 0; i < size; i++)
            best[i] = vf_min(best[i], keys[size - 1 - i]);
        merge_bitonic(best, size, size);
    }
}

SIMD_INLINE void expand_all(const search_tree *tree, unsigned layer_axes, unsigned layer,
                            const node *parents, size_t count, vf32 *restrict costs,
                            path *restrict paths)
{
    for (size_t i = 0; i < count; i++) {
        vf32 centres[2];
        paths[i] = parents[i].path;
        find_centres(tree, layer_axes, layer, &parents[i].path, centres);
        for (unsigned label = 0; label < tree->mimo->labels; label++)
            *costs++ = child_cost(tree, layer_axes, layer, label, centres, parents[i].cost);
    }
}

static void search_k_best(const search_tree *tree, node *list)
{
    const bxp_mimo *mimo = tree->mimo;
    const size_t size = mimo->sorted_size;
    const uint32_t number_mask = (uint32_t)size * mimo->labels - 1;
    vf32 *costs = mimo->selection, *keys = costs + size * mimo->labels;
    path *paths = (path *)(keys + 2 * size);
    size_t count = 1;
    list[0] = (node){0};
    for (unsigned layer = mimo->layers; layer-- > 0;) {
        if (mimo->layer_axes == 1)
            expand_all(tree, 1, layer, list, count, costs, paths);
        else
            expand_all(tree, 2, layer, list, count, costs, paths);
        count *= mimo->labels;
        if (count <= mimo->list_size) {
            for (uint32_t i = 0; i < count; i++)
                list[i] = (node){costs[i], path_extend(paths[i >> mimo->layer_bits], layer,
                                                       (vu32){0} + (i & (mimo->labels - 1)))};
            continue;
        }
        select_keys(costs, count, size, number_mask, keys);
        count = mimo->list_size;
        for (size_t i = 0; i < count; i++) {
            const vu32 number = (vu32)keys[i] & number_mask;
            const vu32 word = (number >> mimo->layer_bits) * 2;
            path from = {{{0}, {0}}};
            if (layer < WORD_LAYERS)
                from.words[0] = gather(paths, word);
            if (mimo->layers > WORD_LAYERS)
                from.words[1] = gather(paths, word + 1);
            list[i] = (node){(vf32)gather(costs, number),
                             path_extend(from, layer, number & (mimo->labels - 1))};
        }
    }
}

#endif
