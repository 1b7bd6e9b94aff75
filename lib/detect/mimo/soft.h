/* Arithmetic on costs, which are negative log-likelihoods, and one layer's soft input and output.
 */
#ifndef BOXPLUS_DETECT_MIMO_SOFT_H
#define BOXPLUS_DETECT_MIMO_SOFT_H

#include "core/simd.h"
#include "detect/mimo/core.h"

#define IMPOSSIBLE 1e30F /* a cost above all real ones, which can still be added to */

typedef vf32 label_values[BXP_MIMO_MAX_LABELS];

/* What the moments of a block are summed in: by axis, and second[i][j] for j >= i only. */
typedef struct moment_sums {
    vf32 total, first[BXP_MIMO_MAX_AXES], second[BXP_MIMO_MAX_AXES][BXP_MIMO_MAX_AXES];
} moment_sums;

SIMD_INLINE unsigned label_bit(unsigned label, unsigned bit, unsigned bits)
{
    return label >> (bits - 1 - bit) & 1;
}

/* e^-|x| to 2e-7, and never so small that a product of two is subnormal. It has half the
 * operations of vf_exp(). */
SIMD_INLINE vf32 decay(vf32 x)
{
    const vf32 shifter = vf_splat(0x1.8p23F), scale = vf_splat((float)-M_LOG2E);
    x = vf_min(vf_abs(x), vf_splat(40));
    const vf32 octave = vf_fma(x, scale, shifter);
    const vf32 f = vf_fma(x, scale, shifter - octave);
    vf32 power = vf_fma(f, vf_splat(0.00132186725F), vf_splat(0.00967169794F));
    power = vf_fma(f, power, vf_splat(0.0555089295F));
    power = vf_fma(f, power, vf_splat(0.24022238F));
    power = vf_fma(f, power, vf_splat(0.693146856F));
    power = vf_fma(f, power, vf_splat(1));
    return (vf32)((vu32)power + ((vu32)octave << 23));
}

/* -ln(e^-a + e^-b), with a polynomial for ln(1 + t) on [0, 1]. */
SIMD_INLINE vf32 soft_min(vf32 a, vf32 b)
{
    static const float terms[] = {0.0354046329F, -0.0942231497F, 0.166724498F, -0.240303045F,
                                  0.331691682F,  -0.499861322F,  0.999995898F};
    const vf32 t = decay(a - b);
    vf32 series = vf_splat(-0.00628204047F);
    for (size_t i = 0; i < BXP_COUNT_OF(terms); i++)
        series = vf_fma(t, series, vf_splat(terms[i]));
    return vf_fma(-t, series, vf_min(a, b));
}

/* The likelihood of a set of hypotheses: `count` e^-cost, where `cost` is the least of them. */
typedef struct mass {
    vf32 cost, count;
} mass;

SIMD_INLINE mass mass_of(vf32 cost)
{
    return (mass){cost, vf_splat(1)};
}

/* Without `exact` only the best hypothesis counts. */
SIMD_INLINE mass mass_join(mass a, mass b, bool exact)
{
    if (!exact)
        return mass_of(vf_min(a.cost, b.cost));
    const vi32 a_leads = a.cost < b.cost;
    return (mass){vf_min(a.cost, b.cost),
                  vf_fma(decay(a.cost - b.cost), vf_select(a_leads, b.count, a.count),
                         vf_select(a_leads, a.count, b.count))};
}

SIMD_INLINE vf32 mass_cost(mass set)
{
    return set.cost - vf_log(set.count);
}

/* A prior costs only the value that goes against it, so that even a huge one takes no precision
 * from the hypotheses that agree with it. */
SIMD_INLINE vf32 prior_cost(vf32 prior, unsigned value)
{
    return vf_max(value ? prior : -prior, vf_splat(0));
}

/* `priors` are a whole vector's, here and below. */
static inline void find_prior_costs(const bxp_mimo *mimo, const vf32 *priors, label_values *costs)
{
    for (unsigned layer = 0; layer < mimo->layers; layer++)
        for (unsigned label = 0; label < mimo->labels; label++) {
            vf32 cost = vf_splat(0);
            for (unsigned bit = 0; bit < mimo->layer_bits; bit++)
                cost += prior_cost(priors[mimo->places[layer][bit]],
                                   label_bit(label, bit, mimo->layer_bits));
            costs[layer][label] = cost;
        }
}

/* The extrinsic LLRs of a layer, from the cost of each label without the layer's own priors. */
SIMD_INLINE void layer_llrs(const vf32 *costs, const uint8_t *places, unsigned bits, bool exact,
                            const vf32 *priors, vf32 *llrs)
{
    UNROLL(4)
    for (unsigned bit = 0; bit < bits; bit++) {
        label_values left;
        const unsigned labels = 1U << bits;
        for (unsigned label = 0; label < labels; label++)
            left[label] = costs[label];
        UNROLL(4)
        for (unsigned other = 0, gone = 0; other < bits; other++) { /* sums the other bits out */
            const unsigned mask = labels >> (other + 1);
            if (other == bit)
                continue;
            gone |= mask;
            const vf32 prior = priors[places[other]];
            UNROLL(16)
            for (unsigned label = 0; label < labels; label++) {
                if (label & gone)
                    continue;
                const vf32 zero = left[label] + prior_cost(prior, 0);
                const vf32 one = left[label | mask] + prior_cost(prior, 1);
                left[label] = exact ? soft_min(zero, one) : vf_min(zero, one);
            }
        }
        llrs[places[bit]] = left[labels >> (bit + 1)] - left[0];
    }
}

static void any_layer_llrs(const bxp_mimo *mimo, unsigned layer, const vf32 *costs, bool exact,
                           const vf32 *priors, vf32 *llrs)
{
    const uint8_t *places = mimo->places[layer];
    if (mimo->layer_bits == 1)
        layer_llrs(costs, places, 1, exact, priors, llrs);
    else if (mimo->layer_bits == 2)
        layer_llrs(costs, places, 2, exact, priors, llrs);
    else if (mimo->layer_bits == 3)
        layer_llrs(costs, places, 3, exact, priors, llrs);
    else
        layer_llrs(costs, places, 4, exact, priors, llrs);
}

/* Adds the terms of E[x] and E[x x^T] that start in axes `from` to `to`; x is known from there up.
 */
static inline void add_moments(const bxp_mimo *mimo, const vf32 *x, unsigned from, unsigned to,
                               vf32 weight, moment_sums *sums)
{
    for (unsigned i = from; i < to; i++) {
        const vf32 weighted = weight * x[i];
        sums->first[i] += weighted;
        for (unsigned j = i; j < mimo->axes; j++)
            sums->second[i][j] = vf_fma(weighted, x[j], sums->second[i][j]);
    }
}

#endif
