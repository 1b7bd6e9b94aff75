/* Soft interference cancellation with an MMSE filter, in square-root form.
 *
 * With the priors' means m and doubled variances D, let U U^T = I + R D R^T, V = U^-1 R and
 * e = U^-1 (z - R m). Taking axis k's own variance back out by the matrix inversion lemma, its
 * cost is w x^2 - 2 u x, with g = |v_k|^2, w = g / (1 - d_k g), u = (v_k.e + g m_k) / (1 - d_k g).
 * So one factorisation serves every stream's filter, and no variance is ever divided by.
 */
#ifndef BOXPLUS_DETECT_MIMO_SIC_KERNELS_H
#define BOXPLUS_DETECT_MIMO_SIC_KERNELS_H

#include "detect/mimo/soft.h"

#define SURE_PRIOR 20.0F    /* keeps the products of a layer's probabilities normal */
#define LEAST_UNKNOWN 1e-6F /* of 1 - d g, which rounding swamps above an SINR of 60 dB */

/* By axis. */
typedef struct soft_axes {
    vf32 means[BXP_MIMO_MAX_AXES], variances[BXP_MIMO_MAX_AXES];
    vf32 weights[BXP_MIMO_MAX_AXES], matched[BXP_MIMO_MAX_AXES];
} soft_axes;

SIMD_INLINE void find_chances(const uint8_t *places, unsigned bits, const vf32 *priors,
                              vf32 *chances)
{
    chances[0] = vf_splat(1);
    for (unsigned bit = 0; bit < bits; bit++) {
        const vf32 prior = priors[places[bits - 1 - bit]];
        const vf32 odds = decay(vf_min(vf_abs(prior), vf_splat(SURE_PRIOR)));
        const vf32 likely = 1 / (1 + odds), unlikely = odds * likely;
        for (unsigned label = 0; label < 1U << bit; label++) {
            chances[label | 1U << bit] = chances[label] * vf_select(prior < 0, likely, unlikely);
            chances[label] *= vf_select(prior < 0, unlikely, likely);
        }
    }
}

/* Both axes of a symbol are given its whole variance, as in the complex filter. */
SIMD_INLINE void expect_axes(const bxp_mimo *mimo, unsigned bits, unsigned layer_axes,
                             const vf32 *priors, soft_axes *axes)
{
    for (unsigned layer = 0; layer < mimo->layers; layer++) {
        label_values chances;
        find_chances(mimo->places[layer], bits, priors, chances);
        for (unsigned part = 0; part < layer_axes; part++) {
            const float *amplitudes = mimo->amplitudes[part];
            vf32 mean = vf_splat(0), variance = vf_splat(0);
            for (unsigned label = 0; label < 1U << bits; label++)
                mean = vf_fma(chances[label], vf_splat(amplitudes[label]), mean);
            for (unsigned label = 0; label < 1U << bits; label++) {
                const vf32 deviation = amplitudes[label] - mean;
                variance = vf_fma(chances[label], deviation * deviation, variance);
            }
            axes->means[layer * layer_axes + part] = mean;
            axes->variances[layer * layer_axes + part] = variance;
        }
    }
    for (unsigned axis = 0; axis < mimo->axes; axis += mimo->stream_axes) {
        vf32 *first = &axes->variances[axis], *last = first + mimo->stream_axes - 1;
        *first = *last = *first + *last;
    }
}

/* Laid out as the factor is: `spread` is R D^1/2, and `solved` turns from [R  z - R m] into [V e].
 */
typedef struct filter_work {
    vf32 spread[BXP_MIMO_MAX_ENTRIES], solved[BXP_MIMO_MAX_ENTRIES];
} filter_work;

SIMD_INLINE void cancel_means(const vf32 *factor, size_t count, const soft_axes *axes,
                              filter_work *work)
{
    vf32 *e = work->solved + bxp_mimo_entry(0, count);
    for (size_t row = 0; row < count; row++)
        e[row] = factor[bxp_mimo_entry(row, count)];
    for (size_t column = 0; column < count; column++) {
        const vf32 deviation = vf_sqrt(axes->variances[column]);
        for (size_t row = 0; row <= column; row++) {
            const size_t at = bxp_mimo_entry(row, column);
            work->solved[at] = factor[at];
            work->spread[at] = factor[at] * deviation;
            e[row] = vf_fma(-factor[at], axes->means[column], e[row]);
        }
    }
}

/* One Householder reflection of [I  R D^1/2] gives a column of U, which is substituted at once. */
SIMD_INLINE void reflect_row(size_t row, size_t count, filter_work *work)
{
    vf32 *spread = work->spread, *solved = work->solved, energy = vf_splat(1);
    for (size_t k = row; k < count; k++)
        energy = vf_fma(spread[bxp_mimo_entry(row, k)], spread[bxp_mimo_entry(row, k)], energy);
    const vf32 norm = vf_sqrt(energy), step = 1 / (energy + norm), inverse = step * (norm + 1);
    for (size_t k = row; k <= count; k++)
        solved[bxp_mimo_entry(row, k)] *= inverse;
    for (size_t above = 0; above < row; above++) {
        vf32 overlap = vf_splat(0);
        for (size_t k = row; k < count; k++)
            overlap =
                vf_fma(spread[bxp_mimo_entry(above, k)], spread[bxp_mimo_entry(row, k)], overlap);
        const vf32 reflected = overlap * step, entry = overlap * inverse;
        for (size_t k = row; k <= count; k++) {
            const size_t at = bxp_mimo_entry(above, k), from = bxp_mimo_entry(row, k);
            solved[at] = vf_fma(-entry, solved[from], solved[at]);
            if (k < count)
                spread[at] = vf_fma(-reflected, spread[from], spread[at]);
        }
    }
}

