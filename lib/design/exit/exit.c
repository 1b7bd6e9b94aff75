#include "design/exit/exit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include <boxplus/capacity.h>

#include "core/error.h"
#include "core/sized.h"
#include "design/density/erasure.h"
#include "design/solve.h"
#include "link/link.h"

enum { MOST_POINTS = 1001, MOST_ITERATIONS = 100000, LEAST_SAMPLES = 1000, MOST_SAMPLES = 1 << 28 };

void bxp_exit_defaults(bxp_exit_settings *settings, size_t size)
{
    const bxp_exit_settings defaults = {.ber = 1e-6, .samples = 1 << 19};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bxp_status check_settings(const bxp_exit_settings *settings, bxp_error *error)
{
    if (!(settings->ber >= 1e-12 && settings->ber <= 0.1))
        return bxp_fail(error, BXP_ERROR_INVALID, "the BER must be from 1e-12 to 0.1, not %g",
                        settings->ber);
    if (settings->samples < LEAST_SAMPLES || settings->samples > MOST_SAMPLES)
        return bxp_fail(error, BXP_ERROR_INVALID, "samples must be from %d to %d, not %llu",
                        LEAST_SAMPLES, MOST_SAMPLES, (unsigned long long)settings->samples);
    return BXP_OK;
}

/* These two have no one curve that all their bits share. */
static bxp_status check_modulation(const char *modulation, bxp_error *error)
{
    if (modulation && strncasecmp(modulation, "rcm", 3) == 0)
        return bxp_fail(error, BXP_ERROR_INVALID, "RCM has an analysis of its own: design rcm");
    if (modulation && strncasecmp(modulation, "mlc-", 4) == 0)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "multilevel coding has an analysis of its own: design multilevel");
    return BXP_OK;
}

static void take_schedule(bxp_exit *analysis, const bxp_link_settings *link)
{
    const bxp_detector *detector = analysis->surface.probe.link->detectors[0];
    const unsigned asked = link->detector_period;
    const bool once = link->detector_passes == 1 || (link->iterations && asked >= link->iterations);
    if (detector->uses_priors && !once)
        analysis->period = analysis->pace * (asked ? asked : detector->period);
    analysis->passes = link->detector_passes;
    analysis->surface.feedback = analysis->period != 0;
    analysis->grouped = link->interleaver && strcmp(link->interleaver, "degree") == 0;
}

bxp_exit *bxp_exit_create(const bxp_exit_settings *settings, bxp_error *error)
{
    bxp_exit_settings ours;
    bxp_link_settings link;
    bxp_exit_defaults(&ours, sizeof ours);
    bxp_link_defaults(&link, sizeof link);
    if (bxp_take_settings(&ours, sizeof ours, settings, error) ||
        bxp_take_settings(&link, sizeof link, ours.link, error) || check_settings(&ours, error))
        return NULL;
    /* A frame that fades as a whole has no threshold, and is best served by the ergodic design. */
    link.channel =
        ours.channel && !strcmp(ours.channel, "quasi-static") ? "rayleigh" : ours.channel;

    link.pilots = link.estimator = NULL;
    if (check_modulation(link.modulation, error))
        return NULL;

    bxp_exit *analysis = bxp_allocate(1, sizeof *analysis);
    if (!analysis) {
        bxp_fail_memory(error);
        return NULL;
    }
    bxp_joint_init(analysis, link.decoder);
    analysis->surface.step = analysis->grid.step;
    if (bxp_surface_init(&analysis->surface, &link, ours.samples, &analysis->pool, error)) {
        bxp_exit_destroy(analysis);
        return NULL;
    }
    bxp_j_tables_init(&analysis->j);
    analysis->ber = ours.ber;
    analysis->pace = ours.layered ? 2 : 1;
    analysis->limit_rate = NAN;
    take_schedule(analysis, &link);
    return analysis;
}

