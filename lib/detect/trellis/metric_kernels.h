/* The log-likelihood of each output at one step; graph.h defines the forms. */
#ifndef BOXPLUS_DETECT_TRELLIS_METRIC_KERNELS_H
#define BOXPLUS_DETECT_TRELLIS_METRIC_KERNELS_H

#include "detect/trellis/window_kernels.h"

SIMD_INLINE vf32 squared_distance(vcf32 z, bxp_cf32 point)
{
    const vf32 re = z.re - point.re, im = z.im - point.im;
    return re * re + im * im;
}

/* sum + z x* */
SIMD_INLINE vcf32 correlate(vcf32 sum, vcf32 z, bxp_cf32 x)
{
    return (vcf32){sum.re + (z.re * x.re + z.im * x.im), sum.im + (z.im * x.re - z.re * x.im)};
}

SIMD_INLINE vf32 polynomial(vf32 x, const float *coefficients, int count)
{
    vf32 sum = vf_splat(coefficients[count - 1]);
    UNROLL(8)
    for (int i = count - 2; i >= 0; i--)
        sum = sum * x + coefficients[i];
    return sum;
}

/* ln I0(2 |c|) to 1e-6, by Abramowitz and Stegun, 9.8.1 and 9.8.2. */
SIMD_INLINE vf32 log_bessel(vcf32 c)
{
    static const float near[] = {1,          3.5156229F, 3.0899424F, 1.2067492F,
                                 0.2659732F, 0.0360768F, 0.0045813F};
    static const float far[] = {0.39894228F,  0.01328592F, 0.00225319F,  -0.00157565F, 0.00916281F,
                                -0.02057706F, 0.02635537F, -0.01647633F, 0.00392377F};
    const vf32 x = 2 * vf_sqrt(c.re * c.re + c.im * c.im);
    const vf32 t = vf_min(x, vf_splat(3.75F)) * (1 / 3.75F), u = 1 / vf_max(x, vf_splat(3.75F));
    const vf32 small = polynomial(t * t, near, BXP_COUNT_OF(near));
    const vf32 large = polynomial(3.75F * u, far, BXP_COUNT_OF(far));
    const vi32 is_small = x < 3.75F;
    return 0.5F * vf_log(vf_select(is_small, small * small, large * large * u)) +
           (vf32)((vi32)x & ~is_small);
}

SIMD_INLINE void measure_distances(const bxp_trellis_graph *graph, const sample *seen,
                                   vf32 *restrict metrics)
{
    const size_t outputs = graph->outputs, span = graph->span;
    const bxp_cf32 *points = graph->points;
    for (size_t d = 0; d < span; d++) {
        const vcf32 z = seen[d].value;
        const vf32 scale = -seen[d].precision;
        for (size_t output = 0; output < outputs; output++) {
            const vf32 term = scale * squared_distance(z, points[output * span + d]);
            metrics[output] = d ? metrics[output] + term : term;
        }
    }
}

static void measure_spread(const bxp_trellis_graph *graph, const sample *seen,
                           vf32 *restrict metrics)
{
    vf32 scale = {0}, offset = {0};
    for (size_t output = 0; output < graph->outputs; output++) {
        if (output == 0 || graph->spreads[output] != graph->spreads[output - 1]) {
            const vf32 widening = 1 + seen->precision * graph->spreads[output];
            scale = -seen->precision / widening;
            offset = vf_log(widening);
        }
        metrics[output] = scale * squared_distance(seen->value, graph->points[output]) - offset;
    }
}

SIMD_INLINE vcf32 weighted(const sample *seen)
{
    return (vcf32){seen->value.re * seen->precision, seen->value.im * seen->precision};
}

static void measure_envelopes(const bxp_trellis_graph *graph, const sample *seen,
                              vf32 *restrict metrics)
{
    const size_t last = graph->span - 1, inputs = (size_t)1 << graph->input_bits;
    const vcf32 newest = weighted(seen + last);
    for (size_t first = 0; first < graph->outputs; first += inputs) {
        vcf32 past = {0};
        for (size_t d = 0; d < last; d++)
            past = correlate(past, weighted(seen + d), graph->points[first * graph->span + d]);
        const vf32 before = log_bessel(past);
        for (size_t output = first; output < first + inputs; output++)
            metrics[output] =
                log_bessel(correlate(past, newest, graph->points[output * graph->span + last])) -
                before;
    }
}

