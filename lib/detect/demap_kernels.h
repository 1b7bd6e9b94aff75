/* The demapper's kernels. Square QAM is two amplitude modulations, so there a lane holds one axis
 * of a symbol, just as the samples lie in memory; for 8-PSK a lane holds a whole symbol. */
#include "core/simd_complex.h"
#include "detect/demap.h"
#include "detect/detector.h"

#define MATCHED_LIMIT 1e18F

enum { MAX_LABELS = 1 << BXP_MAX_AXIS_BITS };

SIMD_INLINE unsigned bit_of(unsigned label, unsigned bit, unsigned bits)
{
    return label >> (bits - 1 - bit) & 1;
}

/* e^x for x <= 0, kept well clear of the slow subnormal numbers. */
SIMD_INLINE vf32 likelihood(vf32 x)
{
    return vf_exp(vf_max(x, vf_splat(-80)));
}

/* The best metric among the labels whose `bit` is 0, and among those where it is 1. */
SIMD_INLINE void find_best(const vf32 *metrics, unsigned bit, unsigned bits, vf32 best[2])
{
    best[0] = best[1] = vf_splat(-INFINITY);
    UNROLL(16)
    for (unsigned label = 0; label < 1U << bits; label++)
        best[bit_of(label, bit, bits)] = vf_max(best[bit_of(label, bit, bits)], metrics[label]);
}

SIMD_INLINE vf32 marginalise(const vf32 *metrics, unsigned bit, unsigned bits, bool exact)
{
    vf32 best[2], sums[2] = {vf_splat(0), vf_splat(0)};
    find_best(metrics, bit, bits, best);
    if (!exact)
        return best[0] - best[1];
    for (unsigned label = 0; label < 1U << bits; label++) {
        const unsigned side = bit_of(label, bit, bits);
        sums[side] += likelihood(metrics[label] - best[side]);
    }
    return best[0] - best[1] + vf_log(sums[0] / sums[1]);
}

/* A bit's own prior is left out rather than subtracted, and a prior costs only the labels that go
 * against it, so even an infinite one takes no precision from the others. */
SIMD_INLINE void llrs_with_priors(const vf32 *metrics, const vf32 *priors, unsigned bits,
                                  bool exact, vf32 *llrs)
{
    vf32 costs[BXP_MAX_AXIS_BITS][2];
    for (unsigned bit = 0; bit < bits; bit++) {
        const vf32 prior = vf_clip(priors[bit], BXP_LLR_LIMIT);
        costs[bit][0] = vf_max(-prior, vf_splat(0));
        costs[bit][1] = vf_max(prior, vf_splat(0));
    }
    UNROLL(16)
    for (unsigned bit = 0; bit < bits; bit++) {
        vf32 informed[MAX_LABELS];
        UNROLL(16)
        for (unsigned label = 0; label < 1U << bits; label++) {
            informed[label] = metrics[label];
            for (unsigned other = 0; other < bits; other++)
                if (other != bit)
                    informed[label] -= costs[other][bit_of(label, other, bits)];
        }
        llrs[bit] = marginalise(informed, bit, bits, exact);
    }
}

/* Without priors the bits of an axis share one exponential a label. Past an LLR of 70 the weaker
 * side's sum underflows. For the sign its nearest point is all of it; other bits are redone. */
SIMD_INLINE void axis_llrs(const vf32 *metrics, unsigned bits, bool exact, vf32 *llrs)
{
    vf32 best[2], likelihoods[MAX_LABELS];
    UNROLL(16)
    for (unsigned bit = 0; bit < bits; bit++) {
        find_best(metrics, bit, bits, best);
        llrs[bit] = best[0] - best[1];
    }
    if (!exact)
        return;
    for (unsigned label = 0; label < 1U << bits; label++)
        likelihoods[label] = likelihood(metrics[label] - vf_max(best[0], best[1]));
    UNROLL(16)
    for (unsigned bit = 0; bit < bits; bit++) {
        vf32 sums[2] = {vf_splat(0), vf_splat(0)};
        UNROLL(16)
        for (unsigned label = 0; label < 1U << bits; label++)
            sums[bit_of(label, bit, bits)] += likelihoods[label];
        const vf32 rough = llrs[bit], one = vf_splat(1), zero = vf_splat(0);
        const vi32 large = vf_abs(rough) >= 70;
        llrs[bit] = vf_select(large, rough, zero) + vf_log(vf_select(rough <= -70, one, sums[0]) /
                                                           vf_select(rough >= 70, one, sums[1]));
        if (bit > 0 && vf_sum(vf_select(large, one, zero)) > 0)
            llrs[bit] = vf_select(large, marginalise(metrics, bit, bits, true), llrs[bit]);
    }
}

/* Between one vector for each bit and the order of the frame, where `lanes` lanes go in groups of
 * `group`: the two axes of a symbol, or one whole symbol. */
SIMD_INLINE void load_bits(const float *source, size_t lanes, size_t group, unsigned bits,
                           vf32 *vectors)
{
    float rows[BXP_MAX_AXIS_BITS][VF_LANES] = {{0}};
    for (size_t lane = 0; lane < lanes; lane += group)
        for (unsigned bit = 0; bit < bits; bit++)
            memcpy(&rows[bit][lane], source + lane * bits + bit * group, group * sizeof(float));
    for (unsigned bit = 0; bit < bits; bit++)
        vectors[bit] = vf_load(rows[bit]);
}

