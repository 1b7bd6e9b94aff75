/* Differential modulation under one unknown phase for the whole frame. A forward sweep weighs each
 * quantised phase, and the coherent outputs of those that matter are added. */
#include "core/cf32.h"
#include "core/simd.h"
#include "detect/trellis/cells.h"
#include "detect/trellis/detectors.h"

enum { MAX_PHASES = 64, OVERLAP = 24 };

static const double NEGLIGIBLE = 30; /* nats below the best phase */

typedef struct noncoherent {
    bxp_trellis_detector base;
    unsigned phases;
    bxp_cf32 turns[MAX_PHASES];
    float *odds[2]; /* of each bit's two values, without its prior */
} noncoherent;

static void init(bxp_detector *detector, bxp_spec *spec)
{
    noncoherent *self = bxp_trellis_detector_begin(detector, sizeof *self);
    const bxp_cells cell = {bxp_differential_of(detector->modulator), .phases = 1};
    bxp_trellis_graph graph;
    if (!self || !bxp_cells_graph(&cell, &graph, &detector->pool))
        return;
    bxp_trellis_detector_assume(detector, spec);
    self->phases = bxp_trellis_detector_count(spec, "phases", 8, MAX_PHASES);
    for (unsigned i = 0; i < self->phases; i++) {
        const double angle = 2 * M_PI * i / (self->phases * graph.states);
        self->turns[i] = (bxp_cf32){(float)cos(angle), (float)-sin(angle)};
    }
    for (int value = 0; value < 2; value++)
        self->odds[value] = bxp_pool_allocate(
            &detector->pool, bxp_detector_bits(detector, detector->max_vectors), sizeof(float));
    bxp_trellis_detector_finish(detector, spec, &graph, OVERLAP);
}

static bxp_trellis_frame turned(bxp_trellis_frame frame, bxp_cf32 turn)
{
    frame.turn = bxp_product(frame.turn, turn);
    return frame;
}

/* e^(llr/2), and its inverse. */
static void split_odds(vf32 llr, vf32 *zero, vf32 *one)
{
    *zero = vf_exp(0.5F * vf_clip(llr, BXP_TRELLIS_LLR_LIMIT));
    *one = 1 / *zero;
}

/* Adds weight times P(value | samples, phase) / P(value). */
static void add_phase(const noncoherent *self, float weight, const float *priors,
                      const float *extrinsic, size_t count)
{
    for (size_t i = 0; i < count; i += VF_LANES) {
        vf32 zero, one, prior_zero, prior_one;
        split_odds(vf_load_first(extrinsic + i, count - i), &zero, &one);
        split_odds(priors ? vf_load_first(priors + i, count - i) : vf_splat(0), &prior_zero,
                   &prior_one);
        const vf32 scale =
            weight * (prior_zero + prior_one) / (zero * prior_zero + one * prior_one);
        vf_store(self->odds[0] + i, vf_load(self->odds[0] + i) + scale * zero);
        vf_store(self->odds[1] + i, vf_load(self->odds[1] + i) + scale * one);
    }
}

static void run(bxp_detector *detector, const float *priors, float *extrinsic)
{
    noncoherent *self = detector->state;
    bxp_trellis_engine *engine = &self->base.engine;
    const bxp_trellis_frame frame = bxp_trellis_detector_frame(detector, priors);
    const size_t count = bxp_detector_bits(detector, frame.steps);
    double evidence[MAX_PHASES] = {0}, best = -INFINITY;
    for (unsigned i = 0; i < self->phases; i++) {
        const bxp_trellis_frame guess = turned(frame, self->turns[i]);
        evidence[i] = engine->kernels->evidence(engine, &guess);
        best = fmax(best, evidence[i]);
    }
    unsigned contenders = 0;
    for (unsigned i = 0; i < self->phases; i++)
        contenders += best - evidence[i] <= NEGLIGIBLE;
    for (int value = 0; contenders > 1 && value < 2; value++)
        memset(self->odds[value], 0, bxp_round_up(count, VF_LANES) * sizeof(float));
    for (unsigned i = 0; i < self->phases; i++) {
        if (best - evidence[i] > NEGLIGIBLE)
            continue;
        const bxp_trellis_frame guess = turned(frame, self->turns[i]);
        engine->kernels->detect(engine, &guess, extrinsic);
        if (contenders > 1)
            add_phase(self, (float)exp(evidence[i] - best), priors, extrinsic, count);
    }
    for (size_t i = 0; contenders > 1 && i < count; i += VF_LANES)
        vf_store_first(extrinsic + i,
                       vf_log(vf_load(self->odds[0] + i) / vf_load(self->odds[1] + i)), count - i);
}

const bxp_detector_kind bxp_noncoherent_detector = {
    "noncoherent", bxp_trellis_detector_suits_flat, init, bxp_trellis_detector_load, run, NULL};
