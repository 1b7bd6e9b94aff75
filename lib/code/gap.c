/* Chooses the gap variables and inverts their effect on the leftover checks, 64 checks at a time.
 *
 * This is Gauss-Jordan elimination in place. A row starts as the syndrome of one gap variable.
 * Once a column has been a pivot it holds the inverse instead: which gap variables the row sums.
 * The graph is walked with a word for each check, so that one walk serves 64 rows or columns.
 */
#include <string.h>

#include "code/solver.h"
#include "core/memory.h"

enum { BATCH = 64 };

/* The variable that one lane's check gives is a term of a later lane's check. */
typedef struct dependency {
    uint32_t earlier, later;
} dependency;

typedef struct inversion {
    bxp_solver *solver;
    bxp_graph columns;        /* each variable's checks, by lane */
    dependency *dependencies; /* in the order of `later`, so that a walk is one flat loop */
    size_t dependency_count;
    /* A word for each early step, then for each leftover check, then one for all other checks. */
    uint64_t *lanes;
    uint32_t other_lane;
    uint8_t *taken;      /* variables that a step gives, or that are in the gap */
    uint64_t *syndromes; /* BATCH rows */
    uint64_t *pivots;    /* the columns that have been pivots, as a row */
} inversion;

void bxp_add_rows(uint64_t *sum, const uint64_t *rows, size_t words, uint64_t selection)
{
    const uint64_t *picked[BATCH];
    size_t count = 0, next = 0;
    for (; selection; selection &= selection - 1)
        picked[count++] = rows + (size_t)__builtin_ctzll(selection) * words;
    for (; next + 4 <= count; next += 4) { /* four at a time spares loads and stores of the sum */
        const uint64_t *a = picked[next], *b = picked[next + 1];
        const uint64_t *c = picked[next + 2], *d = picked[next + 3];
        for (size_t i = 0; i < words; i++)
            sum[i] ^= a[i] ^ b[i] ^ c[i] ^ d[i];
    }
    for (; next < count; next++)
        for (size_t i = 0; i < words; i++)
            sum[i] ^= picked[next][i];
}

static uint64_t *row_of(const bxp_solver *solver, size_t row)
{
    return solver->inverse + row * solver->row_words;
}

/* Leaves in each lane which checks of the batch a flip of its own check ends up flipping, once the
 * steps and the gap so far have made up for it. */
static void trace_checks_back(inversion *job, uint32_t batch)
{
    const bxp_schedule *schedule = &job->solver->bits;
    const uint32_t first = batch * BATCH, end = BXP_MIN(first + BATCH, schedule->leftover_count);
    uint64_t *lanes = memset(job->lanes, 0, (job->other_lane + 1) * sizeof *lanes);
    for (uint32_t i = 0; i < end; i++)
        lanes[schedule->early_count + i] =
            i < first ? row_of(job->solver, i)[batch] : UINT64_C(1) << (i - first);
    const dependency *dependencies = job->dependencies;
    for (size_t i = job->dependency_count; i-- > 0;)
        lanes[dependencies[i].earlier] ^= lanes[dependencies[i].later];
}

static uint64_t sum_column(const inversion *job, uint32_t variable)
{
    const uint32_t *start = job->columns.check_start + variable;
    uint64_t sum = 0;
    for (uint32_t edge = start[0]; edge < start[1]; edge++)
        sum ^= job->lanes[job->columns.edge_variable[edge]];
    return sum;
}

/* The last free variables whose words are independent. */
static uint32_t choose_variables(inversion *job, uint32_t *chosen)
{
    uint64_t basis[BATCH] = {0};
    uint32_t count = 0;
    for (uint32_t variable = job->columns.checks; variable-- > 0 && count < BATCH;) {
        uint64_t word = job->taken[variable] ? 0 : sum_column(job, variable);
        while (word && basis[__builtin_ctzll(word)])
            word ^= basis[__builtin_ctzll(word)];
        if (word) {
            basis[__builtin_ctzll(word)] = word;
            job->taken[variable] = true;
            chosen[count++] = variable;
        }
    }
    return count;
}

static void find_syndromes(inversion *job, const uint32_t *chosen, uint32_t count)
{
    const bxp_schedule *schedule = &job->solver->bits;
    const size_t words = job->solver->row_words;
    uint64_t *lanes = memset(job->lanes, 0, (job->other_lane + 1) * sizeof *lanes);
    memset(job->syndromes, 0, BATCH * words * sizeof *job->syndromes);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t *start = job->columns.check_start + chosen[i];
        for (uint32_t edge = start[0]; edge < start[1]; edge++)
            lanes[job->columns.edge_variable[edge]] ^= UINT64_C(1) << i;
    }
    const dependency *dependencies = job->dependencies;
    for (size_t i = 0, end = job->dependency_count; i < end; i++)
        lanes[dependencies[i].later] ^= lanes[dependencies[i].earlier];
    for (uint32_t i = 0; i < schedule->leftover_count; i++)
        for (uint64_t word = lanes[schedule->early_count + i]; word; word &= word - 1)
            job->syndromes[__builtin_ctzll(word) * words + i / BATCH] |= UINT64_C(1) << i % BATCH;
}

/* Clears the columns `mask` of one batch from `row`, with that batch's rows. */
static void eliminate(const bxp_solver *solver, uint64_t *row, uint32_t batch, uint64_t mask)
{
    const uint64_t selection = row[batch] & mask;
    row[batch] ^= selection;
    bxp_add_rows(row, row_of(solver, batch * BATCH), solver->row_words, selection);
}

