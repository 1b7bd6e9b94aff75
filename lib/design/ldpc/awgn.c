/* Near-deterministic design for AWGN. Good ensembles have lambda_2 at the stability bound, and
 * lambda_3 at the bound that then remains. With both fixed there, the rate ties the check degree to
 * the SNR, and one number is left to find. The algorithms are numbered as in the thesis. */
#include "core/error.h"
#include "design/ldpc/bounds.h"

enum { LEAST_DEGREE_WITH_MIDDLE = 10, FIRST_MIDDLE = 6, LAST_MIDDLE = 7, MIDDLE_STEPS = 16 };

static const double BACK_OFF = 0.001,
                    WIDE_BACK_OFF = 0.01; /* of both fractions from their bounds */
static const double MIDDLE_STEP = 0.025;  /* of the middle degree's fraction */
static const double SNR_STEP_DB = 0.03, LEAST_GAIN_DB = 0.002, MOST_GAP_DB = 3;
static const double LEAST_CHECK_DEGREE = 3;

static const char NO_TOP_DEGREE[] =
    "with degrees 2 and 3 at their bounds, no largest degree up to 30 suits this check degree";
static const char NO_CHECK_DEGREE[] = "with degrees 2 and 3 at their bounds, no check degree suits "
                                      "this largest degree; the robust design has no such bounds";

typedef struct shape {
    bxp_ldpc_search *search;
    bxp_bound_table *table;
    double snr_db, check_degree, back_off;
    unsigned top, middle;
    double middle_fraction;
} shape;

/* False if a fraction is negative. `nodes`, for each edge, is found even then. */
static bool lay_out(const shape *s, bxp_degrees *degrees, double *nodes)
{
    const double bound = bxp_lambda2_bound(s->snr_db, s->check_degree);
    const double second = bound - s->back_off;
    const double third =
        bound * bxp_bound_ratio(s->table, s->snr_db, s->check_degree) - s->back_off;
    const double rest = 1 - second - third - s->middle_fraction;
    *degrees = (bxp_degrees){.rho = bxp_concentrated_degrees(s->check_degree)};
    bxp_profile_append(&degrees->lambda, 2, second);
    bxp_profile_append(&degrees->lambda, 3, third);
    bxp_profile_append(&degrees->lambda, s->middle, s->middle_fraction);
    bxp_profile_append(&degrees->lambda, s->top, rest);
    if (nodes)
        *nodes = second / 2 + third / 3 + s->middle_fraction / s->middle + rest / s->top;
    return second >= 0 && third >= 0 && rest >= 0;
}

static bool succeeds(const shape *s)
{
    bxp_degrees degrees;
    return lay_out(s, &degrees, NULL) &&
           bxp_ldpc_search_succeeds(s->search, &degrees, s->snr_db, 0);
}

static void keep_if_better(const shape *s, double snr_db)
{
    bxp_degrees degrees;
    if (snr_db < s->search->snr_db && lay_out(s, &degrees, NULL))
        bxp_ldpc_search_keep(s->search, &degrees, snr_db);
}

static double limit_snr_db(const shape *s)
{
    return bxp_to_db(pow(bxp_j_inverse(s->search->settings.rate), 2) / 8);
}

/* One of a shape's numbers, which is solved for so that the shape has the rate. */
typedef struct unknown {
    shape *shape;
    double *value;
} unknown;

static double excess_rate(void *context, double value)
{
    const unknown *u = context;
    bxp_degrees degrees;
    double nodes;
    *u->value = value;
    lay_out(u->shape, &degrees, &nodes);
    return nodes * u->shape->check_degree * (1 - u->shape->search->settings.rate) - 1;
}

static bool solve(shape *s, double *value, bxp_interval interval)
{
    const double root = bxp_find_root(excess_rate, &(unknown){s, value}, interval);
    *value = isfinite(root) ? root : interval.guess;
    return isfinite(root);
}

static bool match_snr(shape *s)
{
    const double least = limit_snr_db(s);
    return solve(s, &s->snr_db, (bxp_interval){s->snr_db, 0.05, least, least + MOST_GAP_DB, 1e-8});
}

