#include "design/optimize/shape.h"

#include <math.h>

#include "core/error.h"

enum {
    MOST_DEGREE = 200,
    MOST_CHECK_DEGREE = 2000,
    MOST_COLUMNS = 2048, /* to which the shares of a random graph are rounded */
    FEW_ITERATIONS = 30, /* of flooding, below which a tunnel's width does not tell their number */
};

/* Bits of degree 2 for each check. Near 1 they leave a frame error floor of 1e-3, unless the
 * modulation is recursive, and so sure of any bit once it knows the others. */
static const double USUAL_DEGREE_2 = 0.7, RECURSIVE_DEGREE_2 = 0.95;

/* Every degree up to 14, and then steps of a seventh. */
static void add_ladder(bxp_shape *shape, uint32_t most)
{
    for (uint32_t degree = 2; degree < most; degree += BXP_MAX(degree / 7, 1))
        shape->degree[shape->count++] = degree;
    shape->degree[shape->count++] = most;
}

/* Puts the nodes on the two degrees that lie around their mean. */
static void concentrate(bxp_shape *shape, size_t first, size_t end, double nodes, double mean)
{
    size_t i = first;
    while (i + 2 < end && shape->degree[i + 1] < mean)
        i++;
    const double upper = (mean - shape->degree[i]) / (shape->degree[i + 1] - shape->degree[i]);
    shape->nodes[i] = nodes * (1 - upper);
    shape->nodes[i + 1] = nodes * upper;
}

static bool is_recursive(bxp_code_search *search)
{
    const bxp_detector_curve curve =
        bxp_surface_curve(&search->analysis->surface, search->guess_db);
    return 1 - bxp_curve_at(&curve, 1) < 0.05 * (1 - search->best.rate);
}

/* High degrees need many checks to keep them off short cycles. */
static bxp_status settle_limits(bxp_code_search *search, bxp_error *error)
{
    bxp_optimize_settings *limits = &search->settings;
    const double rate = search->best.rate;
    const double checks = (double)limits->n * (1 - rate);
    if (!limits->max_degree)
        limits->max_degree = (unsigned)fmin(fmax(sqrt(checks) / 4.5, 4), 50);
    if (limits->max_degree < 3 || limits->max_degree > fmin(MOST_DEGREE, checks / 2))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "with %.0f checks the largest degree must be from 3 to %.0f, not %u",
                        checks, floor(fmin(MOST_DEGREE, checks / 2)), limits->max_degree);
    if (!limits->max_check_degree)
        limits->max_check_degree =
            (unsigned)fmin((limits->max_degree / 2.0 + 4) / (1 - rate), MOST_CHECK_DEGREE);
    if (isnan(limits->max_degree_2))
        limits->max_degree_2 =
            (is_recursive(search) ? RECURSIVE_DEGREE_2 : USUAL_DEGREE_2) * (1 - rate);
    if (!(limits->max_degree_2 >= 0 && limits->max_degree_2 <= 1))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the share of bits with degree 2 must be from 0 to 1, not %g",
                        limits->max_degree_2);
    const double least = fmax(ceil((3 - limits->max_degree_2) / (1 - rate) - 1e-9), 3);
    if (limits->max_check_degree < least || limits->max_check_degree > MOST_CHECK_DEGREE)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "at rate %.4g, with at most %.3g of the bits of degree 2, the largest "
                        "check degree must be from %.0f to %d, not %u",
                        rate, limits->max_degree_2, least, MOST_CHECK_DEGREE,
                        limits->max_check_degree);
    return BXP_OK;
}

/* The regular code of degree 3, or the nearest to it that the checks allow. */
static bxp_shape first_shape(const bxp_optimize_settings *limits, double rate)
{
    bxp_shape shape = {.most_degree_2 = limits->max_degree_2};
    add_ladder(&shape, limits->max_degree);
    shape.first_check = shape.count;
    add_ladder(&shape, limits->max_check_degree);
    const double edges = fmin(3, limits->max_check_degree * (1 - rate));
    concentrate(&shape, 0, shape.first_check, 1, edges);
    concentrate(&shape, shape.first_check, shape.count, 1 - rate, edges / (1 - rate));
    return shape;
}

