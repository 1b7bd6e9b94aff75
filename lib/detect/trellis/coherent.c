/* Detectors for a known channel: differential modulation, ISI, or both, by forward-backward or by
 * Viterbi. With ISI the state is the symbols in the filter. Real taps keep the axes of a square
 * QAM apart, so each axis then runs through a trellis with the square root of the states. */
#include <math.h>

#include "core/cf32.h"
#include "detect/trellis/cells.h"
#include "detect/trellis/detectors.h"

enum { SHORTEST_OVERLAP = 24, OVERLAP_A_TAP = 8 };

typedef struct coherent {
    bxp_trellis_detector base;
    /* The trellis starts with the filter full of symbol 0, and the channel with silence. These are
     * the echoes of those symbols, which the first samples lack. */
    bxp_cf32 missing[BXP_MAX_TAPS];
    bool splits_axes;
    bxp_cf32 *samples;
    float *axis_priors, *axis_llrs;
    uint8_t *decisions; /* for Viterbi, which gives each the size `confidence` */
    float confidence;
} coherent;

/* What goes through the filter: a constellation, one axis of it, or a differential encoder's. */
typedef struct alphabet {
    unsigned bits;
    bxp_cf32 points[1 << BXP_MAX_SYMBOL_BITS];
    const bxp_differential *encoder;
} alphabet;

static bool suits_isi(const bxp_detector *detector)
{
    const bxp_modulator *modulator = detector->modulator;
    return detector->channel.memory == BXP_MEMORY_ISI && modulator->antennas == 1 &&
           (modulator->kind == &bxp_memoryless_modulator || bxp_differential_of(modulator));
}

static bool suits_either(const bxp_detector *detector)
{
    return suits_isi(detector) || bxp_trellis_detector_suits_flat(detector);
}

static bool has_real_taps(const bxp_channel_traits *channel)
{
    for (size_t i = 0; i < channel->tap_count; i++)
        if (channel->taps[i].im != 0)
            return false;
    return true;
}

static alphabet choose_alphabet(const bxp_detector *detector, coherent *self)
{
    const bxp_constellation *constellation = &detector->modulator->constellation;
    alphabet sent = {constellation->bits, .encoder = bxp_differential_of(detector->modulator)};
    self->splits_axes =
        !sent.encoder && constellation->axis_bits && has_real_taps(&detector->channel);
    if (self->splits_axes)
        sent.bits = constellation->axis_bits;
    for (unsigned i = 0; i < 1U << sent.bits; i++)
        sent.points[i] = self->splits_axes ? (bxp_cf32){constellation->levels[i], 0}
                         : sent.encoder    ? sent.encoder->points[i]
                                           : constellation->points[i];
    return sent;
}

/* `symbols` holds the newest in its lowest bits. */
static bxp_cf32 filter(const alphabet *sent, const bxp_cf32 *taps, size_t count, uint32_t symbols)
{
    bxp_cf32 sum = {0, 0};
    for (size_t i = 0; i < count; i++, symbols >>= sent->bits) {
        const bxp_cf32 echo =
            bxp_product(taps[i], sent->points[symbols & ((1U << sent->bits) - 1)]);
        sum = (bxp_cf32){sum.re + echo.re, sum.im + echo.im};
    }
    return sum;
}

static void fill_branches(const alphabet *sent, const bxp_channel_traits *channel,
                          bxp_trellis_graph *graph)
{
    const uint32_t last = (1U << sent->bits) - 1;
    for (uint32_t branch = 0; branch < graph->outputs; branch++) {
        const uint32_t label = branch & last, newest = branch >> sent->bits & last;
        const uint32_t symbols =
            sent->encoder ? branch - label + sent->encoder->follows[newest][label] : branch;
        graph->next_state[branch] = symbols % graph->states;
        graph->output_of[branch] = branch;
        graph->points[branch] = filter(sent, channel->taps, channel->tap_count, symbols);
    }
}

static void build_equaliser(bxp_detector *detector, bxp_spec *spec, bxp_trellis_graph *graph)
{
    coherent *self = detector->state;
    const bxp_channel_traits *channel = &detector->channel;
    const alphabet sent = choose_alphabet(detector, self);
    const size_t memory = BXP_MAX(channel->tap_count - 1, sent.encoder ? 1U : 0);
    const double states = exp2((double)(memory * sent.bits));
    const int most = BXP_MIN(BXP_TRELLIS_MAX_STATES, BXP_TRELLIS_MAX_BRANCHES >> sent.bits);
    if (states > most) {
        bxp_spec_reject(spec, "%zu taps need %.6g states with this modulation, but the most is %d",
                        channel->tap_count, states, most);
        return;
    }
    *graph = (bxp_trellis_graph){.states = (uint32_t)states,
                                 .input_bits = sent.bits,
                                 .end_state = BXP_TRELLIS_ANY_STATE,
                                 .lead_steps = detector->modulator->lead_vectors,
                                 .outputs = (uint32_t)states << sent.bits,
                                 .span = 1,
                                 .advance = 1};
    if (bxp_trellis_graph_allocate(graph, &detector->pool))
        fill_branches(&sent, channel, graph);
    for (size_t i = 1; i < channel->tap_count; i++)
        self->missing[i - 1] = filter(&sent, channel->taps + i, channel->tap_count - i, 0);
    const size_t vectors = detector->max_vectors,
                 llrs = self->splits_axes ? vectors * sent.bits : 0;
    self->samples = bxp_pool_allocate(&detector->pool, vectors, sizeof *self->samples);
    self->axis_priors = bxp_pool_allocate(&detector->pool, llrs, sizeof(float));
    self->axis_llrs = bxp_pool_allocate(&detector->pool, llrs, sizeof(float));
}

