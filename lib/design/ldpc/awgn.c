/* Near-deterministic design for AWGN. Good ensembles have lambda_2 at the stability bound, and
 * lambda_3 at the bound that then remains. With both fixed there, one degree or one SNR is left to
 * find. The thesis walks each in small steps; bisection gets to the same place. */
#include "core/error.h"
#include "design/ldpc/search.h"

enum { BOUND_DEGREE = 30, LEAST_DEGREE_WITH_MIDDLE = 10, FIRST_MIDDLE = 6, LAST_MIDDLE = 7 };

static const double BACK_OFF = 0.001;    /* of both fractions, from their bounds */
static const double USUAL_RATIO = 0.93;  /* of the bounds, as a first guess */
static const double MIDDLE_STEP = 0.025; /* of the middle degree's fraction */
static const double LEAST_GAIN_DB = 0.002;

typedef struct shape {
    bxp_ldpc_search *search;
    double check_degree, snr_db;
    double ratio; /* of the bound on lambda_3 to that on lambda_2, which changes only slowly */
    unsigned top, middle;
    double middle_fraction;
} shape;

static double lambda2_bound(const shape *s)
{
    const bxp_profile rho = bxp_concentrated_degrees(s->check_degree);
    return exp(bxp_from_db(s->snr_db)) / bxp_check_spread(&rho);
}

/* False if the fractions pass 1. */
static bool lay_out(const shape *s, double lambda2, double lambda3, bxp_degrees *degrees)
{
    const double rest = 1 - lambda2 - lambda3 - s->middle_fraction;
    *degrees = (bxp_degrees){.rho = bxp_concentrated_degrees(s->check_degree)};
    bxp_profile_append(&degrees->lambda, 2, lambda2);
    bxp_profile_append(&degrees->lambda, 3, lambda3);
    bxp_profile_append(&degrees->lambda, s->middle, s->middle_fraction);
    bxp_profile_append(&degrees->lambda, s->top, rest);
    return rest >= -1e-12;
}

static bool find_degrees(const shape *s, bxp_degrees *degrees)
{
    const double bound = lambda2_bound(s);
    return isfinite(s->snr_db) &&
           lay_out(s, bound - BACK_OFF, s->ratio * bound - BACK_OFF, degrees);
}

static bool succeeds(const shape *s)
{
    bxp_degrees degrees;
    return find_degrees(s, &degrees) && bxp_ldpc_search_succeeds(s->search, &degrees, s->snr_db, 0);
}

static bool fails_with_lambda3(void *context, double lambda3)
{
    const shape *s = context;
    bxp_degrees degrees;
    lay_out(s, lambda2_bound(s) * (1 - 1e-9), lambda3, &degrees);
    return !bxp_ldpc_search_succeeds(s->search, &degrees, s->snr_db, 0);
}

/* Algorithm 7-1. It is INFINITY where there is no bound. */
static double lambda3_bound(const shape *of)
{
    shape s = {of->search, of->check_degree, of->snr_db, .top = BOUND_DEGREE};
    const double lambda2 = lambda2_bound(&s);
    if (!(lambda2 < 1))
        return INFINITY;
    const bxp_interval interval = {of->ratio * lambda2, 0.002, 0, 1 - lambda2, 0.0005};
    return fmax(bxp_find_threshold(fails_with_lambda3, &s, interval) - interval.tolerance, 0);
}

/* Where there is no bound the ratio stays, and a layout with too many edges fails. */
static void update_ratio(shape *s)
{
    const double bound = lambda3_bound(s);
    if (bound > 0 && isfinite(bound))
        s->ratio = bound / lambda2_bound(s);
}

/* Where the rate is given it sets the SNR, since it is linear in the bound on lambda_2. */
static void match_rate(shape *s)
{
    const double rate = s->search->settings.rate, top = 1.0 / s->top;
    if (rate == 0)
        return;
    const double second = 0.5 - top, third = 1.0 / 3 - top;
    const double middle = s->middle ? s->middle_fraction * (1.0 / s->middle - top) : 0;
    const double bound =
        (1 / ((1 - rate) * s->check_degree) - top - middle + BACK_OFF * (second + third)) /
        (second + s->ratio * third);
    const bxp_profile rho = bxp_concentrated_degrees(s->check_degree);
    const double snr = log(bound * bxp_check_spread(&rho));
    s->snr_db = snr > 0 ? bxp_to_db(snr) : -INFINITY;
}

