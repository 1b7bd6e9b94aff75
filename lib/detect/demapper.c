/* The detector for one transmit antenna. Several receive antennas are combined in maximal ratio,
 * which loses nothing. */
#include "core/cpu.h"
#include "detect/demap.h"
#include "detect/detector.h"

enum { CHUNK = 256 }; /* vectors */

typedef struct demapper {
    const bxp_demap_kernels *kernels;
    bxp_demap_input input;
    bxp_cf32 *matched, *weights;
} demapper;

static bool suits(const bxp_detector *detector)
{
    const bxp_modulator *modulator = detector->modulator;
    return modulator->kind == &bxp_multilevel_modulator ||
           (modulator->kind == &bxp_memoryless_modulator && modulator->antennas == 1);
}

static void init(bxp_detector *detector, bxp_spec *spec)
{
    (void)spec;
    demapper *self = detector->state = bxp_pool_allocate(&detector->pool, 1, sizeof *self);
    if (!self)
        return;
    self->kernels =
        BXP_SIMD_PICK(bxp_simd_best(), &bxp_demap_portable, &bxp_demap_avx2, &bxp_demap_avx512);
    self->input.constellation = &detector->modulator->constellation;
    self->input.exact = detector->kind == &bxp_app_demapper;
    self->matched = bxp_pool_allocate(&detector->pool, detector->max_vectors, sizeof(bxp_cf32));
    self->weights = bxp_pool_allocate(&detector->pool, detector->max_vectors, sizeof(bxp_cf32));
    detector->uses_priors = !detector->modulator->bits_alike;
    detector->period = detector->uses_priors ? BXP_USUAL_DETECTOR_PERIOD : 0;
}

/* Adds one antenna's share to up to CHUNK vectors from `first` on. */
static void combine(bxp_detector *detector, size_t first, size_t count, size_t antenna)
{
    const bxp_observation *seen = &detector->observation;
    const demapper *self = detector->state;
    const size_t antennas = detector->receive_antennas;
    const size_t span = seen->channel_span ? seen->channel_span : seen->vectors;
    bxp_cf32 samples[CHUNK], gains[CHUNK];
    for (size_t i = 0, matrix = first / span, used = first % span; i < count; i++) {
        samples[i] = seen->samples[(first + i) * antennas + antenna];
        gains[i] = seen->channel[matrix * antennas + antenna];
        if (++used == span)
            matrix++, used = 0;
    }
    bxp_cf32 *matched = self->matched + first, *weights = self->weights + first;
    self->kernels->match(samples, gains, seen->n0, seen->n0_each ? seen->n0_each + first : NULL,
                         count, antenna ? samples : matched, antenna ? gains : weights);
    for (size_t i = 0; antenna && i < count; i++) {
        matched[i] = (bxp_cf32){matched[i].re + samples[i].re, matched[i].im + samples[i].im};
        weights[i].re = weights[i].im += gains[i].re;
    }
}

static bxp_status load(bxp_detector *detector, bxp_error *error)
{
    (void)error;
    const bxp_observation *seen = &detector->observation;
    demapper *self = detector->state;
    bxp_demap_input *input = &self->input;
    input->count = seen->vectors;
    if (!seen->channel && !seen->n0_each) {
        input->matched = seen->samples;
        input->weights = NULL;
        input->scale = seen->n0 >= 0 ? 1 / BXP_MAX(seen->n0, 1 / BXP_WEIGHT_LIMIT) : 0;
        return BXP_OK;
    }
    input->matched = self->matched;
    input->weights = self->weights;
    input->scale = 1;
    if (!seen->channel || (detector->receive_antennas == 1 && seen->channel_span == 1)) {
        self->kernels->match(seen->samples, seen->channel, seen->n0, seen->n0_each, seen->vectors,
                             self->matched, self->weights);
        return BXP_OK;
    }
    for (size_t first = 0; first < seen->vectors; first += CHUNK)
        for (size_t antenna = 0; antenna < detector->receive_antennas; antenna++)
            combine(detector, first, BXP_MIN(seen->vectors - first, CHUNK), antenna);
    return BXP_OK;
}

static void run(bxp_detector *detector, const float *priors, float *extrinsic)
{
    const demapper *self = detector->state;
    self->kernels->demap(&self->input, priors, extrinsic);
}

const bxp_detector_kind bxp_app_demapper = {"app", suits, init, load, run, NULL};
const bxp_detector_kind bxp_max_log_demapper = {"max-log", suits, init, load, run, NULL};