static void init(bxp_detector *detector, bxp_spec *spec)
{
    coherent *self = bxp_trellis_detector_begin(detector, sizeof *self);
    if (!self)
        return;
    bxp_trellis_graph graph = {0};
    if (suits_isi(detector)) {
        build_equaliser(detector, spec, &graph);
    } else {
        const bxp_cells cell = {bxp_differential_of(detector->modulator), .phases = 1};
        bxp_cells_graph(&cell, &graph, &detector->pool);
        graph.start_state = 0;
    }
    if (detector->kind == &bxp_viterbi_detector) {
        self->confidence = (float)bxp_spec_number(spec, "llr", 3, 1e-3, BXP_LLR_LIMIT);
        self->decisions = bxp_pool_allocate(&detector->pool,
                                            bxp_detector_bits(detector, detector->max_vectors), 1);
        detector->uses_priors = false;
        detector->period = 0;
    }
    bxp_trellis_detector_finish(
        detector, spec, &graph,
        BXP_MAX(SHORTEST_OVERLAP, OVERLAP_A_TAP * detector->channel.tap_count));
}

static void run_engine(coherent *self, const bxp_trellis_frame *frame, float *extrinsic)
{
    bxp_trellis_engine *engine = &self->base.engine;
    if (!self->decisions) {
        engine->kernels->detect(engine, frame, extrinsic);
        return;
    }
    engine->kernels->viterbi(engine, frame, self->decisions);
    const size_t bits = (frame->steps - engine->graph.lead_steps) * engine->graph.input_bits;
    for (size_t i = 0; i < bits; i++)
        extrinsic[i] = self->decisions[i] ? -self->confidence : self->confidence;
}

/* The frame that the trellis expects: all of `whole`, or with split axes I for 0 and Q for 1. */
static bxp_trellis_frame prepare(const coherent *self, bxp_trellis_frame whole, unsigned axis)
{
    const bxp_cf32 turn = axis ? bxp_product(whole.turn, (bxp_cf32){0, -1}) : whole.turn;
    for (size_t i = 0; i < whole.steps; i++) {
        const bxp_cf32 z = bxp_product(whole.samples[i], turn);
        self->samples[i] = (bxp_cf32){z.re, self->splits_axes ? 0 : z.im};
    }
    for (size_t i = 0; i < BXP_MIN(whole.steps, BXP_MAX_TAPS); i++) {
        self->samples[i].re += self->missing[i].re;
        self->samples[i].im += self->missing[i].im;
    }
    whole.samples = self->samples;
    whole.turn = (bxp_cf32){1, 0};
    return whole;
}

/* A label's even bits set I, and its odd bits Q. */
static void run_axis(coherent *self, const bxp_trellis_frame *whole, unsigned axis,
                     float *extrinsic)
{
    const size_t bits = whole->steps * self->base.engine.graph.input_bits;
    bxp_trellis_frame frame = prepare(self, *whole, axis);
    for (size_t i = 0; whole->priors && i < bits; i++)
        self->axis_priors[i] = whole->priors[2 * i + axis];
    frame.priors = whole->priors ? self->axis_priors : NULL;
    run_engine(self, &frame, self->axis_llrs);
    for (size_t i = 0; i < bits; i++)
        extrinsic[2 * i + axis] = self->axis_llrs[i];
}

static void run(bxp_detector *detector, const float *priors, float *extrinsic)
{
    coherent *self = detector->state;
    bxp_trellis_frame frame = bxp_trellis_detector_frame(detector, self->decisions ? NULL : priors);
    if (self->splits_axes) {
        run_axis(self, &frame, 0, extrinsic);
        run_axis(self, &frame, 1, extrinsic);
        return;
    }
    if (self->samples)
        frame = prepare(self, frame, 0);
    run_engine(self, &frame, extrinsic);
}

const bxp_detector_kind bxp_coherent_detector = {
    "coherent", bxp_trellis_detector_suits_flat, init, bxp_trellis_detector_load, run, NULL};
const bxp_detector_kind bxp_equaliser = {"equaliser", suits_isi, init, bxp_trellis_detector_load,
                                         run,         NULL};
const bxp_detector_kind bxp_viterbi_detector = {
    "viterbi", suits_either, init, bxp_trellis_detector_load, run, NULL};
