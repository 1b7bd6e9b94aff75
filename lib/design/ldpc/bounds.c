#include "design/ldpc/bounds.h"

#include "core/error.h"

static const double COLUMN_DB = 0.25, ROW_STEP = 0.08; /* of the table; rows go by ln(dc / 3) */

double bxp_lambda2_bound(double snr_db, double check_degree)
{
    const bxp_profile rho = bxp_concentrated_degrees(check_degree);
    return exp(bxp_from_db(snr_db)) / bxp_check_spread(&rho);
}

typedef struct point {
    bxp_ldpc_search *search;
    double snr_db, check_degree, lambda2;
} point;

static bool fails_with_lambda3(void *context, double lambda3)
{
    const point *p = context;
    bxp_degrees degrees = {.rho = bxp_concentrated_degrees(p->check_degree)};
    bxp_profile_append(&degrees.lambda, 2, p->lambda2 * (1 - 1e-9));
    bxp_profile_append(&degrees.lambda, 3, lambda3);
    bxp_profile_append(&degrees.lambda, BXP_BOUND_DEGREE, 1 - p->lambda2 - lambda3);
    return bxp_degrees_rate(&degrees) > 0 &&
           !bxp_ldpc_search_succeeds(p->search, &degrees, p->snr_db, 0);
}

/* Algorithm 7-1 of the thesis. It is INFINITY where there is no bound. */
static double lambda3_bound(point *p, double likely_ratio)
{
    p->lambda2 = bxp_lambda2_bound(p->snr_db, p->check_degree);
    if (p->lambda2 >= 1)
        return INFINITY;
    const bxp_interval interval = {likely_ratio * p->lambda2, 0.004, 0, 1 - p->lambda2, 0.0005};
    return fmax(bxp_find_threshold(fails_with_lambda3, p, interval) - interval.tolerance, 0);
}

static double ratio_at(bxp_bound_table *table, double column, double row)
{
    double likely = 1, nearest = INFINITY;
    for (size_t i = 0; i < BXP_MIN(table->count, BXP_BOUND_TABLE_SIZE); i++) {
        const double distance = hypot(table->points[i].column - column, table->points[i].row - row);
        if (distance < nearest)
            nearest = distance, likely = table->points[i].ratio;
    }
    if (nearest == 0)
        return likely;
    point p = {table->search, column * COLUMN_DB, 3 * exp(row * ROW_STEP), 0};
    const double bound = lambda3_bound(&p, likely);
    const size_t slot = table->count++ % BXP_BOUND_TABLE_SIZE;
    table->points[slot].column = column;
    table->points[slot].row = row;
    return table->points[slot].ratio = fmax(fmin(bound, 1 - p.lambda2), 0) / p.lambda2;
}

double bxp_bound_ratio(bxp_bound_table *table, double snr_db, double check_degree)
{
    const double x = snr_db / COLUMN_DB, y = log(check_degree / 3) / ROW_STEP;
    double ratio = 0;
    for (int corner = 0; corner < 4; corner++) {
        const double column = floor(x) + (corner & 1), row = floor(y) + (corner >> 1);
        ratio += (1 - fabs(x - column)) * (1 - fabs(y - row)) * ratio_at(table, column, row);
    }
    return ratio;
}

bxp_status bxp_design_bounds(const bxp_ldpc_settings *settings, double *lambda2, double *lambda3,
                             bxp_error *error)
{
    bxp_ldpc_search search;
    if (bxp_ldpc_search_start(&search, settings, error))
        return BXP_ERROR_INVALID;
    point p = {&search, search.settings.esn0_db, search.settings.check_degree, 0};
    bxp_status status = BXP_OK;
    if (!p.check_degree || isnan(p.snr_db) || search.density->grid.rule.min_sum)
        status = bxp_fail(error, BXP_ERROR_INVALID,
                          "the bounds are for sum-product, at a given noise and check degree");
    if (status == BXP_OK) {
        search.settings.progress = NULL;
        const double bound = lambda3_bound(&p, 1);
        *lambda2 = p.lambda2;
        *lambda3 = isinf(bound) ? NAN : bound;
        status = bxp_density_check(search.density, 0, 0, error);
    }
    bxp_density_destroy(search.density);
    return status;
}