SIMD_INLINE void filter_axes(const vf32 *factor, size_t count, soft_axes *axes)
{
    filter_work work;
    cancel_means(factor, count, axes, &work);
    for (size_t row = count; row-- > 0;)
        reflect_row(row, count, &work);
    const vf32 *e = work.solved + bxp_mimo_entry(0, count);
    for (size_t axis = 0; axis < count; axis++) {
        const vf32 *v = work.solved + bxp_mimo_entry(0, axis);
        vf32 gain = vf_splat(0), output = vf_splat(0);
        for (size_t row = 0; row <= axis; row++) {
            gain = vf_fma(v[row], v[row], gain);
            output = vf_fma(v[row], e[row], output);
        }
        const vf32 unknown = vf_fma(-gain, axes->variances[axis], vf_splat(1));
        const vf32 scale = 1 / vf_max(unknown, vf_splat(LEAST_UNKNOWN));
        axes->weights[axis] = gain * scale;
        axes->matched[axis] = vf_fma(gain, axes->means[axis], output) * scale;
    }
}

static void filter(const vf32 *factor, size_t count, soft_axes *axes)
{
    if (count == 4)
        filter_axes(factor, 4, axes);
    else if (count == 8)
        filter_axes(factor, 8, axes);
    else
        filter_axes(factor, count, axes);
}

SIMD_INLINE void find_layer_costs(const bxp_mimo *mimo, const soft_axes *axes, unsigned layer,
                                  unsigned labels, unsigned layer_axes, vf32 *costs)
{
    for (unsigned label = 0; label < labels; label++) {
        costs[label] = vf_splat(0);
        for (unsigned part = 0; part < layer_axes; part++) {
            const unsigned axis = layer * layer_axes + part;
            const vf32 x = vf_splat(mimo->amplitudes[part][label]);
            costs[label] =
                vf_fma(vf_fma(axes->weights[axis], x, -2 * axes->matched[axis]), x, costs[label]);
        }
    }
}

/* From the last layer down, so that the means of the later axes are known. */
static void find_sic_moments(const bxp_mimo *mimo, const soft_axes *axes, const vf32 *priors,
                             moment_sums *sums)
{
    label_values prior_costs[BXP_MIMO_MAX_AXES], costs;
    vf32 x[BXP_MIMO_MAX_AXES];
    find_prior_costs(mimo, priors, prior_costs);
    sums->total = vf_splat(1);
    for (unsigned layer = mimo->layers; layer-- > 0;) {
        const unsigned axis = layer * mimo->layer_axes;
        find_layer_costs(mimo, axes, layer, mimo->labels, mimo->layer_axes, costs);
        mass total = mass_of(vf_splat(IMPOSSIBLE));
        for (unsigned label = 0; label < mimo->labels; label++) {
            costs[label] += prior_costs[layer][label];
            total = mass_join(total, mass_of(costs[label]), true);
        }
        for (unsigned label = 0; label < mimo->labels; label++) {
            for (unsigned part = 0; part < mimo->layer_axes; part++)
                x[axis + part] = vf_splat(mimo->amplitudes[part][label]);
            add_moments(mimo, x, axis, axis + mimo->layer_axes,
                        decay(costs[label] - total.cost) / total.count, sums);
        }
        memcpy(x + axis, sums->first + axis, mimo->layer_axes * sizeof *x);
    }
}

SIMD_INLINE void cancel_as(const bxp_mimo *mimo, unsigned bits, unsigned layer_axes,
                           const vf32 *factor, const vf32 *priors, soft_axes *axes, vf32 *llrs)
{
    expect_axes(mimo, bits, layer_axes, priors, axes);
    filter(factor, mimo->axes, axes);
    for (unsigned layer = 0; layer < mimo->layers; layer++) {
        label_values costs;
        find_layer_costs(mimo, axes, layer, 1U << bits, layer_axes, costs);
        if (bits <= 2)
            layer_llrs(costs, mimo->places[layer], bits, true, priors, llrs);
        else
            any_layer_llrs(mimo, layer, costs, true, priors, llrs);
    }
}

static void detect_sic_mmse(const bxp_mimo *mimo, const vf32 *factor, const vf32 *priors,
                            vf32 *llrs, moment_sums *sums)
{
    soft_axes axes;
    if (mimo->layer_bits == 1)
        cancel_as(mimo, 1, 1, factor, priors, &axes, llrs);
    else if (mimo->layer_bits == 2)
        cancel_as(mimo, 2, 1, factor, priors, &axes, llrs);
    else
        cancel_as(mimo, mimo->layer_bits, mimo->layer_axes, factor, priors, &axes, llrs);
    if (sums)
        find_sic_moments(mimo, &axes, priors, sums);
}

#endif
