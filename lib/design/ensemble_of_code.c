/* The ensemble of a graph. Its layers are found by peeling: the checks that have a variable of
 * their own are the last layer, and without them the same goes for the one before. */
#include "core/error.h"
#include "core/memory.h"
#include "design/ensemble.h"

/* Each check belongs to a layer or to the core. A variable may also be the parity of a layer. */
enum { LAYERS = 3, CORE = LAYERS, PUNCTURED, SILENT };

static const double LEAST_LAYER = 0.002; /* of the checks; the end of an accumulator is no layer */

typedef struct survey {
    const bxp_code *code;
    uint8_t *check_group, *variable_group;
    uint32_t *copies, *core_degree;
    uint32_t (*degree)[LAYERS + 1]; /* of a variable, into each group of checks */
    bool *information;
    bool layered;
} survey;

/* Layer j meets the parity of layers from j on, sent bits of the core, and punctured ones. */
static uint32_t edge_type(uint32_t variable_group, uint32_t check_group)
{
    static const uint8_t first[LAYERS + 1] = {0, 5, 9, 12};
    return first[check_group] + variable_group - check_group;
}

static const uint32_t *edges_of(const survey *s, uint32_t check)
{
    return s->code->graph.edge_variable + s->code->graph.check_start[check];
}

static void count_core_degrees(survey *s)
{
    const bxp_graph *graph = &s->code->graph;
    for (uint32_t variable = 0; variable < graph->variables; variable++)
        s->core_degree[variable] = 0;
    for (uint32_t check = 0; check < graph->checks; check++)
        for (uint32_t i = 0; s->check_group[check] == CORE && i < bxp_graph_degree(graph, check);
             i++)
            s->core_degree[edges_of(s, check)[i]]++;
}

/* The variable of this group that only this check of the core has; UINT32_MAX if there is none. */
static uint32_t own_variable(const survey *s, uint32_t check, uint8_t group)
{
    const uint32_t *variables = edges_of(s, check);
    for (uint32_t i = bxp_graph_degree(&s->code->graph, check);
         s->check_group[check] == CORE && i--;)
        if (s->core_degree[variables[i]] == 1 && s->variable_group[variables[i]] == group &&
            !s->information[variables[i]])
            return variables[i];
    return UINT32_MAX;
}

/* Moves such checks and variables to group `to`, if there are at least `least` of them. */
static bool peel(survey *s, uint8_t from, uint8_t to, double least)
{
    count_core_degrees(s);
    uint32_t found = 0;
    for (uint32_t check = 0; check < s->code->graph.checks; check++)
        found += own_variable(s, check, from) != UINT32_MAX;
    for (uint32_t check = 0; found >= least && check < s->code->graph.checks; check++) {
        const uint32_t variable = own_variable(s, check, from);
        if (variable != UINT32_MAX)
            s->check_group[check] = s->variable_group[variable] = to;
    }
    return found >= least;
}

static void find_groups(survey *s)
{
    const bxp_code *code = s->code;
    for (uint32_t i = 0; i < code->n; i++)
        s->copies[code->sent[i]]++;
    for (uint32_t i = 0; i < code->k; i++)
        s->information[code->information[i]] = true;
    for (uint32_t variable = 0; variable < code->graph.variables; variable++)
        s->variable_group[variable] = s->copies[variable] ? CORE : PUNCTURED;
    for (uint32_t i = 0; i < code->shortened_count; i++)
        s->variable_group[code->shortened[i]] = SILENT;
    for (uint32_t check = 0; check < code->graph.checks; check++)
        s->check_group[check] = CORE;

    peel(s, PUNCTURED, SILENT, 1); /* a check whose own bit is not sent says nothing */
    const double least = BXP_MAX(2, LEAST_LAYER * code->graph.checks);
    for (uint32_t layer = 0; layer < LAYERS && peel(s, CORE, layer, least); layer++)
        s->layered = true;
}

static void add_checks(survey *s, bxp_ensemble *draft)
{
    const bxp_graph *graph = &s->code->graph;
    for (uint32_t check = 0; check < graph->checks; check++) {
        const uint8_t group = s->check_group[check];
        if (group == SILENT)
            continue;
        bxp_node_class class = {.count = 1.0 / s->code->n};
        for (uint32_t i = 0; i < bxp_graph_degree(graph, check); i++) {
            const uint32_t variable = edges_of(s, check)[i];
            if (s->variable_group[variable] == SILENT)
                continue;
            class.degree[edge_type(s->variable_group[variable], group)]++;
            s->degree[variable][group]++;
        }
        bxp_ensemble_add(draft, &draft->checks, &class);
    }
}

static void add_variables(const survey *s, bxp_ensemble *draft)
{
    uint32_t lone = 0;
    for (uint32_t variable = 0; variable < s->code->graph.variables; variable++)
        lone += s->variable_group[variable] == CORE && s->degree[variable][CORE] == 1;
    for (uint32_t variable = 0; variable < s->code->graph.variables; variable++) {
        const uint8_t group = s->variable_group[variable];
        if (group == SILENT)
            continue;
        bxp_node_class class = {1.0 / s->code->n, .copies = s->copies[variable],
                                .information = !s->layered || s->information[variable]};
        for (uint32_t checks = 0; checks <= BXP_MIN(group, CORE); checks++)
            class.degree[edge_type(group, checks)] = s->degree[variable][checks];
        /* The one bit at the open end of an accumulator vanishes as the code grows. */
        if (lone == 1 && group == CORE && s->degree[variable][CORE] == 1)
            class.degree[edge_type(CORE, CORE)] = 2;
        bxp_ensemble_add(draft, &draft->variables, &class);
    }
}

bxp_ensemble *bxp_ensemble_of_code(const bxp_code *code, bxp_error *error)
{
    const uint32_t variables = code->graph.variables;
    bxp_ensemble draft = {.rate = (double)code->k / code->n};
    bxp_pool pool = {0};
    survey s = {.code = code};
    s.check_group = bxp_pool_allocate(&pool, code->graph.checks, sizeof *s.check_group);
    s.variable_group = bxp_pool_allocate(&pool, variables, sizeof *s.variable_group);
    s.copies = bxp_pool_allocate(&pool, variables, sizeof *s.copies);
    s.core_degree = bxp_pool_allocate(&pool, variables, sizeof *s.core_degree);
    s.degree = bxp_pool_allocate(&pool, variables, sizeof *s.degree);
    s.information = bxp_pool_allocate(&pool, variables, sizeof *s.information);
    if (pool.failed) {
        bxp_fail_memory(&draft.fault);
    } else {
        find_groups(&s);
        add_checks(&s, &draft);
        add_variables(&s, &draft);
    }
    bxp_pool_free(&pool);
    return bxp_ensemble_finish(&draft, error);
}
