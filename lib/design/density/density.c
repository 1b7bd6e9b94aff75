#include "design/density/density.h"

#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/sized.h"
#include "design/density/erasure.h"

static const double LEAST_DB = -10, MOST_DB = 60;

void bxp_density_defaults(bxp_density_settings *settings, size_t size)
{
    const bxp_density_settings defaults = {.ber = 1e-6, .iterations = 5000, .levels = 512};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bool is(const char *text, const char *name, bool by_default)
{
    return text ? strcmp(text, name) == 0 : by_default;
}

static bxp_status check_settings(const bxp_density_settings *settings, bxp_error *error)
{
    const unsigned levels = settings->levels;
    const char *method = settings->method;
    if (!is(method, "de", true) && !is(method, "ga", false) && !is(method, "ga2", false))
        return bxp_fail(error, BXP_ERROR_INVALID, "the method must be de, ga or ga2, not '%.60s'",
                        method);
    if (levels < 64 || levels > 4096 || (levels & (levels - 1)))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "levels must be a power of 2 from 64 to 4096, not %u", levels);
    if (!(settings->ber >= 1e-9 && settings->ber <= 0.1))
        return bxp_fail(error, BXP_ERROR_INVALID, "the BER must be from 1e-9 to 0.1, not %g",
                        settings->ber);
    if (settings->iterations == 0)
        return bxp_fail(error, BXP_ERROR_INVALID, "iterations must number at least 1, not 0");
    if (is(settings->channel, "quasi-static", false))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "a quasi-static channel has no threshold; its limit is the outage");
    return BXP_OK;
}

static bool has_gaussian_llrs(const bxp_link_settings *link, const char *channel)
{
    return is(channel, "awgn", true) && is(link->antennas, "1x1", true) && !link->custom_detector &&
           !link->stbc && !link->pilots && !link->estimator &&
           (is(link->modulation, "qpsk", true) || is(link->modulation, "bpsk", false)) &&
           (is(link->detector, "app", true) || is(link->detector, "max-log", false));
}

static bxp_status init_model(bxp_density *density, const bxp_density_settings *settings,
                             const bxp_link_settings *link, bxp_error *error)
{
    const bool gaussian_llrs = has_gaussian_llrs(link, settings->channel);
    bxp_check_rule rule;
    if (bxp_check_rule_read(&rule, link->decoder, error))
        return BXP_ERROR_INVALID;
    if (is(settings->method, "de", true)) {
        bxp_grid_init(&density->grid, settings->levels, &rule, &density->pool);
        density->evolution.model = &density->grid.model;
        return gaussian_llrs ? BXP_OK
                             : bxp_histogram_init(&density->histogram, link, settings->channel,
                                                  &density->pool, error);
    }
    if (rule.min_sum || !gaussian_llrs)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "method %s is for sum-product with BPSK or QPSK on AWGN; use de",
                        settings->method);
    bxp_gaussians_init(&density->gaussians, is(settings->method, "ga2", false));
    density->evolution.model = &density->gaussians.model;
    return BXP_OK;
}

static bxp_status init(bxp_density *density, const bxp_density_settings *given, bxp_error *error)
{
    bxp_density_settings settings;
    bxp_link_settings link;
    bxp_density_defaults(&settings, sizeof settings);
    bxp_link_defaults(&link, sizeof link);
    if (bxp_take_settings(&settings, sizeof settings, given, error) ||
        bxp_take_settings(&link, sizeof link, settings.link, error) ||
        check_settings(&settings, error) || init_model(density, &settings, &link, error))
        return BXP_ERROR_INVALID;
    density->ensemble = bxp_ensemble_create(link.code ? link.code : BXP_DEFAULT_CODE, error);
    if (!density->ensemble)
        return BXP_ERROR_INVALID;
    density->evolution.ber = settings.ber;
    density->evolution.iterations = settings.iterations;
    bxp_evolution_allocate(&density->evolution, density->ensemble->edge_types, &density->pool);
    return density->pool.failed ? bxp_fail_memory(error) : BXP_OK;
}

bxp_density *bxp_density_create(const bxp_density_settings *settings, bxp_error *error)
{
    bxp_density *density = bxp_allocate(1, sizeof *density);
    if (!density)
        bxp_fail_memory(error);
    else if (init(density, settings, error) == BXP_OK)
        return density;
    bxp_density_destroy(density);
    return NULL;
}

void bxp_density_destroy(bxp_density *density)
{
    if (!density)
        return;
    bxp_ensemble_destroy(density->ensemble);
    bxp_histogram_release(&density->histogram);
    bxp_grid_release(&density->grid);
    bxp_pool_free(&density->pool);
    free(density);
}

const bxp_ensemble *bxp_density_ensemble(const bxp_density *density)
{
    return density->ensemble;
}

bool bxp_density_set_degrees(bxp_density *density, const bxp_degrees *degrees)
{
    bxp_ensemble *ensemble = bxp_ensemble_of_degrees(degrees, &density->fault);
    if (ensemble) {
        bxp_ensemble_destroy(density->ensemble);
        density->ensemble = ensemble;
    }
    return ensemble;
}