static void keep(const shape *s, double snr_db)
{
    bxp_degrees degrees;
    find_degrees(s, &degrees);
    bxp_ldpc_search_keep(s->search, &degrees, snr_db);
}

static double limit_snr_db(double rate)
{
    return bxp_to_db(pow(bxp_j_inverse(rate), 2) / 8);
}

/* Algorithms 7-2 and 7-4. */
static void find_top_degree(shape *s)
{
    const bxp_ldpc_settings *settings = &s->search->settings;
    if (!settings->rate)
        update_ratio(s);
    for (s->top = 4; s->top <= BXP_LDPC_MAX_DEGREE; s->top++) {
        s->search->done = 1 - 4.0 / s->top;
        match_rate(s);
        if (settings->rate) {
            if (s->snr_db < limit_snr_db(settings->rate))
                return;
            update_ratio(s);
            match_rate(s);
        }
        if (succeeds(s)) {
            keep(s, s->snr_db);
            return;
        }
    }
}

static bool fails_with_check_degree(void *context, double check_degree)
{
    shape *s = context;
    s->check_degree = check_degree;
    match_rate(s);
    bxp_degrees degrees;
    /* Checks too light to leave the top degree any edges lie on the side that succeeds. */
    return !isfinite(s->snr_db) || (find_degrees(s, &degrees) && !succeeds(s));
}

/* The highest check degree that succeeds, searched for from the one that is set. */
static bool raise_check_degree(shape *s)
{
    const double scale = s->check_degree;
    const bxp_interval interval = {scale, 0.01 * scale, 3, 1000, 2e-4 * scale};
    const double failing = bxp_find_threshold(fails_with_check_degree, s, interval);
    s->check_degree = isfinite(failing) ? fmax(failing - interval.tolerance, 3) : scale;
    match_rate(s);
    return succeeds(s);
}

/* Algorithms 7-3 and 7-5: the ratio is found again where the last search ended. */
static bool find_check_degree(shape *s)
{
    bool found = raise_check_degree(s);
    for (int round = 0; round < 2; round++) {
        if (found && s->snr_db <= s->search->snr_db)
            keep(s, s->snr_db);
        update_ratio(s);
        found = raise_check_degree(s);
    }
    if (found)
        keep(s, s->snr_db);
    return found;
}

static double snr_shortfall(void *context, double check_degree)
{
    shape *s = context;
    s->check_degree = check_degree;
    match_rate(s);
    return s->search->snr_db - LEAST_GAIN_DB - fmax(s->snr_db, -100);
}

/* The rest of 7-5. A fraction is worth a search only if it succeeds just under the best SNR. */
static void add_middle_degree(shape *best)
{
    const shape plain = *best;
    for (unsigned middle = FIRST_MIDDLE; middle <= LAST_MIDDLE; middle++) {
        for (int step = 1; step * MIDDLE_STEP < 0.5; step++) {
            shape s = plain;
            s.ratio = best->ratio;
            s.middle = middle;
            s.middle_fraction = step * MIDDLE_STEP;
            s.search->done = 0.2 + 0.4 * (middle - FIRST_MIDDLE + 2 * s.middle_fraction);
            const bxp_interval interval = {s.check_degree, 0.1, 3, 1000, 1e-4};
            if (isfinite(bxp_find_root(snr_shortfall, &s, interval)) && succeeds(&s) &&
                raise_check_degree(&s) && s.snr_db < s.search->snr_db)
                keep(&s, s.snr_db), *best = s;
        }
    }
}

/* The worst threshold over the range of mismatch, if it beats `to_beat_db`. */
static double beat(const shape *s, const bxp_degrees *degrees, double to_beat_db)
{
    bxp_ldpc_search *search = s->search;
    for (size_t i = 0; isfinite(to_beat_db) && i < search->mismatch_count; i++)
        if (!bxp_ldpc_search_succeeds(search, degrees, to_beat_db, search->mismatches[i]))
            return INFINITY;
    double worst_db = -INFINITY;
    for (size_t i = 0; i < search->mismatch_count; i++)
        worst_db = fmax(
            worst_db, bxp_ldpc_search_threshold(search, degrees, s->snr_db, search->mismatches[i]));
    return worst_db;
}