SIMD_INLINE void store_bits(const vf32 *vectors, size_t lanes, size_t group, unsigned bits,
                            float *target)
{
    float rows[BXP_MAX_AXIS_BITS][VF_LANES];
    for (unsigned bit = 0; bit < bits; bit++)
        vf_store(rows[bit], vf_clip(vectors[bit], BXP_LLR_LIMIT));
    for (size_t lane = 0; lane < lanes; lane += group)
        for (unsigned bit = 0; bit < bits; bit++)
            memcpy(target + lane * bits + bit * group, &rows[bit][lane], group * sizeof(float));
}

static void demap_bpsk(const bxp_demap_input *input, float *extrinsic)
{
    const float factor = 4 * input->scale;
    for (size_t i = 0, count = input->count; i < count; i += VF_LANES) {
        const vf32 llrs = vc_load_first(input->matched + i, count - i).re * factor;
        vf_store_first(extrinsic + i, vf_clip(llrs, BXP_LLR_LIMIT), count - i);
    }
}

static void demap_qpsk(const bxp_demap_input *input, float *extrinsic)
{
    const float *axes = (const float *)input->matched, factor = (float)(2 * M_SQRT2) * input->scale;
    for (size_t i = 0, count = 2 * input->count; i < count; i += VF_LANES) {
        const vf32 llrs = vf_load_first(axes + i, count - i) * factor;
        vf_store_first(extrinsic + i, vf_clip(llrs, BXP_LLR_LIMIT), count - i);
    }
}

static void demap_8psk(const bxp_demap_input *input, const float *priors, float *extrinsic)
{
    enum { BITS = 3 };
    const bxp_cf32 *points = input->constellation->points;
    for (size_t i = 0; i < input->count; i += VF_LANES) {
        const size_t lanes = BXP_MIN(input->count - i, VF_LANES);
        const vcf32 matched = vc_load_first(input->matched + i, lanes);
        const vf32 re = 2 * vf_clip(matched.re * input->scale, MATCHED_LIMIT);
        const vf32 im = 2 * vf_clip(matched.im * input->scale, MATCHED_LIMIT);
        vf32 metrics[1 << BITS], known[BITS] = {0}, llrs[BITS];
        for (unsigned label = 0; label < 1U << BITS; label++)
            metrics[label] = re * points[label].re + im * points[label].im;
        if (priors)
            load_bits(priors + i * BITS, lanes, 1, BITS, known);
        llrs_with_priors(metrics, known, BITS, input->exact, llrs);
        store_bits(llrs, lanes, 1, BITS, extrinsic + i * BITS);
    }
}

SIMD_INLINE void demap_square(const bxp_demap_input *input, unsigned bits, const float *priors,
                              float *extrinsic)
{
    const float *axes = (const float *)input->matched, *weights = (const float *)input->weights;
    const float *levels = input->constellation->levels;
    for (size_t i = 0; i < 2 * input->count; i += VF_LANES) {
        const size_t lanes = BXP_MIN(2 * input->count - i, VF_LANES);
        const vf32 raw = vf_load_first(axes + i, lanes) * input->scale;
        const vf32 twice_matched = 2 * vf_clip(raw, MATCHED_LIMIT);
        vf32 weight = (weights ? vf_load_first(weights + i, lanes) : vf_splat(1)) * input->scale;
        weight = vf_select(vf_abs(raw) >= 0, vf_clip(weight, MATCHED_LIMIT), vf_splat(0));
        vf32 metrics[MAX_LABELS], known[BXP_MAX_AXIS_BITS], llrs[BXP_MAX_AXIS_BITS];
        for (unsigned label = 0; label < 1U << bits; label++)
            metrics[label] = (twice_matched - weight * levels[label]) * levels[label];
        if (priors) {
            load_bits(priors + i * bits, lanes, 2, bits, known);
            llrs_with_priors(metrics, known, bits, input->exact, llrs);
        } else {
            axis_llrs(metrics, bits, input->exact, llrs);
        }
        store_bits(llrs, lanes, 2, bits, extrinsic + i * bits);
    }
}

static void demap(const bxp_demap_input *input, const float *priors, float *extrinsic)
{
    const unsigned bits = input->constellation->bits;
    if (bits == 1)
        demap_bpsk(input, extrinsic);
    else if (bits == 2)
        demap_qpsk(input, extrinsic);
    else if (bits == 3)
        demap_8psk(input, priors, extrinsic);
    else if (bits == 4)
        demap_square(input, 2, priors, extrinsic);
    else if (bits == 6)
        demap_square(input, 3, priors, extrinsic);
    else
        demap_square(input, 4, priors, extrinsic);
}

static void match(const bxp_cf32 *samples, const bxp_cf32 *gains, float n0, const float *n0_each,
                  size_t count, bxp_cf32 *matched, bxp_cf32 *weights)
{
    for (size_t i = 0; i < count; i += VF_LANES) {
        const size_t left = count - i;
        const vcf32 gain = gains ? vc_load_first(gains + i, left) : (vcf32){.re = vf_splat(1)};
        const vf32 power = gain.re * gain.re + gain.im * gain.im;
        const vf32 noise = n0_each ? vf_load_first(n0_each + i, left) : vf_splat(n0);
        const vf32 least = vf_max(power * (1 / BXP_WEIGHT_LIMIT), vf_splat(1e-37F));
        const vf32 inverse = vf_select(noise >= 0, 1 / vf_max(noise, least), vf_splat(0));
        const vcf32 filter = {gain.re * inverse, -gain.im * inverse};
        vc_store_first(matched + i, vc_multiply(vc_load_first(samples + i, left), filter), left);
        vc_store_first(weights + i, (vcf32){power * inverse, power * inverse}, left);
    }
}
