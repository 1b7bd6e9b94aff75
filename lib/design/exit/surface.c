#include "design/exit/surface.h"

#include <math.h>

#include "channel/noise.h"
#include "core/error.h"
#include "design/j.h"
#include "design/solve.h"
#include "link/link.h"

enum { BINS = BXP_SURFACE_LEVELS, FLAT_CURVE_BONUS = 8 };

/* Closer towards 1, where the curve of a recursive modulation turns up. */
static const double curve_priors[BXP_CURVE_POINTS] = {0,   0.1, 0.2,  0.3,  0.4,  0.5, 0.6,
                                                      0.7, 0.8, 0.88, 0.94, 0.98, 1};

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

static void detect(bxp_surface *surface, double prior, bxp_llr_tally *outputs)
{
    const size_t places = surface->probe.link->places;
    const uint8_t *bits = surface->probe.bits;
    const float sigma = (float)fmin(bxp_j_inverse(prior), 12), mean = sigma * sigma / 2;
    const float scale = (float)(1 / surface->step);
    const bxp_cf32 *noise = surface->noise;
    float *priors = surface->priors, *llrs = surface->probe.llrs;
    for (size_t i = 0; prior > 0 && i < places; i++)
        priors[i] =
            (float)(1 - 2 * bits[i]) * (mean + sigma * (i % 2 ? noise[i / 2].im : noise[i / 2].re));
    bxp_detector_run(surface->probe.link->detectors[0], prior > 0 ? priors : NULL, llrs);
    for (size_t i = 0; i < places; i++) {
        const size_t bin = (size_t)(int)(fabsf(llrs[i]) * scale + 0.5F);
        outputs->counts[BXP_MIN(bin, BINS - 1)][(llrs[i] < 0) != bits[i]]++;
    }
}

/* From how often each magnitude is wrong, so it holds for LLRs that overstate themselves too. */
static double information_in(const bxp_llr_tally *outputs, double samples)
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
static double bhattacharyya_of(const bxp_llr_tally *outputs, double samples, double step)
{
    double sum = 0;
    for (size_t bin = 0; bin < BINS; bin++)
        sum += ((double)outputs->counts[bin][0] + outputs->counts[bin][1]) /
               cosh((double)bin * step / 2);
    return sum / samples;
}

/* The points past `count` repeat the last one. */
static void measure(bxp_surface *surface, double snr_db, const double *priors, size_t count,
                    size_t frames, bxp_surface_row *row)
{
    *row = (bxp_surface_row){0};
    for (size_t frame = 0; frame < frames && load_frame(surface, snr_db, frame); frame++)
        for (size_t i = 0; i < count; i++)
            detect(surface, priors[i], &row->outputs[i]);
    const double samples = (double)frames * (double)surface->probe.link->places;
    for (size_t i = 0; i < BXP_CURVE_POINTS; i++) {
        if (i >= count)
            row->outputs[i] = row->outputs[count - 1];
        row->curve.information[i] = information_in(&row->outputs[i], samples);
    }
    row->curve.bhattacharyya = bhattacharyya_of(&row->outputs[count - 1], samples, surface->step);
    row->known = !surface->fault.status;
}

static bool uses_priors(const bxp_surface *surface)
{
    return surface->probe.link->detectors[0]->uses_priors;
}

static size_t frames_of_a_row(const bxp_surface *surface)
{
    return surface->frames * (uses_priors(surface) ? 1 : FLAT_CURVE_BONUS);
}

bxp_detector_curve bxp_surface_measure(bxp_surface *surface, double snr_db, const double *priors,
                                       size_t count)
{
    bxp_surface_row row;
    measure(surface, snr_db, priors, uses_priors(surface) ? count : 1, frames_of_a_row(surface),
            &row);
    return row.curve;
}

/* Gives the row below an SNR, with the next one known too, and how far it is towards that. */
static const bxp_surface_row *rows_around(bxp_surface *surface, double snr_db, double *share)
{
    snr_db = fmin(fmax(snr_db, BXP_LEAST_SNR_DB), BXP_MOST_SNR_DB - 1e-9);
    const int whole = (int)floor(snr_db);
    bxp_surface_row *rows = &surface->rows[whole - BXP_LEAST_SNR_DB];
    for (int i = 0; i < 2; i++)
        if (!rows[i].known)
            measure(surface, whole + i, curve_priors, surface->feedback ? BXP_CURVE_POINTS : 1,
                    frames_of_a_row(surface), &rows[i]);
    *share = snr_db - whole;
    return rows;
}

static double geometric_mix(double low, double high, double share)
{
    return pow(low, 1 - share) * pow(high, share);
}

/* The logarithm of sigma is linear in the SNR on a Gaussian channel, and nearly so on others. */
bxp_detector_curve bxp_surface_curve(bxp_surface *surface, double snr_db)
{
    double share;
    const bxp_surface_row *rows = rows_around(surface, snr_db, &share);
    const bxp_detector_curve *low = &rows[0].curve, *high = &rows[1].curve;
    bxp_detector_curve curve;
    curve.bhattacharyya = geometric_mix(low->bhattacharyya, high->bhattacharyya, share);
    for (size_t i = 0; i < BXP_CURVE_POINTS; i++)
        curve.information[i] = bxp_j(geometric_mix(bxp_j_inverse(low->information[i]),
                                                   bxp_j_inverse(high->information[i]), share));
    return curve;
}

static size_t point_below(double prior, double *share)
{
    size_t i = (size_t)(BXP_MIN(BXP_MAX(prior, 0), 0.8) * 10);
    while (i + 2 < BXP_CURVE_POINTS && prior > curve_priors[i + 1])
        i++;
    *share = (prior - curve_priors[i]) / (curve_priors[i + 1] - curve_priors[i]);
    return i;
}

double bxp_curve_at(const bxp_detector_curve *curve, double prior)
{
    double share;
    const double *information = &curve->information[point_below(prior, &share)];
    return information[0] + share * (information[1] - information[0]);
}

void bxp_surface_density(bxp_surface *surface, double snr_db, double prior, double *pmf)
{
    double up, across;
    const bxp_surface_row *rows = rows_around(surface, snr_db, &up);
    const size_t point = point_below(prior, &across);
    const double samples = (double)frames_of_a_row(surface) * (double)surface->probe.link->places;
    for (int level = 1 - BINS; level < BINS; level++)
        pmf[level] = 0;
    for (size_t corner = 0; corner < 4; corner++) {
        const bxp_llr_tally *outputs = &rows[corner / 2].outputs[point + corner % 2];
        const double weight =
            (corner / 2 ? up : 1 - up) * (corner % 2 ? across : 1 - across) / samples;
        for (int level = 0; level < BINS; level++) {
            pmf[level] += weight * outputs->counts[level][0];
            pmf[-level] += weight * outputs->counts[level][1];
        }
    }
}

typedef struct guess {
    bxp_surface *surface;
    double rate;
} guess;

static double excess_area(void *context, double snr_db)
{
    const guess *g = context;
    const double middle = g->surface->feedback ? 0.5 : 0;
    bxp_surface_row row;
    measure(g->surface, snr_db, &middle, 1, 2, &row);
    return row.curve.information[0] - g->rate;
}

double bxp_surface_guess(bxp_surface *surface, double rate)
{
    const bxp_interval range = {bxp_to_db(rate), 2, BXP_LEAST_SNR_DB, BXP_MOST_SNR_DB, 0.1};
    return fmax(bxp_find_root(excess_area, &(guess){surface, rate}, range), BXP_LEAST_SNR_DB);
}
