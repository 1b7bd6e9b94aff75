/* The detector for space-time codes and pilots. It estimates the channel if it must, forms the
 * equivalent one, and leaves the LLRs to the MIMO core, the demapper or the user's detector. */
#include <string.h>

#include "core/error.h"
#include "detect/detector.h"
#include "detect/space_time/equivalent.h"
#include "detect/space_time/estimator.h"

enum { MAX_STEPS = 100 };

typedef struct receiver {
    bxp_equivalent equivalent;
    size_t max_blocks, blocks;
    bxp_mimo *core;      /* NULL with a custom detector */
    bxp_detector *inner; /* that detector, or the demapper of an orthogonal code, or NULL */
    bool uses_inner;     /* on this frame */
    bxp_cf32 *estimates; /* NULL if the observation tells the channel */
    unsigned steps;      /* of EM in each pass */
    bxp_mimo_moments moments;
} receiver;

static bxp_status load_blocks(bxp_detector *detector, bxp_error *error)
{
    receiver *self = detector->state;
    bxp_observation frame = detector->observation;
    if (self->estimates) {
        frame.channel = self->estimates;
        frame.channel_span = detector->modulator->lead_period;
    }
    bxp_equivalent *equivalent = &self->equivalent;
    bxp_equivalent_build(equivalent, &frame, self->blocks);
    self->uses_inner = !self->core || (self->inner && equivalent->steady);
    if (!self->core)
        return bxp_detector_load(self->inner, &equivalent->blocks, error);
    if (!self->uses_inner) {
        bxp_mimo_load(self->core, &equivalent->blocks);
        return BXP_OK;
    }
    bxp_equivalent_combine(equivalent);
    return bxp_detector_load(self->inner, &equivalent->symbols, error);
}

static void estimate(bxp_detector *detector, const bxp_mimo_moments *moments)
{
    const receiver *self = detector->state;
    bxp_estimate_channel(detector->modulator, detector->receive_antennas, &detector->observation,
                         self->blocks, moments, self->estimates);
}

static bxp_status load(bxp_detector *detector, bxp_error *error)
{
    receiver *self = detector->state;
    self->blocks = bxp_detector_bits(detector, detector->observation.vectors) /
                   detector->modulator->block_bits;
    if (self->estimates)
        estimate(detector, NULL);
    return self->blocks ? load_blocks(detector, error) : BXP_OK;
}

/* For a detector that gives only LLRs: a block's bits are taken as independent. */
static void find_moments(const bxp_detector *detector, const float *posteriors)
{
    const receiver *self = detector->state;
    const bxp_constellation *constellation = &detector->modulator->constellation;
    const size_t symbols = self->equivalent.code->symbols, axes = 2 * symbols;
    const float shares[2] = {constellation->bits > 1 ? 0.5F : 1,
                             constellation->bits > 1 ? 0.5F : 0};
    float *products = self->moments.products;
    for (size_t block = 0; block < self->blocks; block++) {
        bxp_cf32 *means = self->moments.means + block * symbols;
        float variances[BXP_DISPERSION_LIMIT];
        bxp_constellation_expect(constellation, posteriors + block * symbols * constellation->bits,
                                 symbols, means, variances);
        const float *x = (const float *)means;
        for (size_t i = 0; i < axes; i++, products += axes) {
            for (size_t j = 0; j < axes; j++)
                products[j] = x[i] * x[j];
            products[i] += shares[i % 2] * variances[i / 2];
        }
    }
}

static void detect(bxp_detector *detector, const float *priors, float *llrs, bool with_moments)
{
    const receiver *self = detector->state;
    if (!self->uses_inner) {
        bxp_mimo_run(self->core, priors, llrs, with_moments ? &self->moments : NULL);
        return;
    }
    bxp_detector_run(self->inner, priors, llrs);
    if (!with_moments)
        return;
    for (size_t i = 0; priors && i < self->blocks * detector->modulator->block_bits; i++)
        llrs[i] += priors[i];
    find_moments(detector, llrs);
}

static void run(bxp_detector *detector, const float *priors, float *extrinsic)
{
    const receiver *self = detector->state;
    if (!self->blocks)
        return;
    for (unsigned step = 0; step < self->steps; step++) {
        detect(detector, priors, extrinsic, true);
        estimate(detector, &self->moments);
        /* A custom detector that refuses the new estimate leaves the LLRs of the old one. */
        if (load_blocks(detector, NULL) != BXP_OK)
            return;
    }
    detect(detector, priors, extrinsic, false);
}

static void release(bxp_detector *detector)
{
    const receiver *self = detector->state;
    bxp_detector_destroy(self->inner);
}

bxp_status bxp_estimator_parse(const char *text, bool has_pilots, bool *estimates, unsigned *steps,
                               bxp_error *error)
{
    bxp_spec spec;
    const char *usual = has_pilots ? "em" : "known";
    if (bxp_spec_parse(&spec, "estimator", text && *text ? text : usual, error) != BXP_OK)
        return spec.fault.status;
    const bool iterates = strcmp(spec.name, "em") == 0;
    *estimates = iterates || strcmp(spec.name, "ls") == 0;
    *steps = iterates ? (unsigned)bxp_spec_integer(&spec, BXP_SPEC_BARE, 1, 1, MAX_STEPS) : 0;
    if (!*estimates && strcmp(spec.name, "known") != 0)
        bxp_spec_reject(&spec, "it must be known, ls, em or em:STEPS");
    if (*estimates && !has_pilots)
        bxp_spec_reject(&spec, "it needs pilots");
    return bxp_spec_finish(&spec, error);
}