void bxp_exit_destroy(bxp_exit *analysis)
{
    if (!analysis)
        return;
    bxp_histogram_release(&analysis->surface.probe);
    bxp_grid_release(&analysis->grid);
    bxp_pool_free(&analysis->pool);
    free(analysis);
}

bxp_status bxp_exit_take_fault(bxp_exit *analysis, bxp_error *error)
{
    const bxp_status status = analysis->surface.fault.status;
    if (status != BXP_OK && error)
        *error = analysis->surface.fault;
    analysis->surface.fault.status = BXP_OK;
    return status;
}

bxp_status bxp_exit_require_snr(const bxp_exit *analysis, bxp_error *error)
{
    if (bxp_channel_is_binary(analysis->surface.probe.channel, NULL, NULL))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "a binary channel has no SNR to lower; a code for bpsk on awgn suits it");
    return BXP_OK;
}

double bxp_exit_limit(bxp_exit *analysis, double rate)
{
    const bxp_link_settings *link = &analysis->surface.probe.link->settings;
    if (rate != analysis->limit_rate &&
        bxp_link_limit(link, link->channel, rate, &analysis->limit_db, NULL))
        analysis->limit_db = NAN;
    analysis->limit_rate = rate;
    return analysis->limit_db;
}

typedef struct trial {
    bxp_exit *analysis;
    bxp_decoding_model *decodes;
    const bxp_ensemble *ensemble;
    unsigned iterations;
} trial;

static bool decodes_at(void *context, double snr_db)
{
    const trial *t = context;
    return t->decodes(t->analysis, t->ensemble, snr_db, t->iterations);
}

double bxp_exit_least_snr(bxp_exit *analysis, bxp_decoding_model *decodes,
                          const bxp_ensemble *ensemble, unsigned iterations, double guess_db,
                          double most_db)
{
    const bxp_interval range = {guess_db, 0.125, BXP_LEAST_SNR_DB, fmin(most_db, BXP_MOST_SNR_DB),
                                decodes == bxp_joint_decodes ? 0.004 : 0.001};
    return bxp_find_threshold(decodes_at, &(trial){analysis, decodes, ensemble, iterations}, range);
}

static bxp_status find_threshold(bxp_exit *analysis, bxp_decoding_model *decodes,
                                 const bxp_ensemble *ensemble, unsigned iterations, double *ebn0_db,
                                 bxp_error *error)
{
    if (iterations > MOST_ITERATIONS)
        return bxp_fail(error, BXP_ERROR_LIMIT, "iterations must be at most %d, not %u",
                        MOST_ITERATIONS, iterations);
    if (bxp_exit_require_snr(analysis, error))
        return BXP_ERROR_INVALID;
    if (analysis->grid.rule.min_sum && decodes == bxp_exit_decodes)
        return bxp_fail(
            error, BXP_ERROR_INVALID,
            "min-sum's messages are not Gaussian: its threshold needs the method joint, "
            "and an interleaver other than degree");
    const double guess_db = bxp_surface_guess(&analysis->surface, ensemble->rate) + 0.5;
    const unsigned flooding = iterations ? iterations * analysis->pace : BXP_ENDLESS_ITERATIONS;
    *ebn0_db = bxp_exit_least_snr(analysis, decodes, ensemble, flooding, guess_db, INFINITY) -
               bxp_to_db(ensemble->rate);
    const bxp_status status = bxp_exit_take_fault(analysis, error);
    if (status == BXP_OK && isinf(*ebn0_db))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "with this detector the code reaches a BER of %g at no SNR", analysis->ber);
    return status;
}

bxp_status bxp_exit_threshold(bxp_exit *analysis, const bxp_ensemble *ensemble, unsigned iterations,
                              double *ebn0_db, bxp_error *error)
{
    return find_threshold(analysis, bxp_exit_decodes, ensemble, iterations, ebn0_db, error);
}

