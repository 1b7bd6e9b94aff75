/* The engine in scalars, over the whole frame: the reference for the vector kernels. */
#include <complex.h>
#include <math.h>
#include <string.h>

#include "detect/trellis/engine.h"
#include "detect/trellis/subnormals.h"

enum { MAX_INPUTS = 1 << BXP_TRELLIS_MAX_INPUT_BITS };

typedef struct sample {
    float complex value;
    float precision;
} sample;

static float clip(float value, float limit)
{
    return isnan(value) ? 0 : BXP_MAX(BXP_MIN(value, limit), -limit);
}

static float power(float complex z)
{
    return crealf(z) * crealf(z) + cimagf(z) * cimagf(z);
}

static float complex as_complex(bxp_cf32 z)
{
    return CMPLXF(z.re, z.im);
}

static sample sample_at(const bxp_trellis_frame *frame, ptrdiff_t index)
{
    if (index < 0)
        return (sample){0};
    const float complex z = as_complex(frame->samples[index]) * as_complex(frame->turn);
    if (!isfinite(fabsf(crealf(z)) + fabsf(cimagf(z))))
        return (sample){0};
    return (sample){CMPLXF(clip(crealf(z), BXP_TRELLIS_SAMPLE_LIMIT),
                           clip(cimagf(z), BXP_TRELLIS_SAMPLE_LIMIT)),
                    frame->precisions ? frame->precisions[index] : frame->precision};
}

/* ln I0(x), by its power series or for large x its asymptotic one. */
static float log_bessel(double x)
{
    if (x > 30)
        return (float)(x - log(2 * M_PI * x) / 2 + log1p((1 + 9 / (16 * x)) / (8 * x)));
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-9 * sum; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return (float)log(sum);
}

static float complex correlate(const sample *seen, const bxp_cf32 *points, size_t count,
                               bool weighted)
{
    float complex sum = 0;
    for (size_t d = 0; d < count; d++)
        sum += (weighted ? seen[d].precision : 1) * seen[d].value * conjf(as_complex(points[d]));
    return sum;
}

static float metric_of(const bxp_trellis_graph *graph, const sample *seen, size_t output)
{
    const size_t span = graph->span;
    const bxp_cf32 *points = graph->points + output * span;
    if (graph->metric == BXP_METRIC_PREDICTION)
        return seen[span - 1].precision > 0 ? -power(correlate(seen, points, span, false)) : 0;
    if (graph->metric == BXP_METRIC_ENVELOPE)
        return log_bessel(2 * cabsf(correlate(seen, points, span, true))) -
               log_bessel(2 * cabsf(correlate(seen, points, span - 1, true)));
    float metric = 0;
    for (size_t d = 0; d < span; d++)
        metric -= seen[d].precision * power(seen[d].value - as_complex(points[d]));
    if (graph->metric == BXP_METRIC_DISTANCE)
        return metric;
    const float widening = 1 + seen->precision * graph->spreads[output];
    return metric / widening - logf(widening);
}

/* Gives the largest metric. */
static float measure(const bxp_trellis_engine *engine, const bxp_trellis_frame *frame, size_t step,
                     float *metrics)
{
    const bxp_trellis_graph *graph = &engine->graph;
    sample *seen = engine->samples;
    for (size_t d = 0; d < graph->span; d++)
        seen[d] = sample_at(frame, (ptrdiff_t)((step + 1) * graph->advance + d) - graph->span);
    float best = -INFINITY;
    for (size_t output = 0; output < graph->outputs; output++) {
        metrics[output] = metric_of(graph, seen, output);
        best = BXP_MAX(best, metrics[output]);
    }
    return best;
}

static float *likelihoods_at(const bxp_trellis_engine *engine, size_t step)
{
    return (float *)engine->likelihoods +
           (engine->keeps_likelihoods ? step * engine->graph.outputs : 0);
}

static float weigh(const bxp_trellis_engine *engine, const bxp_trellis_frame *frame, size_t step)
{
    float *likelihoods = likelihoods_at(engine, step);
    const float best = measure(engine, frame, step, likelihoods);
    for (size_t output = 0; output < engine->graph.outputs; output++)
        likelihoods[output] = expf(BXP_MAX(likelihoods[output] - best, -86));
    return best;
}

