#include "detect/trellis/detectors.h"

#include <math.h>

enum { USUAL_PERIOD = 3 };

static const double USUAL_PHASE_NOISE = 5; /* degrees, where nothing says more */
static const double LEAST_MISMATCH = 1e-3;

const char *bxp_detector_for_memory(const bxp_detector *detector)
{
    const bxp_channel_traits *channel = &detector->channel;
    if (channel->memory == BXP_MEMORY_NONE)
        return "";
    if (channel->memory == BXP_MEMORY_ISI)
        return bxp_equaliser.name;
    if (!bxp_differential_of(detector->modulator))
        return NULL;
    const bool steady =
        channel->memory == BXP_MEMORY_PHASE && channel->phase_noise == 0 && channel->frequency == 0;
    return steady ? bxp_noncoherent_detector.name : bxp_markov_detector.name;
}

void *bxp_trellis_detector_begin(bxp_detector *detector, size_t size)
{
    bxp_trellis_detector *self = detector->state = bxp_pool_allocate(&detector->pool, 1, size);
    if (!self)
        return NULL;
    bxp_trellis_intake_init(&self->intake, detector->receive_antennas, detector->max_vectors,
                            &detector->pool);
    self->assumed = detector->channel;
    self->highest_precision = INFINITY;
    detector->state_is_scratch = true;
    detector->uses_priors = true;
    detector->period = USUAL_PERIOD;
    return self;
}

void bxp_trellis_detector_assume(bxp_detector *detector, bxp_spec *spec)
{
    static const char *const levels[] = {"given", "estimate", NULL};
    bxp_trellis_detector *self = detector->state;
    bxp_channel_traits *assumed = &self->assumed;
    if (detector->kind != &bxp_noncoherent_detector) {
        const bool noisy = bxp_spec_has(spec, "phase-noise"),
                   fading = bxp_spec_has(spec, "doppler");
        if (noisy && fading)
            bxp_spec_reject(spec, "give phase-noise or doppler, not both");
        if (assumed->memory == BXP_MEMORY_NONE || assumed->frequency != 0)
            assumed->phase_noise = assumed->phase_noise ? assumed->phase_noise : USUAL_PHASE_NOISE;
        if (noisy || fading)
            assumed->memory = noisy ? BXP_MEMORY_PHASE : BXP_MEMORY_FADING;
        assumed->phase_noise =
            bxp_spec_number(spec, "phase-noise", assumed->phase_noise, 0, BXP_MAX_PHASE_NOISE);
        assumed->doppler = bxp_spec_number(spec, "doppler", assumed->doppler, 0, BXP_MAX_DOPPLER);
    }
    self->estimates_level = bxp_spec_choice(spec, "level", false, levels);
    if (self->estimates_level && (assumed->memory == BXP_MEMORY_FADING ||
                                  bxp_differential_of(detector->modulator)->inner_bits))
        bxp_spec_reject(spec, "level=estimate needs a steady envelope: PSK without fading");
}

void bxp_trellis_detector_limit_snr(bxp_detector *detector, bxp_spec *spec, unsigned symbols)
{
    bxp_trellis_detector *self = detector->state;
    const double step =
        self->assumed.memory == BXP_MEMORY_FADING ? 0 : self->assumed.phase_noise * M_PI / 180;
    const double usual = -10 * log10(fmax(symbols * step * step, LEAST_MISMATCH));
    self->highest_precision =
        (float)pow(10, bxp_spec_number(spec, "max-snr", usual, -30, 120) / 10);
}

void bxp_trellis_detector_finish(bxp_detector *detector, bxp_spec *spec,
                                 const bxp_trellis_graph *graph, size_t usual_overlap)
{
    static const char *const engines[] = {"fast", "reference", NULL};
    const bxp_trellis_options options = {
        .max_steps = detector->max_vectors,
        .overlap =
            bxp_spec_integer(spec, "overlap", (int64_t)usual_overlap, 1, BXP_TRELLIS_MAX_OVERLAP),
        .reference = bxp_spec_choice(spec, "engine", false, engines),
        .viterbi = detector->kind == &bxp_viterbi_detector};
    if (!detector->pool.failed && spec->fault.status == BXP_OK)
        bxp_trellis_engine_init(&((bxp_trellis_detector *)detector->state)->engine, graph, &options,
                                &detector->pool);
}

unsigned bxp_trellis_detector_count(bxp_spec *spec, const char *key, unsigned fallback,
                                    unsigned most)
{
    const bool bare = bxp_spec_has(spec, BXP_SPEC_BARE);
    if (bxp_spec_has(spec, key) && bare)
        bxp_spec_reject(spec, "%s is given twice", key);
    return (unsigned)bxp_spec_integer(spec, bare ? BXP_SPEC_BARE : key, fallback, 1, most);
}

bxp_trellis_frame bxp_trellis_detector_frame(const bxp_detector *detector, const float *priors)
{
    const bxp_trellis_detector *self = detector->state;
    bxp_trellis_frame frame = bxp_trellis_take_in(&self->intake, &detector->observation);
    if (self->estimates_level)
        bxp_trellis_estimate_level(&frame);
    const float highest = self->highest_precision;
    frame.precision = BXP_MIN(frame.precision, highest);
    for (size_t i = 0; frame.precisions && highest < INFINITY && i < frame.steps; i++)
        self->intake.precisions[i] = BXP_MIN(frame.precisions[i], highest);
    frame.priors = priors;
    return frame;
}

bool bxp_trellis_detector_suits_flat(const bxp_detector *detector)
{
    return bxp_differential_of(detector->modulator) && detector->channel.memory != BXP_MEMORY_ISI;
}

bxp_status bxp_trellis_detector_load(bxp_detector *detector, bxp_error *error)
{
    (void)detector;
    (void)error;
    return BXP_OK;
}

void bxp_trellis_detector_run(bxp_detector *detector, const float *priors, float *extrinsic)
{
    bxp_trellis_detector *self = detector->state;
    const bxp_trellis_frame frame = bxp_trellis_detector_frame(detector, priors);
    self->engine.kernels->detect(&self->engine, &frame, extrinsic);
}