static void measure_channel(bxp_density *density, double snr, double mismatch)
{
    bxp_grid *grid = &density->grid;
    bxp_histogram_measure(&density->histogram, snr, mismatch, grid, &density->fault);
    density->bhattacharyya = grid->pmf[0];
    for (int level = 1; level < grid->levels; level++)
        density->bhattacharyya += 2 * sqrt(grid->pmf[level] * grid->pmf[-level]);
    bxp_grid_take_channel(grid);
}

void bxp_density_set_channel(bxp_density *density, double ebn0_db, double mismatch_db)
{
    const double snr = density->ensemble->rate * bxp_from_db(ebn0_db);
    const double mismatch = bxp_from_db(mismatch_db);
    const double mean = density->gaussians.channel[0] = 4 * snr * mismatch;
    const double variance = density->gaussians.channel[1] = 2 * mean * mismatch;
    density->bhattacharyya = exp(-snr);
    if (!density->grid.levels)
        return;
    bxp_grid_set_scale(&density->grid, mismatch);
    if (density->histogram.link)
        measure_channel(density, snr, mismatch);
    else
        bxp_grid_set_gaussian(&density->grid, mean, variance);
}

static bool is_stable(const bxp_density *density)
{
    return !(bxp_error_growth(density->ensemble, density->bhattacharyya) > 1);
}

/* A target that is set high asks for that BER alone, even if a floor lies under it. */
bool bxp_density_succeeds(bxp_density *density, double ebn0_db, double mismatch_db)
{
    bxp_density_set_channel(density, ebn0_db, mismatch_db);
    return !density->fault.status && (density->evolution.ber > 1e-6 || is_stable(density)) &&
           bxp_evolution_succeeds(&density->evolution, density->ensemble);
}

/* One of the two is held, and the other is searched. */
typedef struct line {
    bxp_density *density;
    double held, sign;
} line;

static bool succeeds_at_snr(void *context, double ebn0_db)
{
    const line *l = context;
    return bxp_density_succeeds(l->density, ebn0_db, l->held);
}

static bool fails_at_mismatch(void *context, double size_db)
{
    const line *l = context;
    return !bxp_density_succeeds(l->density, l->held, l->sign * size_db);
}

static bool is_stable_at(void *context, double ebn0_db)
{
    bxp_density_set_channel(context, ebn0_db, 0);
    return is_stable(context);
}

double bxp_density_search(bxp_density *density, double mismatch_db, bxp_interval interval)
{
    return bxp_find_threshold(succeeds_at_snr, &(line){density, mismatch_db, 0}, interval);
}

bxp_status bxp_density_check(bxp_density *density, double ebn0_db, double mismatch_db,
                             bxp_error *error)
{
    const bxp_status status = density->fault.status;
    density->fault.status = BXP_OK;
    if (status != BXP_OK)
        return bxp_fail(error, status, "%s", density->fault.message);
    if (!(ebn0_db >= LEAST_DB && ebn0_db <= MOST_DB))
        return bxp_fail(error, BXP_ERROR_INVALID, "Eb/N0 must be from %g to %g dB, not %g",
                        LEAST_DB, MOST_DB, ebn0_db);
    if (!(fabs(mismatch_db) <= BXP_MOST_MISMATCH_DB))
        return bxp_fail(error, BXP_ERROR_INVALID, "the SNR mismatch must be within %g dB, not %g",
                        BXP_MOST_MISMATCH_DB, mismatch_db);
    if (mismatch_db != 0 && !density->grid.levels && !density->gaussians.two_moments)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "method ga cannot follow an SNR mismatch; use ga2 or de");
    return BXP_OK;
}

bxp_status bxp_density_threshold(bxp_density *density, double mismatch_db, double *ebn0_db,
                                 bxp_error *error)
{
    if (bxp_density_check(density, 0, mismatch_db, error))
        return BXP_ERROR_INVALID;
    *ebn0_db =
        bxp_density_search(density, mismatch_db, (bxp_interval){1, 0.5, LEAST_DB, MOST_DB, 0.002});
    const bxp_status status = bxp_density_check(density, 0, 0, error);
    if (status == BXP_OK && isinf(*ebn0_db))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "there is no threshold for a BER of %g from %g to %g dB",
                        density->evolution.ber, LEAST_DB, MOST_DB);
    return status;
}

double bxp_density_stability(bxp_density *density)
{
    if (isnan(bxp_error_growth(density->ensemble, 0)))
        return NAN;
    return bxp_find_threshold(is_stable_at, density, (bxp_interval){0, 1, -30, MOST_DB, 1e-4});
}

static double largest_mismatch(line *side)
{
    const bxp_interval sizes = {2, 2, 0, BXP_MOST_MISMATCH_DB, 0.01};
    return fmax(bxp_find_threshold(fails_at_mismatch, side, sizes) - sizes.tolerance, 0);
}

bxp_status bxp_density_tolerance(bxp_density *density, double ebn0_db, double *least_db,
                                 double *most_db, bxp_error *error)
{
    if (bxp_density_check(density, ebn0_db, BXP_MOST_MISMATCH_DB, error))
        return BXP_ERROR_INVALID;
    if (!bxp_density_succeeds(density, ebn0_db, 0) && !density->fault.status)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "%g dB is below the threshold, even with no mismatch", ebn0_db);
    *least_db = -largest_mismatch(&(line){density, ebn0_db, -1});
    *most_db = largest_mismatch(&(line){density, ebn0_db, 1});
    return bxp_density_check(density, 0, 0, error);
}
