#include "design/ldpc/search.h"

#include <string.h>

#include "code/code.h"
#include "core/error.h"
#include "core/sized.h"

enum { SEARCH_LEVELS = 256, MAX_CHECK_DEGREE = 1000, LEAST_LENGTH = 100 };

void bxp_ldpc_defaults(bxp_ldpc_settings *settings, size_t size)
{
    const bxp_ldpc_settings defaults = {.esn0_db = NAN, .n = 50000};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bool is_within(const char *name, double value, double least, double most, bxp_error *error)
{
    if (value >= least && value <= most)
        return true;
    bxp_fail(error, BXP_ERROR_INVALID, "%s must be from %.7g to %.7g, not %g", name, least, most,
             value);
    return false;
}

static bool are_valid(const bxp_ldpc_settings *s, bxp_error *error)
{
    const double most = BXP_MOST_MISMATCH_DB;
    return (s->rate == 0 || is_within("the rate", s->rate, 0.05, 0.95, error)) &&
           (isnan(s->esn0_db) || is_within("Es/N0", s->esn0_db, -15, 10, error)) &&
           (s->check_degree == 0 ||
            is_within("the check degree", s->check_degree, 3, MAX_CHECK_DEGREE, error)) &&
           (s->max_degree == 0 ||
            is_within("the largest degree", s->max_degree, 4, BXP_LDPC_MAX_DEGREE, error)) &&
           is_within("the least mismatch", s->least_mismatch_db, -most, most, error) &&
           is_within("the most mismatch", s->most_mismatch_db, s->least_mismatch_db, most, error) &&
           is_within("n", (double)s->n, LEAST_LENGTH, BXP_CODE_MAX_VARIABLES, error);
}

static bxp_density *create_density(const char *code, const char *decoder, unsigned levels,
                                   bxp_error *error)
{
    bxp_link_settings link;
    bxp_link_defaults(&link, sizeof link);
    link.code = code;
    link.decoder = decoder;
    bxp_density_settings settings;
    bxp_density_defaults(&settings, sizeof settings);
    settings.link = &link;
    settings.levels = levels ? levels : settings.levels;
    return bxp_density_create(&settings, error);
}

bxp_status bxp_ldpc_search_start(bxp_ldpc_search *search, const bxp_ldpc_settings *settings,
                                 bxp_error *error)
{
    *search = (bxp_ldpc_search){.snr_db = INFINITY};
    bxp_ldpc_settings *ours = &search->settings;
    bxp_ldpc_defaults(ours, sizeof *ours);
    if (bxp_take_settings(ours, sizeof *ours, settings, error) || !are_valid(ours, error))
        return BXP_ERROR_INVALID;
    /* The threshold rises on either side of no mismatch. */
    if (ours->least_mismatch_db < 0)
        search->mismatches[search->mismatch_count++] = ours->least_mismatch_db;
    if (ours->most_mismatch_db > 0 || search->mismatch_count == 0)
        search->mismatches[search->mismatch_count++] = ours->most_mismatch_db;
    search->density = create_density("ldpc:dv=3,dc=6", ours->decoder, SEARCH_LEVELS, error);
    return search->density ? BXP_OK : BXP_ERROR_INVALID;
}

bool bxp_ldpc_search_goes_on(bxp_ldpc_search *search)
{
    const bxp_ldpc_settings *settings = &search->settings;
    if (settings->progress && !search->best.interrupted)
        search->best.interrupted = !settings->progress(
            settings->context, search->done, isfinite(search->snr_db) ? &search->best : NULL);
    return !search->best.interrupted && !search->density->fault.status;
}

static bool take(bxp_ldpc_search *search, const bxp_degrees *degrees)
{
    return bxp_ldpc_search_goes_on(search) && bxp_degrees_rate(degrees) > 0 &&
           bxp_density_set_degrees(search->density, degrees);
}

bool bxp_ldpc_search_succeeds(bxp_ldpc_search *search, const bxp_degrees *degrees, double snr_db,
                              double mismatch_db)
{
    return take(search, degrees) &&
           bxp_density_succeeds(search->density, snr_db - bxp_to_db(bxp_degrees_rate(degrees)),
                                mismatch_db);
}

void bxp_ldpc_search_keep(bxp_ldpc_search *search, const bxp_degrees *degrees, double snr_db)
{
    bxp_design *best = &search->best;
    search->degrees = *degrees;
    search->snr_db = snr_db;
    best->rate = bxp_degrees_rate(degrees);
    best->threshold_db = snr_db - bxp_to_db(best->rate);
    best->limit_db = bxp_to_db(pow(bxp_j_inverse(best->rate), 2) / (8 * best->rate));
    bxp_degrees_print(degrees, search->settings.n, best->code, sizeof best->code);
}

bool bxp_ldpc_search_try(bxp_ldpc_search *search, const bxp_degrees *degrees)
{
    const bool first = isinf(search->snr_db);
    for (size_t i = 0; !first && i < search->mismatch_count; i++)
        if (!bxp_ldpc_search_succeeds(search, degrees, search->snr_db - 0.001,
                                      search->mismatches[i]))
            return false;
    if (first && !take(search, degrees))
        return false;
    const double rate_db = bxp_to_db(bxp_degrees_rate(degrees));
    double ends_db[2] = {-INFINITY, -INFINITY};
    for (size_t i = 0; i < search->mismatch_count; i++) {
        const double guess = first ? 1 : search->ends_db[i] - rate_db - 0.01;
        const bxp_interval interval = {guess, first ? 0.5 : 0.02, -2, 40, 0.002};
        ends_db[i] = bxp_density_search(search->density, search->mismatches[i], interval) + rate_db;
    }
    const double worst_db = fmax(ends_db[0], ends_db[1]);
    if (!(worst_db < search->snr_db))
        return false;
    memcpy(search->ends_db, ends_db, sizeof ends_db);
    bxp_ldpc_search_keep(search, degrees, worst_db);
    return true;
}

static bxp_status assess(bxp_ldpc_search *search, bxp_error *error)
{
    bxp_design *best = &search->best;
    if (bxp_degrees_publish(&search->degrees, search->settings.n, best->code, sizeof best->code,
                            error))
        return BXP_ERROR_INVALID;
    bxp_density *density = create_density(best->code, search->settings.decoder, 0, error);
    bxp_status status = density ? BXP_OK : BXP_ERROR_INVALID;
    for (size_t i = 0; status == BXP_OK && i < search->mismatch_count; i++) {
        double threshold_db = 0;
        status = bxp_density_threshold(density, search->mismatches[i], &threshold_db, error);
        best->threshold_db = i ? fmax(best->threshold_db, threshold_db) : threshold_db;
    }
    bxp_density_destroy(density);
    return status;
}

bxp_status bxp_ldpc_search_finish(bxp_ldpc_search *search, const char *constraint,
                                  bxp_design *design, size_t size, bxp_error *error)
{
    bxp_status status = bxp_density_check(search->density, 0, 0, error);
    bxp_density_destroy(search->density);
    if (status == BXP_OK && !isfinite(search->snr_db))
        status =
            bxp_fail(error, BXP_ERROR_INVALID, "%s",
                     search->best.interrupted ? "stopped before any design was found" : constraint);
    if (status == BXP_OK)
        status = assess(search, error);
    if (status == BXP_OK)
        bxp_give_results(design, size, &search->best, sizeof search->best);
    return status;
}

double bxp_check_spread(const bxp_profile *rho)
{
    return bxp_profile_mean(rho) - 1;
}
