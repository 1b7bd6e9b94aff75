#include "design/exit/surface.h"

#include <math.h>

#include "channel/noise.h"
#include "core/error.h"
#include "design/j.h"
#include "design/solve.h"
#include "link/link.h"

enum { BINS = 128, BINS_PER_UNIT = 8, FLAT_CURVE_BONUS = 8 };

/* Closer towards 1, where the curve of a recursive modulation turns up. */
static const double curve_priors[BXP_CURVE_POINTS] = {0,   0.1, 0.2,  0.3,  0.4,  0.5, 0.6,
                                                      0.7, 0.8, 0.88, 0.94, 0.98, 1};

/* LLRs by magnitude, and by whether their sign is wrong. */
typedef struct tally {
    uint32_t counts[BINS][2];
} tally;

bxp_status bxp_surface_init(bxp_surface *surface, const bxp_link_settings *link, uint64_t samples,
                            bxp_pool *pool, bxp_error *error)
{
    const bxp_status status = bxp_histogram_init(&surface->probe, link, link->channel, pool, error);
    if (status != BXP_OK)
        return status;
    const size_t places = surface->probe.link->places;
    surface->frames = bxp_divide_up(samples, places);
    surface->noise = bxp_pool_allocate(pool, places / 2 + 1, sizeof *surface->noise);
    surface->priors = bxp_pool_allocate(pool, places, sizeof *surface->priors);
    return pool->failed ? bxp_fail_memory(error) : BXP_OK;
}

static bool load_frame(bxp_surface *surface, double snr_db, uint64_t frame)
{
    if (!surface->fault.status && surface->go_on && !surface->go_on(surface->context))
        bxp_fail(&surface->fault, BXP_ERROR_INVALID, "stopped before any code had been tried");
    if (surface->fault.status)
        return false;
    const bxp_histogram *probe = &surface->probe;
    const bxp_link *link = probe->link;
    const bxp_modulator *modulator = link->modulator;
    bxp_random random = bxp_random_seeded(1, ~frame); /* the channel takes `frame` */
    bxp_random_bits(&random, probe->bits, link->places);
    modulator->kind->map(modulator, probe->bits, link->places / modulator->block_bits,
                         probe->symbols);
    bxp_noise noise = {0};
    bxp_noise_init(&noise, &random);
    bxp_noise_add(&noise, NULL, link->places / 2 + 1, 2, surface->noise);

    const double energy =
        bxp_channel_energy(probe->channel) * (double)link->vectors / (double)link->places;
    bxp_channel_seek(probe->channel, frame);
    const bxp_observation *seen =
        bxp_channel_pass(probe->channel, probe->symbols, energy / bxp_from_db(snr_db));
    return bxp_detector_load(link->detectors[0], seen, &surface->fault) == BXP_OK;
}

static void detect(bxp_surface *surface, double prior, tally *outputs)
{
    const size_t places = surface->probe.link->places;
    const uint8_t *bits = surface->probe.bits;
    const float sigma = (float)fmin(bxp_j_inverse(prior), 12), mean = sigma * sigma / 2;
    const bxp_cf32 *noise = surface->noise;
    float *priors = surface->priors, *llrs = surface->probe.llrs;
    for (size_t i = 0; prior > 0 && i < places; i++)
        priors[i] =
            (float)(1 - 2 * bits[i]) * (mean + sigma * (i % 2 ? noise[i / 2].im : noise[i / 2].re));
    bxp_detector_run(surface->probe.link->detectors[0], prior > 0 ? priors : NULL, llrs);
    for (size_t i = 0; i < places; i++) {
        const size_t bin = (size_t)(int)(fabsf(llrs[i]) * BINS_PER_UNIT);
        outputs->counts[BXP_MIN(bin, BINS - 1)][(llrs[i] < 0) != bits[i]]++;
    }
}

/* From how often each magnitude is wrong, so it holds for LLRs that overstate themselves too. */
static double information_in(const tally *outputs, double samples)
{
    double loss = 0;
    for (size_t bin = 0; bin < BINS; bin++) {
        const double right = outputs->counts[bin][0], wrong = outputs->counts[bin][1];
        if (right > 0 && wrong > 0)
            loss += right * log2(1 + wrong / right) + wrong * log2(1 + right / wrong);
    }
    return 1 - loss / samples;
}