/* P(0) and P(1) of each bit over the larger of them, or the logarithms of those. */
static void load_priors(bxp_trellis_engine *engine, const bxp_trellis_frame *frame, bool logarithms)
{
    const size_t bits = engine->graph.input_bits, lead = engine->graph.lead_steps * bits;
    float *pair = engine->priors;
    for (size_t i = 0; i < frame->steps * bits; i++, pair += 2) {
        const float given = i >= lead && frame->priors ? frame->priors[i - lead] : 0;
        const float llr = i < lead ? -BXP_TRELLIS_BARRED
                                   : clip(given, logarithms ? 1e30F : BXP_TRELLIS_LLR_LIMIT);
        pair[llr < 0] = logarithms ? 0 : 1;
        pair[llr >= 0] = logarithms ? -fabsf(llr) : expf(-fabsf(llr));
    }
}

static float bit_prior(const bxp_trellis_engine *engine, size_t step, size_t input, size_t bit)
{
    const size_t bits = engine->graph.input_bits;
    return ((float *)engine->priors)[2 * (step * bits + bit) + (input >> (bits - 1 - bit) & 1)];
}

/* The prior of `input` from all its bits but number `except`. */
static float input_prior(const bxp_trellis_engine *engine, size_t step, size_t input, size_t except)
{
    float product = 1;
    for (size_t bit = 0; bit < engine->graph.input_bits; bit++)
        if (bit != except)
            product *= bit_prior(engine, step, input, bit);
    return product;
}

static void start_row(float *row, size_t states, int32_t state, float present, float absent)
{
    for (size_t s = 0; s < states; s++)
        row[s] = state < 0 || s == (size_t)state ? present : absent;
}

/* Gives the sum that it had. */
static float normalise(float *row, size_t count)
{
    float sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += row[i];
    const float factor = BXP_TRELLIS_SCALE / sum;
    for (size_t i = 0; i < count; i++)
        row[i] *= factor;
    return sum;
}

static void mix(const bxp_trellis_engine *engine, size_t boundary, bool forward, float *row)
{
    const bxp_trellis_graph *graph = &engine->graph;
    if (!graph->mix_interval || boundary % graph->mix_interval)
        return;
    if (!graph->move_count) {
        for (size_t first = 0; first < graph->states; first += graph->group_states)
            normalise(row + first, graph->group_states);
        return;
    }
    float *before = memcpy(engine->rows, row, graph->states * sizeof *row);
    memset(row, 0, graph->states * sizeof *row);
    for (size_t i = 0; i < graph->move_count; i++) {
        const bxp_trellis_move move = graph->moves[i];
        row[forward ? move.to : move.from] += move.weight * before[forward ? move.from : move.to];
    }
}

/* Gives ln p(samples). */
static double sweep_forward(bxp_trellis_engine *engine, const bxp_trellis_frame *frame)
{
    const bxp_trellis_graph *graph = &engine->graph;
    const size_t states = graph->states, inputs = (size_t)1 << graph->input_bits;
    float *alpha = engine->forward, priors[MAX_INPUTS];
    double evidence = 0;
    load_priors(engine, frame, false);
    start_row(alpha, states, graph->start_state, 1, 0);
    normalise(alpha, states);
    for (size_t step = 0; step < frame->steps; step++, alpha += states) {
        evidence += weigh(engine, frame, step);
        const float *likelihoods = likelihoods_at(engine, step);
        float *next = alpha + states;
        start_row(next, states, BXP_TRELLIS_ANY_STATE, BXP_TRELLIS_FLOOR, 0);
        for (size_t input = 0; input < inputs; input++)
            priors[input] = input_prior(engine, step, input, SIZE_MAX);
        for (size_t state = 0, branch = 0; state < states; state++)
            for (size_t input = 0; input < inputs; input++, branch++)
                next[graph->next_state[branch]] +=
                    alpha[state] * priors[input] * likelihoods[graph->output_of[branch]];
        evidence += logf(normalise(next, states) / BXP_TRELLIS_SCALE);
        mix(engine, step + 1, true, next);
    }
    return evidence;
}

/* `support` is the likelihood of each input, without its own prior. */
static void give_extrinsic(const bxp_trellis_engine *engine, size_t step, const float *support,
                           size_t inputs, float *extrinsic)
{
    const size_t bits = engine->graph.input_bits;
    for (size_t bit = 0; bit < bits; bit++) {
        float sums[2] = {BXP_TRELLIS_FLOOR, BXP_TRELLIS_FLOOR};
        for (size_t input = 0; input < inputs; input++)
            sums[input >> (bits - 1 - bit) & 1] +=
                support[input] * input_prior(engine, step, input, bit);
        extrinsic[bit] = clip(logf(sums[0] / sums[1]), BXP_TRELLIS_LLR_LIMIT);
    }
}

