/* Finite-memory detection of differential PSK: each sample is judged given only the `order` before
 * it. The state is the last order - 1 labels, and no phase is quantised. For phase noise the phase
 * is taken as constant over those samples; for fading the gain is predicted from them. */
#include <math.h>

#include "detect/trellis/detectors.h"

enum { MAX_ORDER = 12, USUAL_BRANCH_BITS = 6, OVERLAP = 24 };

static const double LEAST_NOISE = 1e-4; /* keeps the predictor well conditioned */

typedef struct finite_memory {
    bxp_trellis_detector base;
    bxp_cf32 *symbols; /* the points before any filter */
    double designed_n0;
} finite_memory;

static bool suits(const bxp_detector *detector)
{
    return bxp_trellis_detector_suits_flat(detector) &&
           !bxp_differential_of(detector->modulator)->inner_bits;
}

/* A branch's number is its labels, oldest first. */
static void fill_branches(const bxp_differential *encoder, bxp_trellis_graph *graph,
                          bxp_cf32 *symbols)
{
    const unsigned order = graph->span - 1, last_label = (1U << encoder->bits) - 1;
    for (uint32_t branch = 0; branch < graph->outputs; branch++) {
        graph->next_state[branch] = branch % graph->states;
        graph->output_of[branch] = branch;
        for (unsigned d = 0, symbol = 0; d <= order; d++) {
            if (d)
                symbol =
                    encoder->follows[symbol][branch >> (order - d) * encoder->bits & last_label];
            const size_t index = branch * graph->span + d;
            graph->points[index] = symbols[index] = encoder->points[symbol];
        }
    }
}

static void init(bxp_detector *detector, bxp_spec *spec)
{
    finite_memory *self = bxp_trellis_detector_begin(detector, sizeof *self);
    if (!self)
        return;
    bxp_trellis_detector_assume(detector, spec);
    const bxp_differential *encoder = bxp_differential_of(detector->modulator);
    const unsigned order = bxp_trellis_detector_count(
        spec, "order", USUAL_BRANCH_BITS / encoder->bits, MAX_ORDER / encoder->bits);
    bxp_trellis_detector_limit_snr(detector, spec, order);
    const bool fades = self->base.assumed.memory == BXP_MEMORY_FADING;
    bxp_trellis_graph graph = {.states = 1U << (order - 1) * encoder->bits,
                               .input_bits = encoder->bits,
                               .end_state = BXP_TRELLIS_ANY_STATE,
                               .lead_steps = 1,
                               .metric = fades ? BXP_METRIC_PREDICTION : BXP_METRIC_ENVELOPE,
                               .outputs = 1U << order * encoder->bits,
                               .span = order + 1,
                               .advance = 1};
    self->symbols =
        bxp_pool_allocate(&detector->pool, graph.outputs * graph.span, sizeof(bxp_cf32));
    if (!bxp_trellis_graph_allocate(&graph, &detector->pool))
        return;
    fill_branches(encoder, &graph, self->symbols);
    bxp_trellis_detector_finish(detector, spec, &graph, OVERLAP);
}

/* Levinson's recursion for Clarke fading in noise. filter[i] weighs the sample i back, and
 * filter[0] is 1. Gives the variance of the prediction's error. */
static double design_predictor(double doppler, double n0, unsigned order, double *filter)
{
    double variance = 1 + n0;
    filter[0] = 1;
    for (unsigned length = 1; length <= order; length++) {
        double residue = 0, before[MAX_ORDER + 1] = {0};
        for (unsigned i = 0; i < length; i++) {
            residue += filter[i] * j0(2 * M_PI * doppler * (length - i));
            before[i] = filter[i];
        }
        const double reflection = -residue / variance;
        for (unsigned i = 0; i <= length; i++)
            filter[i] = before[i] + reflection * before[length - i];
        variance *= 1 - reflection * reflection;
    }
    return variance;
}

static double mean_noise(const bxp_trellis_frame *frame)
{
    double precision = frame->precisions ? 0 : frame->precision;
    for (size_t i = 0; frame->precisions && i < frame->steps; i++)
        precision += frame->precisions[i] / (double)frame->steps;
    return fmax(1 / fmax(precision, 1e-30), LEAST_NOISE);
}

static void fit_predictor(finite_memory *self, double n0)
{
    const bxp_trellis_graph *graph = &self->base.engine.graph;
    const unsigned order = graph->span - 1;
    double filter[MAX_ORDER + 1];
    const double scale = 1 / sqrt(design_predictor(self->base.assumed.doppler, n0, order, filter));
    for (size_t i = 0; i < (size_t)graph->outputs * graph->span; i++) {
        const float weight = (float)(scale * filter[order - i % graph->span]);
        graph->points[i] = (bxp_cf32){weight * self->symbols[i].re, weight * self->symbols[i].im};
    }
    self->designed_n0 = n0;
}

static void run(bxp_detector *detector, const float *priors, float *extrinsic)
{
    finite_memory *self = detector->state;
    bxp_trellis_engine *engine = &self->base.engine;
    const bxp_trellis_frame frame = bxp_trellis_detector_frame(detector, priors);
    if (engine->graph.metric == BXP_METRIC_PREDICTION) {
        const double n0 = mean_noise(&frame);
        if (n0 != self->designed_n0)
            fit_predictor(self, n0);
    }
    engine->kernels->detect(engine, &frame, extrinsic);
}

const bxp_detector_kind bxp_finite_memory_detector = {"finite-memory",           suits, init,
                                                      bxp_trellis_detector_load, run,   NULL};