/* Here the LLRs are taken at their word, since large ones are too seldom wrong to count. */
static double bhattacharyya_of(const tally *outputs, double samples)
{
    double sum = 0;
    for (size_t bin = 0; bin < BINS; bin++)
        sum += ((double)outputs->counts[bin][0] + outputs->counts[bin][1]) /
               cosh(((double)bin + 0.5) / BINS_PER_UNIT / 2);
    return sum / samples;
}

static bxp_detector_curve measure(bxp_surface *surface, double snr_db, const double *priors,
                                  size_t count, size_t frames)
{
    tally outputs[BXP_CURVE_POINTS] = {0};
    for (size_t frame = 0; frame < frames && load_frame(surface, snr_db, frame); frame++)
        for (size_t i = 0; i < count; i++)
            detect(surface, priors[i], &outputs[i]);
    const double samples = (double)frames * (double)surface->probe.link->places;
    bxp_detector_curve curve = {.bhattacharyya = bhattacharyya_of(&outputs[count - 1], samples)};
    for (size_t i = 0; i < BXP_CURVE_POINTS; i++)
        curve.information[i] = information_in(&outputs[BXP_MIN(i, count - 1)], samples);
    return curve;
}

bxp_detector_curve bxp_surface_measure(bxp_surface *surface, double snr_db, const double *priors,
                                       size_t count)
{
    if (surface->probe.link->detectors[0]->uses_priors)
        return measure(surface, snr_db, priors, count, surface->frames);
    return measure(surface, snr_db, priors, 1, FLAT_CURVE_BONUS * surface->frames);
}

static const bxp_detector_curve *whole_curve(bxp_surface *surface, int snr_db)
{
    const int index = snr_db - BXP_LEAST_SNR_DB;
    if (!surface->known[index])
        surface->curves[index] = bxp_surface_measure(surface, snr_db, curve_priors,
                                                     surface->feedback ? BXP_CURVE_POINTS : 1);
    surface->known[index] = !surface->fault.status;
    return &surface->curves[index];
}

static double geometric_mix(double low, double high, double share)
{
    return pow(low, 1 - share) * pow(high, share);
}

/* The logarithm of sigma is linear in the SNR on a Gaussian channel, and nearly so on others. */
bxp_detector_curve bxp_surface_curve(bxp_surface *surface, double snr_db)
{
    snr_db = fmin(fmax(snr_db, BXP_LEAST_SNR_DB), BXP_MOST_SNR_DB - 1e-9);
    const double whole = floor(snr_db), share = snr_db - whole;
    const bxp_detector_curve *low = whole_curve(surface, (int)whole);
    const bxp_detector_curve *high = whole_curve(surface, (int)whole + 1);
    bxp_detector_curve curve;
    curve.bhattacharyya = geometric_mix(low->bhattacharyya, high->bhattacharyya, share);
    for (size_t i = 0; i < BXP_CURVE_POINTS; i++)
        curve.information[i] = bxp_j(geometric_mix(bxp_j_inverse(low->information[i]),
                                                   bxp_j_inverse(high->information[i]), share));
    return curve;
}

double bxp_curve_at(const bxp_detector_curve *curve, double prior)
{
    size_t i = (size_t)(BXP_MIN(BXP_MAX(prior, 0), 0.8) * 10);
    while (i + 2 < BXP_CURVE_POINTS && prior > curve_priors[i + 1])
        i++;
    const double share = (prior - curve_priors[i]) / (curve_priors[i + 1] - curve_priors[i]);
    return curve->information[i] + share * (curve->information[i + 1] - curve->information[i]);
}

typedef struct guess {
    bxp_surface *surface;
    double rate;
} guess;

static double excess_area(void *context, double snr_db)
{
    const guess *g = context;
    const double middle = g->surface->feedback ? 0.5 : 0;
    return measure(g->surface, snr_db, &middle, 1, 2).information[0] - g->rate;
}

double bxp_surface_guess(bxp_surface *surface, double rate)
{
    const bxp_interval range = {bxp_to_db(rate), 2, BXP_LEAST_SNR_DB, BXP_MOST_SNR_DB, 0.1};
    return fmax(bxp_find_root(excess_area, &(guess){surface, rate}, range), BXP_LEAST_SNR_DB);
}
