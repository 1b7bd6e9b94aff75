/* LDPC codes from degree distributions. */
#include <math.h>

#include "code/families.h"
#include "code/profile.h"
#include "code/sockets.h"
#include "core/error.h"
#include "core/memory.h"

enum {
    SHORT_LENGTH = 4096, /* up to which progressive edge growth is the default... */
    SHORT_EDGES = 1 << 14,
    MAX_PROGRESSIVE_EDGES = 1 << 16, /* ...since its cost is the square of the edges */
    ATTEMPTS = 8,
    RETRIED_EDGES = 1 << 18, /* a larger graph gets one attempt */
};

enum method { METHOD_AUTO, METHOD_PEG, METHOD_RANDOM };

static const double RATE_TOLERANCE = 0.02; /* between the rate given and the profiles' */

typedef struct ldpc_design {
    uint32_t n, z;
    uint32_t k;                    /* 0 to take what the profiles give */
    bxp_profile variables, checks; /* no checks: as equal as the rate allows */
    enum method method;
    bool no_four_cycles;
    uint64_t seed;
} ldpc_design;

/* False if the spec has neither key. */
static bool read_side(bxp_spec *spec, const char *node_key, const char *edge_key, uint32_t least,
                      bxp_profile *profile)
{
    const bool by_nodes = bxp_spec_has(spec, node_key), by_edges = bxp_spec_has(spec, edge_key);
    if (by_nodes && by_edges)
        bxp_spec_reject(spec, "give %s or %s, not both", node_key, edge_key);
    if (by_nodes || by_edges)
        bxp_profile_read(profile, spec, by_nodes ? node_key : edge_key, least);
    if (by_edges)
        bxp_profile_from_edge_fractions(profile);
    return by_nodes || by_edges;
}

static void read_size(bxp_spec *spec, ldpc_design *design)
{
    const double own_rate = design->checks.count ? 1 - bxp_profile_mean(&design->variables) /
                                                           bxp_profile_mean(&design->checks)
                                                 : 0;
    if (design->checks.count && own_rate <= 0)
        bxp_spec_reject(spec, "the mean check degree must exceed the mean variable degree");
    design->k = bxp_spec_integer(spec, "k", 0, 1, BXP_CODE_MAX_VARIABLES - 1);
    if (design->k) {
        design->n = bxp_read_length(spec, design->k);
        if (design->n == 0 && own_rate > 0)
            design->n = (uint32_t)fmin(round(design->k / own_rate), UINT32_MAX);
    } else {
        design->n = bxp_spec_integer(spec, "n", 0, 2, BXP_CODE_MAX_VARIABLES);
        design->k = (uint32_t)round(design->n * bxp_spec_number(spec, "rate", 0, 0.001, 0.9999));
    }
    if (design->n == 0)
        bxp_spec_reject(spec, "n is missing");
    else if (design->n % design->z)
        bxp_spec_reject(spec, "n must be a multiple of z = %u, not %u", design->z, design->n);
    else if (!design->k && !design->checks.count)
        bxp_spec_reject(spec, "dc, rho or rate is missing");
    else if (design->k && own_rate > 0 &&
             fabs((double)design->k / design->n - own_rate) > RATE_TOLERANCE)
        bxp_spec_reject(spec, "the degrees give rate %.4f, not %.4f", own_rate,
                        (double)design->k / design->n);
}

static bxp_status read_design(bxp_spec *spec, ldpc_design *design, bxp_error *error)
{
    static const char *const methods[] = {"auto", "peg", "random", NULL};
    static const char *const girths[] = {"4", "6", NULL};
    if (!read_side(spec, "dv", "lambda", 1, &design->variables))
        bxp_spec_reject(spec, "dv or lambda is missing");
    read_side(spec, "dc", "rho", 2, &design->checks);
    design->z = bxp_read_circulant_size(spec);
    read_size(spec, design);
    design->method = bxp_spec_choice(spec, "method", METHOD_AUTO, methods);
    design->no_four_cycles = bxp_spec_choice(spec, "girth", true, girths);
    design->seed = bxp_read_seed(spec);
    if (bxp_spec_finish(spec, error))
        return BXP_ERROR_INVALID;
    const double edges = design->n * bxp_profile_mean(&design->variables);
    return bxp_check_code_size(design->n, 0, (uint64_t)edges, error);
}

/* The protograph's degrees, each list rising. With z = 1 it is the graph itself. */
typedef struct degrees {
    uint32_t *of_column, *of_row;
    uint32_t columns, rows, edges;
} degrees;

/* Rounding leaves the rows a few sockets off: the lightest gain one, or the heaviest lose one. */
static void assign_row_degrees(const ldpc_design *design, degrees *d)
{
    if (design->checks.count)
        bxp_profile_assign(&design->checks, d->of_row, d->rows);
    uint64_t sockets = 0;
    for (uint32_t row = 0; row < d->rows; row++)
        sockets += d->of_row[row];
    for (uint32_t i = 0; sockets < d->edges; i++, sockets++)
        d->of_row[i % d->rows]++;
    for (uint32_t i = 0; sockets > d->edges; i++) {
        uint32_t *degree = &d->of_row[d->rows - 1 - i % d->rows];
        sockets -= *degree > 0;
        *degree -= *degree > 0;
    }
}

