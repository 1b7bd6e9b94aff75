/* From a block of observations to R and z, by modified Gram-Schmidt on the real matrix with the
 * samples as its last column. That is backward stable at any rank, and never squares the
 * condition number.
 */
#ifndef BOXPLUS_DETECT_MIMO_FACTOR_KERNELS_H
#define BOXPLUS_DETECT_MIMO_FACTOR_KERNELS_H

#include "detect/mimo/core.h"
#include "detect/mimo/lanes.h"

#define GAIN_LIMIT 1e5F   /* whitened; past an SNR of 100 dB rounding would pass for signal */
#define SAMPLE_LIMIT 1e8F /* whitened; keeps every cost finite */

SIMD_INLINE vf32 *block_factor(const bxp_mimo *mimo, size_t first)
{
    return (vf32 *)mimo->factors + first / VF_LANES * mimo->factor_size;
}

static void load_matrices(const bxp_mimo *mimo, const bxp_observation *seen, size_t first,
                          size_t lanes, size_t width, vf32 *gains)
{
    const float *matrices = (const float *)seen->channel;
    const size_t span = seen->channel_span ? seen->channel_span : seen->vectors;
    if (!matrices) {
        for (size_t i = 0; i < width; i++)
            gains[i] = vf_splat(i % (2 * mimo->model.streams + 2) == 0);
        return;
    }
    if (span == 1) {
        load_fields(matrices + first * width, width, lanes, gains);
        return;
    }
    const float *matrix = matrices + first / span * width;
    for (size_t i = 0; i < width; i++)
        gains[i] = vf_splat(matrix[i]);
    for (size_t lane = span - first % span; lane < lanes; lane += span) {
        matrix += width;
        for (size_t i = 0; i < width; i++)
            gains[i] = vf_select(lane_numbers() >= (uint32_t)lane, vf_splat(matrix[i]), gains[i]);
    }
}

/* The size of a matrix: `rows` complex rows, and `height` real ones with any that are added. */
typedef struct matrix_shape {
    size_t rows, height, axes, stream_axes;
    bool widely_linear;
} matrix_shape;

/* Scales a block to unit noise. A vector with anything that is not a number becomes all zeros. */
SIMD_INLINE void whiten(vf32 noise, vf32 *gains, size_t width, vf32 *samples, size_t count)
{
    vf32 peak = vf_splat(0), poison[2] = {vf_splat(0), vf_splat(0)};
    for (size_t i = 0; i < width; i += 2) {
        peak = vf_max(peak, vf_max(vf_abs(gains[i]), vf_abs(gains[i + 1])));
        poison[0] += gains[i] * 0 + gains[i + 1] * 0;
    }
    for (size_t i = 0; i < count; i++)
        poison[1] = vf_fma(samples[i], vf_splat(0), poison[1]);
    const vi32 valid = (noise >= 0) & (poison[0] + poison[1] == 0);
    const vf32 least = vf_max(peak * (1 / GAIN_LIMIT), vf_splat(1e-30F));
    const vf32 scale = 1 / vf_max(vf_sqrt(vf_abs(noise)), least);
    for (size_t i = 0; i < width; i++)
        gains[i] = (vf32)(valid & (vi32)(gains[i] * scale));
    for (size_t i = 0; i < count; i++)
        samples[i] = (vf32)(valid & (vi32)vf_clip(samples[i] * scale, SAMPLE_LIMIT));
}

/* Fills the top 2 `rows` entries of each axis's column, and of the samples' after them. */
SIMD_INLINE void load_columns(const bxp_mimo *mimo, const bxp_observation *seen, size_t first,
                              matrix_shape shape, vf32 *columns)
{
    const size_t lanes = BXP_MIN(seen->vectors - first, VF_LANES), depth = 2 * shape.rows;
    const size_t stream_width = shape.widely_linear ? 4 : 2;
    const size_t row_width = shape.axes / shape.stream_axes * stream_width;
    vf32 *samples = columns + shape.axes * shape.height, *gains = samples + shape.height;
    load_fields((const float *)seen->samples + first * depth, depth, lanes, samples);
    load_matrices(mimo, seen, first, lanes, shape.rows * row_width, gains);
    whiten(seen->n0_each ? vf_load_first(seen->n0_each + first, lanes) : vf_splat(seen->n0), gains,
           shape.rows * row_width, samples, depth);
    for (size_t axis = 0; axis < shape.axes; axis++) {
        const bool imaginary = axis % shape.stream_axes, turned = imaginary && !shape.widely_linear;
        const vf32 *gain =
            gains + axis / shape.stream_axes * stream_width + (imaginary && !turned ? 2 : 0);
        vf32 *column = columns + axis * shape.height;
        for (size_t row = 0; row < shape.rows; row++, gain += row_width) {
            column[2 * row] = turned ? -gain[1] : gain[0];
            column[2 * row + 1] = turned ? gain[0] : gain[1];
        }
    }
}

/* Two sums halve the chain of dependent operations; every height is even. */
SIMD_INLINE vf32 dot(const vf32 *a, const vf32 *b, size_t height)
{
    vf32 even = a[0] * b[0], odd = a[1] * b[1];
    for (size_t i = 2; i < height; i += 2) {
        even = vf_fma(a[i], b[i], even);
        odd = vf_fma(a[i + 1], b[i + 1], odd);
    }
    return even + odd;
}

/* Finds one row of R and z, and takes that axis out of the later columns. */
SIMD_INLINE void eliminate(vf32 *columns, matrix_shape shape, size_t axis, vf32 *restrict factor)
{
    const vf32 *pivot = columns + axis * shape.height;
    const vf32 energy = dot(pivot, pivot, shape.height), norm = vf_sqrt(energy);
    const vf32 inverse = vf_select(energy > 1e-16F, 1 / energy, vf_splat(0));
    factor[bxp_mimo_entry(axis, axis)] = norm;
    for (size_t later = axis + 1; later <= shape.axes; later++) {
        vf32 *column = columns + later * shape.height;
        const vf32 share = dot(pivot, column, shape.height) * inverse;
        factor[bxp_mimo_entry(axis, later)] = share * norm;
        for (size_t i = 0; i < shape.height; i++)
            column[i] = vf_fma(-share, pivot[i], column[i]);
    }
}

SIMD_INLINE void factorise_as(bxp_mimo *mimo, const bxp_observation *seen, matrix_shape shape)
{
    for (size_t first = 0; first < seen->vectors; first += VF_LANES) {
        load_columns(mimo, seen, first, shape, mimo->columns);
        for (size_t axis = 0; axis < shape.axes; axis++)
            eliminate(mimo->columns, shape, axis, block_factor(mimo, first));
    }
}

static matrix_shape shape_of(const bxp_mimo *mimo, size_t added_rows)
{
    const bxp_mimo_model *model = &mimo->model;
    return (matrix_shape){model->rows, 2 * model->rows + added_rows, mimo->axes, mimo->stream_axes,
                          model->widely_linear};
}

/* 2x2 and 4x4 get code of their own, with constant loops. */
static void factorise(bxp_mimo *mimo, const bxp_observation *seen)
{
    const matrix_shape shape = shape_of(mimo, 0);
    const bool plain = shape.stream_axes == 2 && !shape.widely_linear && shape.height == shape.axes;
    if (plain && shape.rows == 2)
        factorise_as(mimo, seen, (matrix_shape){2, 4, 4, 2, false});
    else if (plain && shape.rows == 4)
        factorise_as(mimo, seen, (matrix_shape){4, 8, 8, 2, false});
    else
        factorise_as(mimo, seen, shape);
}

#endif
