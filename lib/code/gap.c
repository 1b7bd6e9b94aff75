/* Chooses the gap variables and inverts their effect on the leftover checks, 64 checks at a time.
 *
 * This is Gauss-Jordan elimination in place. A row starts as the syndrome of one gap variable.
 * Once a column has been a pivot it holds the inverse instead: which gap variables the row sums.
 * The graph is walked with a word for each variable, so that one walk serves 64 rows or columns.
 */
#include <string.h>

#include "code/solver.h"
#include "core/memory.h"

enum { BATCH = 64 };

typedef struct inversion {
    const bxp_graph *graph;
    bxp_solver *solver;
    uint64_t *lanes;     /* a word for each variable */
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

static void add_to_check(inversion *job, uint32_t check, uint64_t word)
{
    const bxp_graph *graph = job->graph;
    for (uint32_t edge = graph->check_start[check]; edge < graph->check_start[check + 1]; edge++)
        job->lanes[graph->edge_variable[edge]] ^= word;
}

static uint64_t sum_check(const inversion *job, uint32_t check)
{
    const bxp_graph *graph = job->graph;
    uint64_t sum = 0;
    for (uint32_t edge = graph->check_start[check]; edge < graph->check_start[check + 1]; edge++)
        sum ^= job->lanes[graph->edge_variable[edge]];
    return sum;
}

/* Leaves in `lanes` which checks of the batch each free variable flips, once the steps and the
 * gap so far have made up for it. */
static void trace_checks_back(inversion *job, uint32_t batch)
{
    const bxp_schedule *schedule = &job->solver->bits;
    const uint32_t first = batch * BATCH, end = BXP_MIN(first + BATCH, schedule->leftover_count);
    memset(job->lanes, 0, job->graph->variables * sizeof *job->lanes);
    for (uint32_t i = 0; i < end; i++)
        add_to_check(job, schedule->leftover[i],
                     i < first ? row_of(job->solver, i)[batch] : UINT64_C(1) << (i - first));
    for (uint32_t i = schedule->early_count; i-- > 0;)
        add_to_check(job, schedule->steps[i].check, job->lanes[schedule->steps[i].variable]);
}

/* The last free variables whose words are independent. */
static uint32_t choose_variables(inversion *job, uint32_t *chosen)
{
    uint64_t basis[BATCH] = {0};
    uint32_t count = 0;
    for (uint32_t variable = job->graph->variables; variable-- > 0 && count < BATCH;) {
        uint64_t word = job->taken[variable] ? 0 : job->lanes[variable];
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
    memset(job->lanes, 0, job->graph->variables * sizeof *job->lanes);
    memset(job->syndromes, 0, BATCH * words * sizeof *job->syndromes);
    for (uint32_t i = 0; i < count; i++)
        job->lanes[chosen[i]] = UINT64_C(1) << i;
    for (uint32_t i = 0; i < schedule->early_count; i++)
        job->lanes[schedule->steps[i].variable] = sum_check(job, schedule->steps[i].check);
    for (uint32_t i = 0; i < schedule->leftover_count; i++)
        for (uint64_t word = sum_check(job, schedule->leftover[i]); word; word &= word - 1)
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

bool bxp_invert_gap(const bxp_graph *graph, bxp_solver *solver)
{
    const size_t words = bxp_divide_up(solver->bits.leftover_count, BATCH);
    solver->row_words = words;
    solver->rank = solver->bits.step_count;
    solver->gap = bxp_allocate(solver->bits.leftover_count, sizeof *solver->gap);
    solver->inverse = bxp_allocate(words * BATCH * words, sizeof *solver->inverse);

    bxp_pool pool = {0};
    inversion job = {.graph = graph, .solver = solver};
    job.lanes = bxp_pool_allocate(&pool, graph->variables, sizeof *job.lanes);
    job.taken = bxp_pool_allocate(&pool, graph->variables, 1);
    job.syndromes = bxp_pool_allocate(&pool, BATCH * words, sizeof *job.syndromes);
    job.pivots = bxp_pool_allocate(&pool, words, sizeof *job.pivots);
    uint64_t *scratch = bxp_pool_allocate(&pool, BATCH * words, sizeof *scratch);
    const bool allocated = solver->gap && solver->inverse && !pool.failed;
    if (allocated)
        invert(&job, scratch);
    bxp_pool_free(&pool);
    return allocated;
}
