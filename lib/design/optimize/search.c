#include "design/optimize/search.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "core/error.h"
#include "core/sized.h"
#include "design/solve.h"

enum {
    USUAL_Z = 64, /* which fills the decoder's vectors */
    USUAL_COLUMNS = 256,
    LEAST_Z = 16,
    MOST_Z = 8192,
    LEAST_COLUMNS = 128, /* fewer would round the degrees' shares too coarsely */
    MOST_COLUMNS = 2048,
    LEAST_N = 256,
    MOST_N = 1 << 20,
    LEAST_SIDE = 32, /* of information bits, and of parity bits */
    MOST_ITERATIONS = 100000,
};

static const double MOST_WASTE = 0.0015; /* the share of the bits that whole circulants may cost */
static const double HOPELESS_DB = 30;    /* above the guess */

void bxp_optimize_defaults(bxp_optimize_settings *settings, size_t size)
{
    const bxp_optimize_settings defaults = {
        .rate = 0.5, .iterations = 100, .max_degree_2 = NAN, .seed = 1};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

void bxp_code_search_print(char *code, const char *format, ...)
{
    const size_t length = strlen(code);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(code + length, sizeof((bxp_design){0}).code - length, format, arguments);
    va_end(arguments);
}

void bxp_code_search_print_profile(char *code, const bxp_profile *profile)
{
    const size_t length = strlen(code);
    bxp_profile_print(profile, code + length, sizeof((bxp_design){0}).code - length);
}

double bxp_code_search_score(bxp_code_search *search, const bxp_ensemble *ensemble, double bar_db)
{
    if (!ensemble)
        return INFINITY;
    const double start_db = isinf(bar_db) ? search->guess_db + 1 : bar_db;
    return bxp_exit_least_snr(search->analysis, search->model, ensemble, search->iterations,
                              start_db, fmin(bar_db, search->guess_db + HOPELESS_DB));
}

void bxp_code_search_offer(bxp_code_search *search, const char *code, double snr_db)
{
    if (!(snr_db < search->best_db) || search->analysis->surface.fault.status)
        return;
    search->best_db = snr_db;
    search->best.threshold_db = snr_db - bxp_to_db(search->best.rate);
    snprintf(search->best.code, sizeof search->best.code, "%s", code);
    search->analysis->surface.go_on = NULL; /* from now on a stop leaves a design to finish */
}

bool bxp_code_search_goes_on(bxp_code_search *search, double done)
{
    const bxp_optimize_settings *settings = &search->settings;
    if (settings->progress && !search->best.interrupted)
        search->best.interrupted = !settings->progress(
            settings->context, done, isinf(search->best_db) ? NULL : &search->best);
    return !search->best.interrupted && !search->analysis->surface.fault.status;
}

static bool measuring_goes_on(void *search)
{
    return bxp_code_search_goes_on(search, 0);
}

/* The number of circulants near the usual one that gives the rate most exactly. */
static size_t usual_length(double rate, size_t z)
{
    size_t best = 0;
    double least_miss = INFINITY;
    for (size_t columns = USUAL_COLUMNS; columns < 3 * USUAL_COLUMNS / 2; columns++) {
        const double blocks = (double)columns * rate, miss = fabs(blocks - round(blocks));
        if (miss < least_miss - 1e-6)
            best = columns, least_miss = miss;
    }
    return best * (z > 1 ? z : USUAL_Z);
}

static bool fits_circulants(size_t n, size_t k, size_t z)
{
    return (double)((n - k) % z + bxp_round_up(n, z) - n) <= MOST_WASTE * (double)n;
}

static unsigned choose_circulant(size_t n, size_t k)
{
    unsigned z = USUAL_Z;
    while (n / z > MOST_COLUMNS)
        z *= 2;
    while (z >= LEAST_Z && (n / z < LEAST_COLUMNS || !fits_circulants(n, k, z)))
        z /= 2;
    return z < LEAST_Z ? 1 : z;
}

static bxp_status settle_size(bxp_code_search *search, bxp_error *error)
{
    bxp_optimize_settings *settings = &search->settings;
    if (!(settings->rate >= 0.01 && settings->rate <= 0.98))
        return bxp_fail(error, BXP_ERROR_INVALID, "the rate must be from 0.01 to 0.98, not %g",
                        settings->rate);
    if (settings->z > MOST_Z)
        return bxp_fail(error, BXP_ERROR_LIMIT, "z must be at most %d, not %u", MOST_Z,
                        settings->z);
    const size_t n = settings->n ? settings->n : usual_length(settings->rate, settings->z);
    if (n < LEAST_N || n > MOST_N)
        return bxp_fail(error, BXP_ERROR_LIMIT, "the length must be from %d to %d, not %zu",
                        LEAST_N, MOST_N, n);
    const size_t k = (size_t)round((double)n * settings->rate);
    if (BXP_MIN(k, n - k) < LEAST_SIDE)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "a length of %zu has %zu information and %zu parity bits, and a design "
                        "needs %d of each",
                        n, k, n - k, LEAST_SIDE);
    if (settings->z && (n / settings->z < LEAST_SIDE || !fits_circulants(n, k, settings->z)))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "circulants of z = %u must divide n = %zu, at least %d times, and also its "
                        "%zu parity bits",
                        settings->z, n, LEAST_SIDE, n - k);
    settings->n = n;
    settings->z = settings->z ? settings->z : choose_circulant(n, k);
    search->k = (uint32_t)k;
    return BXP_OK;
}