/* Shares of the nodes, or of the edges. */
static bxp_profile profile_of(const bxp_shape *shape, size_t first, size_t end, bool by_edges)
{
    double total = 0;
    for (size_t i = first; i < end; i++)
        total += shape->nodes[i] * (by_edges ? shape->degree[i] : 1);
    bxp_profile profile = {0};
    for (size_t i = first; i < end; i++)
        bxp_profile_append(&profile, shape->degree[i],
                           shape->nodes[i] * (by_edges ? shape->degree[i] : 1) / total);
    return profile;
}

bxp_degrees bxp_shape_degrees(const bxp_shape *shape)
{
    return (bxp_degrees){profile_of(shape, 0, shape->first_check, true),
                         profile_of(shape, shape->first_check, shape->count, true)};
}

/* Gives the number of edges. */
static int64_t assign(const bxp_profile *profile, uint32_t *degrees, uint32_t count)
{
    bxp_profile_assign(profile, degrees, count);
    int64_t edges = 0;
    for (uint32_t i = 0; i < count; i++)
        edges += degrees[i];
    return edges;
}

static void print_nodes(char *code, const char *key, const uint32_t *degrees, uint32_t count)
{
    bxp_profile profile = {0};
    for (uint32_t i = 0; i < count; i++)
        bxp_profile_append(&profile, degrees[i], 1.0 / count);
    bxp_code_search_print(code, ",%s=", key);
    bxp_code_search_print_profile(code, &profile);
}

/* Takes edges from the heaviest nodes, which feel it least. The degrees stay in order. */
static void shed_edges(uint32_t *degrees, uint32_t count, int64_t excess)
{
    for (; excess > 0; excess--) {
        uint32_t i = count - 1;
        while (i > 0 && degrees[i - 1] == degrees[i])
            i--;
        degrees[i]--;
    }
}

void bxp_shape_adopt(const bxp_shape *shape, bxp_code_search *search, double snr_db)
{
    const size_t n = search->settings.n, z = search->settings.z;
    uint32_t columns = (uint32_t)bxp_divide_up(n, z), rows = (uint32_t)((n - search->k) / z);
    if (columns > MOST_COLUMNS) {
        columns = 2000;
        rows = (uint32_t)round(columns * (1 - search->best.rate));
    }
    uint32_t of_column[MOST_COLUMNS], of_row[MOST_COLUMNS];
    const bxp_profile variables = profile_of(shape, 0, shape->first_check, false);
    const bxp_profile checks = profile_of(shape, shape->first_check, shape->count, false);
    const int64_t excess = assign(&variables, of_column, columns) - assign(&checks, of_row, rows);
    shed_edges(of_column, columns, excess);
    shed_edges(of_row, rows, -excess);

    char code[sizeof search->best.code] = "";
    bxp_code_search_print(code, "ldpc:n=%zu,k=%u", n, search->k);
    if (z > 1)
        bxp_code_search_print(code, ",z=%zu", z);
    /* Progressive edge growth sorts the edges by degree, which can cost these codes 0.3 dB. */
    bxp_code_search_print(code, ",method=random");
    print_nodes(code, "dv", of_column, columns);
    print_nodes(code, "dc", of_row, rows);
    search->best_db = INFINITY;
    bxp_code_search_offer(search, code, snr_db);
}

bxp_status bxp_search_ldpc(bxp_code_search *search, bxp_error *error)
{
    const char *method = search->settings.method;
    if (!method)
        method = search->iterations < FEW_ITERATIONS ? "walk" : "lp";
    const bool walks = strcmp(method, "walk") == 0;
    if (!walks && strcmp(method, "lp") != 0)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the method for an LDPC code must be lp or walk, not '%.60s'", method);
    if (settle_limits(search, error))
        return BXP_ERROR_INVALID;
    bxp_shape shape = first_shape(&search->settings, search->best.rate);
    (walks ? bxp_shape_walk : bxp_shape_fit)(&shape, search);
    return BXP_OK;
}