static void reduce_by_earlier_batches(inversion *job, uint32_t batch, uint32_t count,
                                      uint64_t *selections)
{
    const size_t words = job->solver->row_words;
    memcpy(selections, job->syndromes, count * words * sizeof *selections);
    for (size_t i = 0; i < count * words; i++)
        job->syndromes[i] &= ~job->pivots[i % words];
    for (uint32_t earlier = 0; earlier < batch; earlier++)
        for (uint32_t i = 0; i < count; i++)
            bxp_add_rows(job->syndromes + i * words, row_of(job->solver, earlier * BATCH), words,
                         selections[i * words + earlier] & job->pivots[earlier]);
}

static void add_pivot(inversion *job, uint32_t batch, uint64_t *row, uint32_t variable)
{
    bxp_solver *solver = job->solver;
    eliminate(solver, row, batch, job->pivots[batch]);
    const int column = __builtin_ctzll(row[batch] & ~job->pivots[batch]);
    memcpy(row_of(solver, batch * BATCH + column), row, solver->row_words * sizeof *row);
    for (int other = 0; other < BATCH; other++)
        if (job->pivots[batch] >> other & 1)
            eliminate(solver, row_of(solver, batch * BATCH + other), batch, UINT64_C(1) << column);
    job->pivots[batch] |= UINT64_C(1) << column;
    solver->gap[batch * BATCH + column] = variable;
    solver->rank++;
}

static void invert(inversion *job, uint64_t *scratch)
{
    bxp_solver *solver = job->solver;
    for (uint32_t i = 0; i < solver->bits.step_count; i++)
        job->taken[solver->bits.steps[i].variable] = true;
    for (uint32_t i = 0; i < solver->bits.leftover_count; i++)
        solver->gap[i] = BXP_NO_VARIABLE;
    for (uint32_t batch = 0; batch < solver->row_words; batch++) {
        uint32_t chosen[BATCH];
        trace_checks_back(job, batch);
        const uint32_t count = choose_variables(job, chosen);
        find_syndromes(job, chosen, count);
        reduce_by_earlier_batches(job, batch, count, scratch);
        for (uint32_t i = 0; i < count; i++)
            add_pivot(job, batch, job->syndromes + i * solver->row_words, chosen[i]);
        for (uint32_t row = 0; row < batch * BATCH; row++)
            eliminate(solver, row_of(solver, row), batch, job->pivots[batch]);
    }
}

static uint32_t check_in_lane(const bxp_schedule *schedule, uint32_t lane)
{
    return lane < schedule->early_count ? schedule->steps[lane].check
                                        : schedule->leftover[lane - schedule->early_count];
}

static bool lay_out_lanes(inversion *job, const bxp_graph *graph, bxp_pool *pool)
{
    const bxp_schedule *schedule = &job->solver->bits;
    job->other_lane = schedule->early_count + schedule->leftover_count;
    job->lanes = bxp_pool_allocate(pool, job->other_lane + 1, sizeof *job->lanes);
    uint32_t *of_check = bxp_pool_allocate(pool, graph->checks, sizeof *of_check);
    uint32_t *given_by = bxp_pool_allocate(pool, graph->variables, sizeof *given_by); /* lane + 1 */
    if (pool->failed || !bxp_graph_transpose(graph, &job->columns))
        return false;
    size_t most = 0;
    for (uint32_t lane = 0; lane < schedule->early_count; lane++)
        most += bxp_graph_degree(&job->columns, schedule->steps[lane].variable);
    job->dependencies = bxp_pool_allocate(pool, most, sizeof *job->dependencies);
    if (pool->failed)
        return false;
    for (uint32_t check = 0; check < graph->checks; check++)
        of_check[check] = job->other_lane;
    for (uint32_t lane = 0; lane < job->other_lane; lane++) {
        const uint32_t check = check_in_lane(schedule, lane), *start = graph->check_start + check;
        of_check[check] = lane;
        for (uint32_t edge = start[0]; edge < start[1]; edge++)
            if (given_by[graph->edge_variable[edge]])
                job->dependencies[job->dependency_count++] =
                    (dependency){given_by[graph->edge_variable[edge]] - 1, lane};
        if (lane < schedule->early_count)
            given_by[schedule->steps[lane].variable] = lane + 1;
    }
    for (uint32_t edge = 0; edge < bxp_graph_edges(graph); edge++)
        job->columns.edge_variable[edge] = of_check[job->columns.edge_variable[edge]];
    return true;
}

bool bxp_invert_gap(const bxp_graph *graph, bxp_solver *solver)
{
    const size_t words = bxp_divide_up(solver->bits.leftover_count, BATCH);
    solver->row_words = words;
    solver->rank = solver->bits.step_count;
    solver->gap = bxp_allocate(solver->bits.leftover_count, sizeof *solver->gap);
    solver->inverse = bxp_allocate(words * BATCH * words, sizeof *solver->inverse);

    bxp_pool pool = {0};
    inversion job = {.solver = solver};
    job.taken = bxp_pool_allocate(&pool, graph->variables, 1);
    job.syndromes = bxp_pool_allocate(&pool, BATCH * words, sizeof *job.syndromes);
    job.pivots = bxp_pool_allocate(&pool, words, sizeof *job.pivots);
    uint64_t *scratch = bxp_pool_allocate(&pool, BATCH * words, sizeof *scratch);
    const bool allocated = solver->gap && solver->inverse && !pool.failed &&
                           (words == 0 || lay_out_lanes(&job, graph, &pool));
    if (allocated)
        invert(&job, scratch);
    bxp_graph_free(&job.columns);
    bxp_pool_free(&pool);
    return allocated;
}