static bxp_status run_search(bxp_code_search *search, bxp_error *error)
{
    bxp_surface *surface = &search->analysis->surface;
    surface->go_on = measuring_goes_on;
    surface->context = search;
    search->guess_db = bxp_surface_guess(surface, search->best.rate);
    bxp_status status = BXP_OK;
    if (isinf(search->guess_db))
        status = bxp_fail(error, BXP_ERROR_INVALID,
                          "at no SNR does this detector give the %g bits in each coded bit that "
                          "the rate needs",
                          search->best.rate);
    else if (strcmp(search->settings.family, "ldpc") == 0)
        status = bxp_search_ldpc(search, error);
    else
        status = bxp_search_layered(search, error);
    surface->go_on = NULL;
    const bxp_status fault = bxp_exit_take_fault(search->analysis, error);
    if (!fault && !status && isinf(search->best_db))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "found no %s code that reaches a BER of %g with this detector in %u "
                        "iterations",
                        search->settings.family, search->analysis->ber,
                        search->settings.iterations);
    return fault ? fault : status;
}

/* An LDPC graph that is too small to avoid 4-cycles keeps them. */
static bxp_status finish(bxp_code_search *search, bxp_error *error)
{
    bxp_design *best = &search->best;
    bxp_code *code = bxp_code_create(best->code, error);
    if (!code && strcmp(search->settings.family, "ldpc") == 0) {
        bxp_code_search_print(best->code, ",girth=4");
        code = bxp_code_create(best->code, error);
    }
    bxp_ensemble *ensemble = code ? bxp_ensemble_create(best->code, error) : NULL;
    bxp_code_destroy(code);
    if (!ensemble)
        return BXP_ERROR_INVALID;
    bxp_exit *analysis = search->analysis;
    bxp_status status = bxp_exit_joint_threshold(analysis, ensemble, 0, &best->threshold_db, error);
    if (status == BXP_OK)
        status = bxp_exit_joint_threshold(analysis, ensemble, search->settings.iterations,
                                          &best->working_db, error);
    bxp_ensemble_destroy(ensemble);
    best->limit_db = bxp_exit_limit(analysis, best->rate);
    if (status == BXP_OK)
        bxp_code_search_audition(search);
    return status;
}

bxp_status bxp_design_optimize(bxp_exit *analysis, const bxp_optimize_settings *settings,
                               bxp_design *design, size_t size, bxp_error *error)
{
    bxp_code_search search = {analysis, .model = bxp_exit_decodes, .best_db = INFINITY,
                              .best.limit_db = NAN};
    bxp_optimize_settings *ours = &search.settings;
    bxp_optimize_defaults(ours, sizeof *ours);
    bxp_status status = bxp_take_settings(ours, sizeof *ours, settings, error);
    if (status != BXP_OK || (status = settle_size(&search, error)) != BXP_OK)
        return status;
    if (ours->iterations < 1 || ours->iterations > MOST_ITERATIONS)
        return bxp_fail(error, BXP_ERROR_INVALID, "iterations must be from 1 to %d, not %u",
                        MOST_ITERATIONS, ours->iterations);
    if (bxp_exit_require_snr(analysis, error))
        return BXP_ERROR_INVALID;
    ours->family = ours->family ? ours->family : "ldpc";
    search.iterations = BXP_MIN(ours->iterations * analysis->pace, BXP_ENDLESS_ITERATIONS);
    search.random = bxp_random_seeded(ours->seed, 0);
    search.best.rate = (double)search.k / (double)ours->n;
    status = run_search(&search, error);
    if (status == BXP_OK)
        status = finish(&search, error);
    if (status == BXP_OK)
        bxp_give_results(design, size, &search.best, sizeof search.best);
    return status;
}