/* Algorithm 7-6. It ends where even the stability bound is above the best threshold. */
static void withstand_mismatch(shape s)
{
    bxp_ldpc_search *search = s.search;
    const double first_snr_db = s.snr_db, step = s.check_degree / 80;
    const int fractions = s.top >= LEAST_DEGREE_WITH_MIDDLE ? (int)(0.5 / MIDDLE_STEP) : 1;
    search->snr_db = INFINITY;
    s.middle = s.middle ? s.middle : LAST_MIDDLE;
    for (bool hopeful = true; hopeful && s.check_degree >= 3; s.check_degree -= step) {
        hopeful = false;
        for (int i = fractions; i--;) {
            bxp_degrees degrees;
            s.middle_fraction = i * MIDDLE_STEP;
            match_rate(&s);
            if (!find_degrees(&s, &degrees) || s.snr_db > search->snr_db ||
                s.snr_db < limit_snr_db(search->settings.rate))
                continue;
            if (!hopeful)
                search->done = fmax(0, (s.snr_db - first_snr_db) / (search->snr_db - first_snr_db));
            hopeful = bxp_ldpc_search_goes_on(search);
            const double snr_db = beat(&s, &degrees, search->snr_db - LEAST_GAIN_DB);
            if (snr_db < search->snr_db)
                keep(&s, snr_db);
        }
    }
}

static bxp_status check_request(const bxp_ldpc_search *search, bxp_error *error)
{
    const bxp_ldpc_settings *s = &search->settings;
    const char *fault = NULL;
    if ((s->rate == 0) == isnan(s->esn0_db))
        fault = "give either a rate or an Es/N0";
    else if (s->check_degree && s->max_degree)
        fault = "give either the check degree or the largest degree: the design finds the other";
    else if (search->mismatches[0] != 0 && (s->rate == 0 || s->check_degree))
        fault = "a design for SNR mismatch needs a rate, and finds the check degree itself";
    else if (search->density->grid.rule.min_sum)
        fault = "the bounds of this design hold for sum-product; the robust one takes min-sum";
    return fault ? bxp_fail(error, BXP_ERROR_INVALID, "%s", fault) : BXP_OK;
}

static void design_for_top_degree(shape *s)
{
    const bxp_ldpc_settings *settings = &s->search->settings;
    const double rate = settings->rate ? settings->rate : bxp_j(sqrt(8 * bxp_from_db(s->snr_db)));
    s->top = settings->max_degree ? settings->max_degree : BXP_LDPC_USUAL_DEGREE;
    s->check_degree = fmin(3.5 / (1 - rate), 1000);
    if (!find_check_degree(s))
        return;
    if (settings->rate && s->top >= LEAST_DEGREE_WITH_MIDDLE)
        add_middle_degree(s);
    if (s->search->mismatches[0] != 0 && bxp_ldpc_search_goes_on(s->search))
        withstand_mismatch(*s);
}

bxp_status bxp_design_awgn(const bxp_ldpc_settings *settings, bxp_design *design, size_t size,
                           bxp_error *error)
{
    bxp_ldpc_search search;
    if (bxp_ldpc_search_start(&search, settings, error))
        return BXP_ERROR_INVALID;
    if (check_request(&search, error)) {
        bxp_density_destroy(search.density);
        return BXP_ERROR_INVALID;
    }
    shape s = {&search, search.settings.check_degree, search.settings.esn0_db,
               .ratio = USUAL_RATIO};
    const char *constraint = "no check degree decodes with degrees 2 and 3 at their bounds: raise "
                             "the largest degree, or use the robust design";
    if (s.check_degree) {
        find_top_degree(&s);
        constraint = "no largest degree up to 100 decodes with degrees 2 and 3 at their bounds and "
                     "this check degree: let the design choose that";
    } else {
        design_for_top_degree(&s);
    }
    return bxp_ldpc_search_finish(&search, constraint, design, size, error);
}

bxp_status bxp_design_bounds(const bxp_ldpc_settings *settings, double *lambda2, double *lambda3,
                             bxp_error *error)
{
    bxp_ldpc_search search;
    if (bxp_ldpc_search_start(&search, settings, error))
        return BXP_ERROR_INVALID;
    const shape s = {&search, search.settings.check_degree, search.settings.esn0_db,
                     .ratio = USUAL_RATIO};
    bxp_status status = check_request(&search, error);
    if (!s.check_degree || isnan(s.snr_db))
        status = bxp_fail(error, BXP_ERROR_INVALID, "the bounds need an Es/N0 and a check degree");
    if (status == BXP_OK) {
        search.settings.progress = NULL;
        const double bound = lambda3_bound(&s);
        *lambda2 = lambda2_bound(&s);
        *lambda3 = isinf(bound) ? NAN : bound;
        status = bxp_density_check(search.density, 0, 0, error);
    }
    bxp_density_destroy(search.density);
    return status;
}