/* Checks heavier than this are too heavy for the top degree at this rate. */
static double heaviest_checks(const shape *s, double rate)
{
    return (3 + s->top / 8.0) / (1 - rate);
}

/* Two check degrees give the rate, one on each side of a turn. The higher is the good one. */
static bool match_check_degree(shape *s)
{
    const double turn = 1 + sqrt(exp(bxp_from_db(s->snr_db)) * (0.8 * s->top - 2));
    const double least = fmax(0.85 * turn, LEAST_CHECK_DEGREE);
    const double most = fmax(heaviest_checks(s, s->search->settings.rate), least);
    return solve(s, &s->check_degree,
                 (bxp_interval){s->check_degree, 0.01 * most, least, most, 1e-8});
}

/* Algorithms 7-2 and 7-4. */
static void find_top_degree(shape *s)
{
    const bool rate_given = s->search->settings.rate != 0;
    if (rate_given)
        s->snr_db = limit_snr_db(s);
    for (s->top = 4; s->top <= BXP_BOUND_DEGREE && isinf(s->search->snr_db); s->top++) {
        s->search->done = 1 - 4.0 / s->top;
        if ((!rate_given || match_snr(s)) && succeeds(s))
            keep_if_better(s, s->snr_db);
    }
}

static bool succeeds_with_lighter_checks(void *context, double negated_degree)
{
    shape *s = context;
    s->check_degree = -negated_degree;
    return succeeds(s);
}

static bool succeeds_at_snr(void *context, double snr_db)
{
    shape *s = context;
    s->snr_db = snr_db;
    return match_check_degree(s) && succeeds(s);
}

/* Success may come and go along the way, so it walks evenly to the first, and only then bisects. */
static bool walk(shape *s, bool (*holds)(void *, double), bxp_interval way)
{
    for (int i = 0; way.least + i * way.step <= way.most && bxp_ldpc_search_goes_on(s->search);
         i++) {
        way.guess = way.least + i * way.step;
        if (holds(s, way.guess)) {
            const shape first = *s;
            const double least = bxp_find_threshold(holds, s, way);
            if (!isfinite(least) || !holds(s, least))
                *s = first;
            return true;
        }
    }
    return false;
}

/* Algorithm 7-3, with the middle degree of 7-5. */
static void find_check_degree(shape *s)
{
    bxp_ldpc_search *search = s->search;
    const double heaviest = heaviest_checks(s, bxp_j(sqrt(8 * bxp_from_db(s->snr_db))));
    const int steps = s->top >= LEAST_DEGREE_WITH_MIDDLE ? MIDDLE_STEPS : 0;
    for (int step = 0; step <= steps; step += 2) {
        const bxp_interval way = {0, heaviest / 100, -heaviest, -LEAST_CHECK_DEGREE, 0.001};
        bxp_degrees degrees;
        search->done = (double)step / (steps + 1);
        s->middle_fraction = step * MIDDLE_STEP;
        if (walk(s, succeeds_with_lighter_checks, way) && lay_out(s, &degrees, NULL) &&
            bxp_degrees_rate(&degrees) > search->best.rate)
            bxp_ldpc_search_keep(search, &degrees, s->snr_db);
    }
}

static void lower_snr(shape s, shape *best)
{
    const double least_db = limit_snr_db(&s);
    const double most_db = fmin(s.search->snr_db - LEAST_GAIN_DB, least_db + MOST_GAP_DB);
    if (walk(&s, succeeds_at_snr, (bxp_interval){0, SNR_STEP_DB, least_db, most_db, 0.001})) {
        keep_if_better(&s, s.snr_db);
        *best = s;
    }
}

