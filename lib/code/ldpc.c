#include "code/ldpc.h"

#include <math.h>

#include "code/rate_matching.h"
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

/* The protograph's degrees, each list rising. With z = 1 it is the graph itself. */
typedef struct degrees {
    uint32_t *of_column, *of_row;
    uint32_t columns, rows, edges;
} degrees;

static uint32_t stated_k(const bxp_ldpc_design *design)
{
    return (uint32_t)round(design->n * design->rate);
}

/* Rounding leaves the rows a few sockets off: the lightest gain one, or the heaviest lose one. */
static void assign_row_degrees(const bxp_ldpc_design *design, degrees *d)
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

static bxp_status assign_degrees(const bxp_ldpc_design *design, degrees *d, bxp_pool *pool,
                                 bxp_error *error)
{
    if (design->n == 0)
        return bxp_fail(error, BXP_ERROR_INVALID, "an LDPC code needs a length: n is missing");
    const double edges = design->n * bxp_profile_mean(&design->variables);
    if (bxp_check_code_size(design->n, 0, (uint64_t)edges, error))
        return BXP_ERROR_LIMIT;
    d->columns = bxp_divide_up(design->n, design->z);
    d->of_column = bxp_pool_allocate(pool, d->columns, sizeof *d->of_column);
    d->of_row = bxp_pool_allocate(pool, d->columns, sizeof *d->of_row);
    if (pool->failed)
        return bxp_fail_memory(error);
    bxp_profile_assign(&design->variables, d->of_column, d->columns);
    for (uint32_t column = 0; column < d->columns; column++)
        d->edges += d->of_column[column];
    d->rows = design->rate > 0 ? (design->n - stated_k(design)) / design->z
                               : (uint32_t)round(d->edges / bxp_profile_mean(&design->checks));
    const uint32_t most = d->of_column[d->columns - 1];
    if (d->rows == 0 || d->rows >= d->columns || d->rows * design->z < most)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "n = %u is too short: it has %u checks, for variables of degree up to %u",
                        design->n, d->rows * design->z, most);
    if (design->method == BXP_LDPC_PEG && d->edges > MAX_PROGRESSIVE_EDGES)
        return bxp_fail(error, BXP_ERROR_LIMIT, "method=peg takes at most %d edges, not %u",
                        MAX_PROGRESSIVE_EDGES, d->edges);
    assign_row_degrees(design, d);
    return BXP_OK;
}

/* Without 4-cycles, no two variables share a pair of checks. */
static bool has_enough_pairs(const bxp_ldpc_design *design, const degrees *d)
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

/* Progressive growth sorts the edges by degree, where a threshold takes them to be mixed. Its
 * longer cycles make up for that only if the code is short or regular, and never if
 * some checks are heavier: it fills those with the variables of degree 2. */
static bool grows_progressively(const bxp_ldpc_design *design, const degrees *d)
{
    if (design->method != BXP_LDPC_AUTO)
        return design->method == BXP_LDPC_PEG;
    const bxp_profile *checks = &design->checks;
    const bool even = !checks->count || checks->degree[checks->count - 1] <= checks->degree[0] + 1;
    const bool gains = even && (design->n <= SHORT_LENGTH || design->variables.count == 1);
    return d->columns <= SHORT_LENGTH && d->edges <= SHORT_EDGES && gains;
}

/* `scratch` has room for three numbers a column. */
static bool try_graph(const bxp_ldpc_design *design, const degrees *d, uint32_t attempt,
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

    const bxp_socket_plan plan = {column_degrees, d->of_row, order,
                                  .progressive = grows_progressively(design, d),
                                  .no_four_cycles = design->no_four_cycles && design->z == 1};
    order_columns(d, places, plan.progressive && design->z == 1 && attempt == 0, order);
    bxp_matrix_start(matrix, design->z, d->rows, d->columns);
    return bxp_join_sockets(matrix, &plan, &random) &&
           (bxp_lift(matrix, &random) == 0 || !design->no_four_cycles);
}

static bxp_code *find_code(const bxp_ldpc_design *design, const degrees *d, bxp_pool *pool,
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

bxp_code *bxp_ldpc_code(const bxp_ldpc_design *design, bxp_error *error)
{
    degrees d = {0};
    bxp_pool pool = {0};
    bxp_code *code =
        assign_degrees(design, &d, &pool, error) ? NULL : find_code(design, &d, &pool, error);
    bxp_pool_free(&pool);
    if (!code)
        return NULL;
    const uint32_t excess = code->n - design->n;
    bxp_shorten(code, code->k - excess, excess);
    /* Redundant checks leave more than the k that was asked for; the spare bits are sent as 0. */
    if (stated_k(design) > 0)
        code->k = stated_k(design);
    return code;
}