static void measure_predictions(const bxp_trellis_graph *graph, const sample *seen,
                                vf32 *restrict metrics)
{
    const vi32 heard = seen[graph->span - 1].precision > 0;
    for (size_t output = 0; output < graph->outputs; output++) {
        vcf32 error = {0};
        for (size_t d = 0; d < graph->span; d++)
            error = correlate(error, seen[d].value, graph->points[output * graph->span + d]);
        metrics[output] = (vf32)((vi32) - (error.re * error.re + error.im * error.im) & heard);
    }
}

/* Two chains, since one would wait on its own latency. */
SIMD_INLINE vf32 largest_of(const vf32 *values, size_t count)
{
    vf32 even = values[count - 1], odd = even;
    for (size_t i = 0; i + 1 < count; i += 2) {
        even = vf_max(even, values[i]);
        odd = vf_max(odd, values[i + 1]);
    }
    return vf_max(even, odd);
}

/* Gives the largest metric. */
SIMD_INLINE vf32 measure(const windows *w, ptrdiff_t t, vf32 *restrict metrics)
{
    const bxp_trellis_graph *graph = w->graph;
    const sample *seen = w->samples + ((t + 1) * graph->advance - graph->span);
    if (graph->metric == BXP_METRIC_DISTANCE)
        measure_distances(graph, seen, metrics);
    else if (graph->metric == BXP_METRIC_SPREAD)
        measure_spread(graph, seen, metrics);
    else if (graph->metric == BXP_METRIC_ENVELOPE)
        measure_envelopes(graph, seen, metrics);
    else
        measure_predictions(graph, seen, metrics);
    return largest_of(metrics, graph->outputs);
}

/* 2^x for x <= 0, to a relative 8e-5, at half the cost of vf_exp; it stops at 2^-125. */
SIMD_INLINE vf32 quick_exp2(vf32 x)
{
    static const float near_zero[] = {0.99992807F, 0.69326099F, 0.24261112F, 0.05517167F};
    const vf32 shifter = vf_splat(0x1.8p23F);
    const vf32 octaves = vf_max(x, vf_splat(-125)), shifted = octaves + shifter;
    const vf32 fraction = polynomial(octaves - (shifted - shifter), near_zero, 4);
    return (vf32)((vu32)fraction + ((vu32)shifted << 23));
}

/* values = e^(scale (values - best)) */
SIMD_INLINE void exponentiate(vf32 *values, size_t count, vf32 best, vf32 scale)
{
    scale *= (float)M_LOG2E;
    UNROLL(4)
    for (size_t i = 0; i < count; i++)
        values[i] = quick_exp2((values[i] - best) * scale);
}

/* The commonest metric, in two passes in place of three. */
SIMD_INLINE vf32 weigh_points(const bxp_trellis_graph *graph, sample seen,
                              vf32 *restrict likelihoods)
{
    const size_t outputs = graph->outputs;
    const bxp_cf32 *points = graph->points;
    vf32 least = vf_splat(INFINITY);
    UNROLL(4)
    for (size_t output = 0; output < outputs; output++) {
        likelihoods[output] = squared_distance(seen.value, points[output]);
        least = vf_min(least, likelihoods[output]);
    }
    exponentiate(likelihoods, outputs, least, -seen.precision);
    return -seen.precision * least;
}

/* Likelihoods over the largest, whose logarithm it gives. */
static vf32 weigh(const windows *w, ptrdiff_t t, vf32 *restrict likelihoods)
{
    if (w->graph->metric == BXP_METRIC_DISTANCE && w->graph->span == 1)
        return weigh_points(w->graph, w->samples[t], likelihoods);
    const vf32 best = measure(w, t, likelihoods);
    exponentiate(likelihoods, w->graph->outputs, best, vf_splat(1));
    return best;
}

#endif