/* A fraction is worth a search only if it succeeds just under the best SNR. */
static void add_middle_degree(shape *best, unsigned middle)
{
    for (int step = 0; step <= MIDDLE_STEPS; step++) {
        shape s = *best;
        s.middle = middle;
        s.search->done += 0.3 / (MIDDLE_STEPS + 1);
        s.middle_fraction = step * MIDDLE_STEP;
        const double start_db = s.search->snr_db - LEAST_GAIN_DB;
        if (!succeeds_at_snr(&s, start_db))
            continue;
        const bxp_interval interval = {start_db, 0.01, limit_snr_db(&s), start_db, 0.001};
        const double snr_db = bxp_find_threshold(succeeds_at_snr, &s, interval);
        if (isfinite(snr_db) && succeeds_at_snr(&s, snr_db)) {
            keep_if_better(&s, snr_db);
            *best = s;
        }
    }
}

/* Algorithm 7-5. A low top degree may do better further from the bounds, and a high one needs the
 * middle degree: the higher it is, the more edges that takes. */
static void find_least_snr(shape *best)
{
    shape s = *best;
    const bool has_middle = s.top >= LEAST_DEGREE_WITH_MIDDLE;
    s.check_degree = 0.8 * heaviest_checks(&s, s.search->settings.rate);
    s.middle_fraction = has_middle ? fmin(s.top - 8, 18) * MIDDLE_STEP * 0.75 : 0;
    lower_snr(s, best);
    s.search->done = 0.3;
    s.back_off = WIDE_BACK_OFF;
    if (!has_middle || isinf(s.search->snr_db))
        lower_snr(s, best);
    for (unsigned middle = FIRST_MIDDLE; has_middle && middle <= LAST_MIDDLE; middle++)
        if (isfinite(s.search->snr_db))
            add_middle_degree(best, middle);
}

/* Keeps the shape if its worst threshold over the range of mismatch is the best so far. */
static void try_mismatch(const shape *s)
{
    bxp_degrees degrees;
    if (lay_out(s, &degrees, NULL))
        bxp_ldpc_search_try(s->search, &degrees);
}

/* Algorithm 7-6. It ends where even the stability bound is above the best threshold. */
static void withstand_mismatch(shape s)
{
    bxp_ldpc_search *search = s.search;
    const double first_db = s.snr_db;
    const int steps = s.top >= LEAST_DEGREE_WITH_MIDDLE ? MIDDLE_STEPS : 0;
    search->snr_db = INFINITY;
    try_mismatch(&s);
    while (s.snr_db < fmin(search->snr_db, first_db + MOST_GAP_DB) &&
           bxp_ldpc_search_goes_on(search)) {
        search->done = 0.9 + 0.1 * (s.snr_db - first_db) / (search->snr_db - first_db);
        for (int step = 0; step <= steps; step++) {
            shape trial = s;
            trial.middle_fraction = step * MIDDLE_STEP;
            if (match_check_degree(&trial))
                try_mismatch(&trial);
        }
        s.snr_db += SNR_STEP_DB;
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
    else if (s->max_degree > BXP_BOUND_DEGREE)
        fault = "the bounds of this design hold up to degree 30; the robust one takes up to 100";
    else if (search->density->grid.rule.min_sum)
        fault = "the bounds of this design hold for sum-product; the robust one takes min-sum";
    return fault ? bxp_fail(error, BXP_ERROR_INVALID, "%s", fault) : BXP_OK;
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
    const bxp_ldpc_settings *asked = &search.settings;
    bxp_bound_table table = {.search = &search};
    shape s = {&search,        &table,
               asked->esn0_db, asked->check_degree,
               BACK_OFF,       .top = asked->max_degree ? asked->max_degree : BXP_LDPC_USUAL_DEGREE,
               LAST_MIDDLE};
    if (asked->check_degree)
        find_top_degree(&s);
    else if (asked->rate)
        find_least_snr(&s);
    else
        find_check_degree(&s);
    if (search.mismatches[0] != 0 && isfinite(search.snr_db) && bxp_ldpc_search_goes_on(&search))
        withstand_mismatch(s);
    const char *constraint = asked->check_degree ? NO_TOP_DEGREE : NO_CHECK_DEGREE;
    return bxp_ldpc_search_finish(&search, constraint, design, size, error);
}