static bxp_status check_channel(const bxp_detector *detector, bxp_error *error)
{
    if (detector->channel.binary || detector->channel.memory == BXP_MEMORY_ISI)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "space-time codes and pilots need a flat channel, not a binary one or isi");
    if (detector->channel.memory != BXP_MEMORY_NONE && !detector->estimates_channel)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "this channel hides its phase: use pilots with the estimator ls or em, or "
                        "add known=yes to the channel");
    return BXP_OK;
}

/* A detector of `streams` symbols in `rows` samples, which knows nothing of codes or pilots. */
static bxp_status create_inner(receiver *self, bxp_detector_settings settings, size_t streams,
                               size_t rows, bxp_error *error)
{
    settings.stbc = settings.pilots = settings.estimator = settings.channel = NULL;
    settings.transmit_antennas = (unsigned)streams;
    settings.receive_antennas = (unsigned)rows;
    settings.max_vectors = self->max_blocks * self->equivalent.code->symbols / streams;
    bxp_error fault;
    self->inner = bxp_detector_create(&settings, &fault);
    return self->inner ? BXP_OK : bxp_fail(error, fault.status, "%s", fault.message);
}

static bxp_status init_custom(receiver *self, const bxp_detector_settings *settings,
                              bxp_error *error)
{
    const bxp_equivalent *equivalent = &self->equivalent;
    if (equivalent->code->widely_linear || equivalent->rows > BXP_MAX_ANTENNAS)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "a custom detector needs a space-time code with at most %d samples in a "
                        "block, and no channel use that mixes symbols and their conjugates",
                        BXP_MAX_ANTENNAS);
    return create_inner(self, *settings, equivalent->code->symbols, equivalent->rows, error);
}

static bxp_status init_built_in(bxp_detector *detector, const bxp_detector_settings *settings,
                                bxp_error *error)
{
    receiver *self = detector->state;
    const bxp_dispersion *code = self->equivalent.code;
    const bxp_mimo_model model = {&detector->modulator->constellation, code->symbols,
                                  (unsigned)self->equivalent.rows, code->widely_linear,
                                  self->max_blocks};
    bxp_spec spec;
    if (bxp_spec_parse(&spec, "detector", settings->detector ? settings->detector : "", error))
        return spec.fault.status;
    self->core = bxp_mimo_create(&model, &spec, &detector->pool);
    const bxp_status status =
        detector->pool.failed ? bxp_fail_memory(error) : bxp_spec_finish(&spec, error);
    const bool demaps =
        !*spec.name || strcmp(spec.name, "app") == 0 || strcmp(spec.name, "max-log") == 0;
    return status == BXP_OK && code->orthogonal && demaps
               ? create_inner(self, *settings, 1, 1, error)
               : status;
}

static void allocate(bxp_detector *detector)
{
    receiver *self = detector->state;
    const bxp_modulator *modulator = detector->modulator;
    bxp_pool *pool = &detector->pool;
    const size_t blocks = self->max_blocks =
        BXP_MAX(bxp_detector_bits(detector, detector->max_vectors) / modulator->block_bits, 1);
    bxp_equivalent_init(&self->equivalent, modulator, detector->receive_antennas, blocks, pool);
    if (detector->estimates_channel)
        self->estimates = bxp_pool_allocate(
            pool, bxp_divide_up(blocks, bxp_modulator_run(modulator, blocks)),
            (size_t)modulator->antennas * detector->receive_antennas * sizeof(bxp_cf32));
    const size_t symbols = self->steps ? self->equivalent.code->symbols : 0;
    self->moments.means = bxp_pool_allocate(pool, blocks * symbols, sizeof(bxp_cf32));
    self->moments.products = bxp_pool_allocate(pool, blocks * 4 * symbols * symbols, sizeof(float));
}

bxp_status bxp_space_time_detector_init(bxp_detector *detector,
                                        const bxp_detector_settings *settings, unsigned steps,
                                        bxp_error *error)
{
    static const bxp_detector_kind kind = {"space-time", .load = load, .run = run,
                                           .release = release};
    if (check_channel(detector, error) != BXP_OK)
        return BXP_ERROR_INVALID;
    receiver *self = detector->state = bxp_pool_allocate(&detector->pool, 1, sizeof *self);
    if (!self)
        return bxp_fail_memory(error);
    detector->kind = &kind;
    self->steps = steps;
    allocate(detector);
    if (detector->pool.failed)
        return bxp_fail_memory(error);
    const bxp_status status = settings->custom ? init_custom(self, settings, error)
                                               : init_built_in(detector, settings, error);
    /* Separate QPSK symbols gain from feedback only where the channel changes within a block. */
    const bool pays = steps || !self->inner || self->inner->uses_priors;
    detector->uses_priors = pays || (self->core && self->equivalent.code->symbols > 1);
    detector->period = pays ? BXP_USUAL_DETECTOR_PERIOD : 0;
    return status;
}