bxp_status bxp_exit_joint_threshold(bxp_exit *analysis, const bxp_ensemble *ensemble,
                                    unsigned iterations, double *ebn0_db, bxp_error *error)
{
    return find_threshold(analysis, bxp_exit_best_model(analysis), ensemble, iterations, ebn0_db,
                          error);
}

typedef struct stability {
    bxp_surface *surface;
    const bxp_ensemble *ensemble;
} stability;

static bool is_stable_at(void *context, double snr_db)
{
    const stability *s = context;
    return bxp_error_growth(s->ensemble, bxp_surface_curve(s->surface, snr_db).bhattacharyya) <= 1;
}

double bxp_exit_stability(bxp_exit *analysis, const bxp_ensemble *ensemble)
{
    const double growth = bxp_error_growth(ensemble, 1);
    if (!(growth > 1))
        return isnan(growth) ? NAN : -INFINITY;
    const bxp_interval range = {bxp_surface_guess(&analysis->surface, ensemble->rate), 1,
                                BXP_LEAST_SNR_DB, BXP_MOST_SNR_DB, 0.001};
    const double snr_db =
        bxp_find_threshold(is_stable_at, &(stability){&analysis->surface, ensemble}, range);
    return bxp_exit_take_fault(analysis, NULL) ? NAN : snr_db - bxp_to_db(ensemble->rate);
}

static bxp_status find_snr(const bxp_ensemble *ensemble, double ebn0_db, double *snr_db,
                           bxp_error *error)
{
    const double offset = bxp_to_db(ensemble->rate);
    *snr_db = ebn0_db + offset;
    if (*snr_db >= BXP_LEAST_SNR_DB && *snr_db <= BXP_MOST_SNR_DB)
        return BXP_OK;
    return bxp_fail(error, BXP_ERROR_INVALID, "Eb/N0 must be from %.0f to %.0f dB, not %g",
                    ceil(BXP_LEAST_SNR_DB - offset), floor(BXP_MOST_SNR_DB - offset), ebn0_db);
}

bxp_status bxp_exit_chart(bxp_exit *analysis, const bxp_ensemble *ensemble, double ebn0_db,
                          bxp_exit_point *points, size_t size, size_t count, bxp_error *error)
{
    double snr_db;
    if (count < 2 || count > MOST_POINTS)
        return bxp_fail(error, BXP_ERROR_INVALID, "a chart has 2 to %d points, not %zu",
                        MOST_POINTS, count);
    if (find_snr(ensemble, ebn0_db, &snr_db, error))
        return BXP_ERROR_INVALID;
    const bxp_detector_curve curve = bxp_surface_curve(&analysis->surface, snr_db);
    for (size_t first = 0; first < count; first += BXP_CURVE_POINTS) {
        const size_t taken = BXP_MIN(count - first, BXP_CURVE_POINTS);
        double inputs[BXP_CURVE_POINTS];
        for (size_t i = 0; i < taken; i++)
            inputs[i] = (double)(first + i) / (double)(count - 1);
        const bxp_detector_curve outputs =
            bxp_surface_measure(&analysis->surface, snr_db, inputs, taken);
        for (size_t i = 0; i < taken; i++) {
            bxp_exit_point point = {inputs[i], .detector = outputs.information[i]};
            bxp_exit_respond(analysis, ensemble, &curve, &point);
            bxp_give_results((char *)points + (first + i) * size, size, &point, sizeof point);
        }
    }
    return bxp_exit_take_fault(analysis, error);
}

bxp_status bxp_exit_trace(bxp_exit *analysis, const bxp_ensemble *ensemble, double ebn0_db,
                          bxp_exit_step *steps, size_t size, size_t *count, bxp_error *error)
{
    double snr_db;
    if (find_snr(ensemble, ebn0_db, &snr_db, error))
        return BXP_ERROR_INVALID;
    const bxp_detector_curve curve = bxp_surface_curve(&analysis->surface, snr_db);
    *count = bxp_exit_follow(analysis, ensemble, &curve, steps, size, *count);
    return bxp_exit_take_fault(analysis, error);
}