static bxp_status assign_degrees(const ldpc_design *design, degrees *d, bxp_pool *pool,
                                 bxp_error *error)
{
    d->columns = design->n / design->z;
    d->of_column = bxp_pool_allocate(pool, d->columns, sizeof *d->of_column);
    d->of_row = bxp_pool_allocate(pool, d->columns, sizeof *d->of_row);
    if (pool->failed)
        return bxp_fail_memory(error);
    bxp_profile_assign(&design->variables, d->of_column, d->columns);
    for (uint32_t column = 0; column < d->columns; column++)
        d->edges += d->of_column[column];
    d->rows = design->k ? (design->n - design->k) / design->z
                        : (uint32_t)round(d->edges / bxp_profile_mean(&design->checks));
    const uint32_t most = d->of_column[d->columns - 1];
    if (d->rows >= d->columns || d->rows * design->z < most)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "n = %u is too short: it has %u checks, for variables of degree up to %u",
                        design->n, d->rows * design->z, most);
    if (design->method == METHOD_PEG && d->edges > MAX_PROGRESSIVE_EDGES)
        return bxp_fail(error, BXP_ERROR_LIMIT, "method=peg takes at most %d edges, not %u",
                        MAX_PROGRESSIVE_EDGES, d->edges);
    assign_row_degrees(design, d);
    return BXP_OK;
}

/* Without 4-cycles, no two variables share a pair of checks. */
static bool has_enough_pairs(const ldpc_design *design, const degrees *d)
{
    uint64_t pairs = 0;
    for (uint32_t column = 0; column < d->columns; column++)
        pairs += (uint64_t)d->of_column[column] * (d->of_column[column] - 1);
    return pairs <= (uint64_t)d->rows * (d->rows * design->z - 1);
}

/* Degree 2 goes first. Then low degrees, which gain most from long cycles, or else high degrees,
 * which are hardest to fit. `places` are the columns that the rising degrees were shuffled to. */
static void order_columns(const degrees *d, const uint32_t *places, bool rising, uint32_t *order)
{
    for (uint32_t i = 0; i < d->columns; i++)
        if (d->of_column[i] == 2)
            *order++ = places[i];
    for (uint32_t step = 0; step < d->columns; step++) {
        const uint32_t i = rising ? step : d->columns - 1 - step;
        if (d->of_column[i] != 2)
            *order++ = places[i];
    }
}

/* `scratch` has room for three numbers a column. */
static bool try_graph(const ldpc_design *design, const degrees *d, uint32_t attempt,
                      uint32_t *scratch, bxp_matrix *matrix)
{
    uint32_t *places = scratch, *column_degrees = places + d->columns;
    uint32_t *order = column_degrees + d->columns;
    bxp_random random = bxp_random_seeded(design->seed, attempt);
    for (uint32_t i = 0; i < d->columns; i++)
        places[i] = i;
    bxp_random_shuffle(&random, places, d->columns);
    for (uint32_t i = 0; i < d->columns; i++)
        column_degrees[places[i]] = d->of_column[i];

    const bool is_short = d->columns <= SHORT_LENGTH && d->edges <= SHORT_EDGES;
    const bxp_socket_plan plan = {
        column_degrees, d->of_row, order,
        .progressive = design->method == METHOD_AUTO ? is_short : design->method == METHOD_PEG,
        .no_four_cycles = design->no_four_cycles && design->z == 1};
    order_columns(d, places, plan.progressive && design->z == 1 && attempt == 0, order);
    bxp_matrix_start(matrix, design->z, d->rows, d->columns);
    return bxp_join_sockets(matrix, &plan, &random) &&
           (bxp_lift(matrix, &random) == 0 || !design->no_four_cycles);
}

static bxp_code *find_code(const ldpc_design *design, const degrees *d, bxp_pool *pool,
                           bxp_error *error)
{
    uint32_t *scratch = bxp_pool_allocate(pool, 3 * d->columns, sizeof *scratch);
    if (!scratch) {
        bxp_fail_memory(error);
        return NULL;
    }
    uint32_t attempts = d->edges * design->z <= RETRIED_EDGES ? ATTEMPTS : 1;
    if (design->no_four_cycles && !has_enough_pairs(design, d))
        attempts = 0;
    for (uint32_t attempt = 0; attempt < attempts; attempt++) {
        bxp_matrix matrix;
        if (try_graph(design, d, attempt, scratch, &matrix) || matrix.fault.status)
            return bxp_code_assemble(&matrix, error);
        bxp_matrix_free(&matrix);
    }
    bxp_fail(error, BXP_ERROR_INVALID, "found no graph with these degrees at n = %u%s", design->n,
             design->no_four_cycles
                 ? " without 4-cycles: lengthen it, lower the degrees, or allow them with girth=4"
                 : ": lengthen it or lower the degrees");
    return NULL;
}

bxp_code *bxp_build_ldpc(bxp_spec *spec, bxp_error *error)
{
    ldpc_design design = {0};
    degrees d = {0};
    bxp_pool pool = {0};
    bxp_code *code = NULL;
    if (!read_design(spec, &design, error) && !assign_degrees(&design, &d, &pool, error))
        code = find_code(&design, &d, &pool, error);
    bxp_pool_free(&pool);
    /* Redundant checks leave more than the k that was asked for; the spare bits are sent as 0. */
    if (code && design.k)
        code->k = design.k;
    return code;
}
