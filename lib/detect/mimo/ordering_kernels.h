/* The factor for a tree search: sorted, so that the strongest streams are decided first, and with
 * an identity under the matrix, so that R has full rank on any channel and a node's cost takes the
 * undecided symbols as Gaussian.
 *
 * After R and z it holds the stream at each place of the search, then each stream's LLR bound.
 */
#ifndef BOXPLUS_DETECT_MIMO_ORDERING_KERNELS_H
#define BOXPLUS_DETECT_MIMO_ORDERING_KERNELS_H

#include "detect/mimo/factor_kernels.h"

SIMD_INLINE const vf32 *search_order(const bxp_mimo *mimo, const vf32 *factor)
{
    return factor + bxp_mimo_entry(mimo->axes, mimo->axes);
}

SIMD_INLINE const vf32 *llr_bounds(const bxp_mimo *mimo, const vf32 *factor)
{
    return search_order(mimo, factor) + mimo->model.streams;
}

/* A short list is sure of bits that the channel says little or nothing about. But a stream that
 * moves H s by at most r cannot change |y - H s|^2 by more than 4 r (|y| + max |H s|). */
static void bound_llrs(const bxp_mimo *mimo, const vf32 *columns, matrix_shape shape, vf32 *bounds)
{
    const vf32 *samples = columns + shape.axes * shape.height;
    vf32 farthest = vf_sqrt(dot(samples, samples, 2 * shape.rows));
    float peak = 0;
    for (unsigned label = 0; label < mimo->labels; label++)
        peak = BXP_MAX(peak, mimo->amplitudes[0][label]);
    memset(bounds, 0, mimo->model.streams * sizeof *bounds);
    for (size_t axis = 0; axis < shape.axes; axis++) {
        const vf32 *column = columns + axis * shape.height;
        const vf32 reach = peak * vf_sqrt(dot(column, column, 2 * shape.rows));
        bounds[axis / shape.stream_axes] += reach;
        farthest += reach;
    }
    for (unsigned stream = 0; stream < mimo->model.streams; stream++)
        bounds[stream] *= 4 * farthest;
}

SIMD_INLINE void swap_where(vi32 mask, vf32 *a, vf32 *b, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const vf32 first = vf_select(mask, b[i], a[i]);
        b[i] = vf_select(mask, a[i], b[i]);
        a[i] = first;
    }
}

/* Brings the weakest of the streams that are left to `place`. */
static void bring_weakest(const bxp_mimo *mimo, vf32 *columns, matrix_shape shape, size_t place,
                          vf32 *factor, vf32 *order)
{
    const size_t size = shape.stream_axes * shape.height, axis = place * shape.stream_axes;
    vf32 *here = columns + place * size, least = dot(here, here, size);
    for (size_t other = place + 1; other < mimo->model.streams; other++) {
        vf32 *there = columns + other * size;
        const vf32 energy = dot(there, there, size);
        const vi32 weaker = energy < least;
        least = vf_min(least, energy);
        swap_where(weaker, here, there, size);
        swap_where(weaker, order + place, order + other, 1);
        for (size_t part = 0; part < shape.stream_axes; part++)
            swap_where(weaker, factor + bxp_mimo_entry(0, axis + part),
                       factor + bxp_mimo_entry(0, other * shape.stream_axes + part), axis);
    }
}

static void factorise_sorted(bxp_mimo *mimo, const bxp_observation *seen, size_t first)
{
    const matrix_shape shape = shape_of(mimo, bxp_round_up(mimo->axes, 2));
    vf32 *columns = mimo->columns, *factor = block_factor(mimo, first);
    vf32 *order = factor + bxp_mimo_entry(shape.axes, shape.axes);
    load_columns(mimo, seen, first, shape, columns);
    bound_llrs(mimo, columns, shape, order + mimo->model.streams);
    for (size_t axis = 0; axis <= shape.axes; axis++)
        for (size_t row = 2 * shape.rows; row < shape.height; row++)
            columns[axis * shape.height + row] =
                vf_splat(axis < shape.axes && row == 2 * shape.rows + axis);
    for (unsigned place = 0; place < mimo->model.streams; place++)
        order[place] = vf_splat((float)place);
    for (size_t axis = 0; axis < shape.axes; axis++) {
        if (axis % shape.stream_axes == 0)
            bring_weakest(mimo, columns, shape, axis / shape.stream_axes, factor, order);
        eliminate(columns, shape, axis, factor);
    }
}

/* Moves a vector's LLRs from the streams' order to the search's, or back. */
static void reorder(const bxp_mimo *mimo, const vf32 *factor, bool to_search, const vf32 *source,
                    vf32 *target)
{
    const unsigned streams = mimo->model.streams, bits = mimo->model.constellation->bits;
    memcpy(target, source, mimo->bits * sizeof *target);
    for (unsigned place = 0; place < streams; place++)
        for (unsigned stream = 0; stream < streams; stream++) {
            const vi32 there = search_order(mimo, factor)[place] == (float)stream;
            const vf32 *from = source + (to_search ? stream : place) * bits;
            vf32 *to = target + (to_search ? place : stream) * bits;
            for (unsigned bit = 0; bit < bits; bit++)
                to[bit] = vf_select(there, from[bit], to[bit]);
        }
}

#endif
