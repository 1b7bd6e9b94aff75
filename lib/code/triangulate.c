/* Greedy triangulation: always take the check with the fewest unknown variables, let it give one
 * of them, and regard the others as known. */
#include <stdlib.h>
#include <string.h>

#include "code/solver.h"
#include "core/memory.h"

typedef struct peeler {
    const bxp_graph *graph;
    bxp_graph columns;
    uint8_t *known;
    uint32_t *listings; /* scratch: how often the check in hand lists each variable */
    uint32_t *unknowns; /* of each check */
    /* Rings of the checks with equally many unknowns. Node checks + u heads the ring of u. */
    uint32_t *next, *previous;
    uint32_t fewest; /* no ring from 1 to below this has a member */
} peeler;

static void join_ring(peeler *p, uint32_t check)
{
    const uint32_t head = p->graph->checks + p->unknowns[check];
    p->next[check] = head;
    p->previous[check] = p->previous[head];
    p->next[p->previous[head]] = check;
    p->previous[head] = check;
    if (p->unknowns[check] > 0)
        p->fewest = BXP_MIN(p->fewest, p->unknowns[check]);
}

static void make_known(peeler *p, uint32_t variable)
{
    p->known[variable] = true;
    const uint32_t *start = p->columns.check_start + variable;
    for (uint32_t edge = start[0]; edge < start[1]; edge++) {
        const uint32_t check = p->columns.edge_variable[edge];
        p->next[p->previous[check]] = p->next[check];
        p->previous[p->next[check]] = p->previous[check];
        p->unknowns[check]--;
        join_ring(p, check);
    }
}

/* The unknown of least degree is the one to give: the others then unlock the most checks. */
static uint32_t take_check(peeler *p, uint32_t check)
{
    const uint32_t *first = p->graph->edge_variable + p->graph->check_start[check];
    const uint32_t *end = p->graph->edge_variable + p->graph->check_start[check + 1];
    for (const uint32_t *variable = first; variable < end; variable++)
        p->listings[*variable] += !p->known[*variable];
    uint32_t given = BXP_NO_VARIABLE, least_degree = UINT32_MAX;
    for (const uint32_t *variable = first; variable < end; variable++) {
        if (p->known[*variable])
            continue;
        const uint32_t degree = bxp_graph_degree(&p->columns, *variable);
        if (p->listings[*variable] == 1 && degree <= least_degree) {
            given = *variable;
            least_degree = degree;
        }
        make_known(p, *variable);
    }
    return given;
}

static void peel(peeler *p, uint32_t first_parity, uint32_t widest, bxp_schedule *schedule)
{
    const bxp_graph *graph = p->graph;
    memset(p->known, true, first_parity);
    for (uint32_t head = graph->checks; head <= graph->checks + widest; head++)
        p->next[head] = p->previous[head] = head;
    for (uint32_t check = 0; check < graph->checks; check++) {
        for (uint32_t edge = graph->check_start[check]; edge < graph->check_start[check + 1];
             edge++)
            p->unknowns[check] += graph->edge_variable[edge] >= first_parity;
        join_ring(p, check);
    }
    for (p->fewest = 1; p->fewest <= widest;) {
        const uint32_t check = p->next[graph->checks + p->fewest];
        if (check >= graph->checks) {
            p->fewest++;
            continue;
        }
        const uint32_t variable = take_check(p, check);
        if (variable != BXP_NO_VARIABLE)
            schedule->steps[schedule->step_count++] = (bxp_step){check, variable};
    }
}

static void mark_variables(const bxp_graph *graph, uint32_t check, uint8_t *marks)
{
    for (uint32_t edge = graph->check_start[check]; edge < graph->check_start[check + 1]; edge++)
        marks[graph->edge_variable[edge]] = true;
}

/* Lists the leftover checks, and moves the steps that they depend on to the front. */
static void order_steps(const bxp_graph *graph, bxp_schedule *schedule, bxp_pool *pool)
{
    uint8_t *used = bxp_pool_allocate(pool, graph->checks, 1);
    uint8_t *needed = bxp_pool_allocate(pool, graph->variables, 1);
    bxp_step *late = bxp_pool_allocate(pool, schedule->step_count, sizeof *late);
    if (pool->failed)
        return;
    bxp_step *steps = schedule->steps;
    for (uint32_t i = 0; i < schedule->step_count; i++)
        used[steps[i].check] = true;
    for (uint32_t check = 0; check < graph->checks; check++) {
        if (!used[check]) {
            schedule->leftover[schedule->leftover_count++] = check;
            mark_variables(graph, check, needed);
        }
    }
    for (uint32_t i = schedule->step_count; i-- > 0;)
        if (needed[steps[i].variable])
            mark_variables(graph, steps[i].check, needed);
    size_t late_count = 0;
    for (uint32_t i = 0; i < schedule->step_count; i++) {
        if (needed[steps[i].variable])
            steps[schedule->early_count++] = steps[i];
        else
            late[late_count++] = steps[i];
    }
    memcpy(steps + schedule->early_count, late, late_count * sizeof *late);
}

bool bxp_triangulate(const bxp_graph *graph, uint32_t first_parity, bxp_schedule *schedule)
{
    uint32_t widest = 0;
    for (uint32_t check = 0; check < graph->checks; check++)
        widest = BXP_MAX(widest, bxp_graph_degree(graph, check));
    *schedule = (bxp_schedule){.steps = bxp_allocate(graph->checks, sizeof(bxp_step)),
                               .leftover = bxp_allocate(graph->checks, sizeof(uint32_t))};
    bxp_pool pool = {0};
    peeler p = {.graph = graph};
    p.known = bxp_pool_allocate(&pool, graph->variables, 1);
    p.listings = bxp_pool_allocate(&pool, graph->variables, sizeof *p.listings);
    p.unknowns = bxp_pool_allocate(&pool, graph->checks, sizeof *p.unknowns);
    p.next = bxp_pool_allocate(&pool, graph->checks + widest + 1, sizeof *p.next);
    p.previous = bxp_pool_allocate(&pool, graph->checks + widest + 1, sizeof *p.previous);
    bool done = schedule->steps && schedule->leftover && !pool.failed &&
                bxp_graph_transpose(graph, &p.columns);
    if (done) {
        peel(&p, first_parity, widest, schedule);
        order_steps(graph, schedule, &pool);
        done = !pool.failed;
    }
    bxp_graph_free(&p.columns);
    bxp_pool_free(&pool);
    return done;
}

void bxp_schedule_free(bxp_schedule *schedule)
{
    free(schedule->steps);
    free(schedule->leftover);
    *schedule = (bxp_schedule){0};
}