static void sweep_backward(bxp_trellis_engine *engine, const bxp_trellis_frame *frame,
                           float *extrinsic)
{
    const bxp_trellis_graph *graph = &engine->graph;
    const size_t states = graph->states, inputs = (size_t)1 << graph->input_bits;
    float *beta = (float *)engine->rows + states, *earlier = beta + states;
    start_row(beta, states, graph->end_state, BXP_TRELLIS_SCALE, 0);
    for (size_t step = frame->steps; step-- > graph->lead_steps;) {
        if (!engine->keeps_likelihoods)
            weigh(engine, frame, step);
        const float *alpha = (float *)engine->forward + step * states;
        const float *likelihoods = likelihoods_at(engine, step);
        float support[MAX_INPUTS];
        start_row(earlier, states, BXP_TRELLIS_ANY_STATE, BXP_TRELLIS_FLOOR, 0);
        for (size_t input = 0; input < inputs; input++) {
            const float prior = input_prior(engine, step, input, SIZE_MAX);
            support[input] = 0;
            for (size_t state = 0, branch = input; state < states; state++, branch += inputs) {
                const float onward =
                    likelihoods[graph->output_of[branch]] * beta[graph->next_state[branch]];
                earlier[state] += onward * prior;
                support[input] += onward * alpha[state];
            }
        }
        give_extrinsic(engine, step, support, inputs,
                       extrinsic + (step - graph->lead_steps) * graph->input_bits);
        normalise(earlier, states);
        mix(engine, step, false, earlier);
        float *spent = beta;
        beta = earlier, earlier = spent;
    }
}

static void detect(bxp_trellis_engine *engine, const bxp_trellis_frame *frame, float *extrinsic)
{
    const unsigned saved = bxp_subnormals_flush();
    sweep_forward(engine, frame);
    sweep_backward(engine, frame, extrinsic);
    bxp_subnormals_restore(saved);
}

static size_t largest_at(const float *values, size_t count)
{
    size_t best = 0;
    for (size_t i = 1; i < count; i++)
        if (values[i] > values[best])
            best = i;
    return best;
}

/* Add, compare, select. The best path is kept at 0, and the survivors are branches. */
static void extend_paths(bxp_trellis_engine *engine, const bxp_trellis_frame *frame, size_t step)
{
    const bxp_trellis_graph *graph = &engine->graph;
    float *paths = engine->rows, *extended = paths + graph->states, *metrics = engine->likelihoods;
    uint16_t *survivors = (uint16_t *)engine->survivors + step * graph->states;
    const float offset = measure(engine, frame, step, metrics);
    start_row(extended, graph->states, BXP_TRELLIS_ANY_STATE, BXP_TRELLIS_BARRED, 0);
    memset(survivors, 0, graph->states * sizeof *survivors);
    for (size_t branch = 0; branch < bxp_trellis_branches(graph); branch++) {
        const size_t next = graph->next_state[branch];
        float path =
            paths[branch >> graph->input_bits] + (metrics[graph->output_of[branch]] - offset);
        for (size_t bit = 0; bit < graph->input_bits; bit++)
            path += bit_prior(engine, step, branch, bit);
        if (path > extended[next])
            extended[next] = path, survivors[next] = (uint16_t)branch;
    }
    const float best = extended[largest_at(extended, graph->states)];
    for (size_t state = 0; state < graph->states; state++)
        paths[state] = extended[state] - best;
}

static void viterbi(bxp_trellis_engine *engine, const bxp_trellis_frame *frame, uint8_t *decided)
{
    const bxp_trellis_graph *graph = &engine->graph;
    const size_t bits = graph->input_bits;
    load_priors(engine, frame, true);
    start_row(engine->rows, graph->states, graph->start_state, 0, BXP_TRELLIS_BARRED);
    for (size_t step = 0; step < frame->steps; step++)
        extend_paths(engine, frame, step);
    size_t state =
        graph->end_state < 0 ? largest_at(engine->rows, graph->states) : (size_t)graph->end_state;
    for (size_t step = frame->steps; step-- > graph->lead_steps;) {
        const size_t branch = ((uint16_t *)engine->survivors)[step * graph->states + state];
        for (size_t bit = 0; bit < bits; bit++)
            decided[(step - graph->lead_steps) * bits + bit] = branch >> (bits - 1 - bit) & 1;
        state = branch >> bits;
    }
}

const bxp_trellis_kernels bxp_trellis_reference = {detect, sweep_forward, viterbi};
