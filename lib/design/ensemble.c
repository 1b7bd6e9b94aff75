#include "design/ensemble.h"

#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/memory.h"

static bool is_same_class(const bxp_node_class *a, const bxp_node_class *b)
{
    return a->copies == b->copies && a->information == b->information &&
           memcmp(a->degree, b->degree, sizeof a->degree) == 0;
}

static bxp_status make_room(bxp_node_side *side, bxp_error *error)
{
    if (side->count == BXP_MAX_NODE_CLASSES)
        return bxp_fail(error, BXP_ERROR_LIMIT, "an ensemble may have at most %d kinds of node",
                        BXP_MAX_NODE_CLASSES);
    if (side->count < side->capacity)
        return BXP_OK;
    const size_t capacity = 2 * side->capacity + 8;
    bxp_node_class *classes = realloc(side->classes, capacity * sizeof *classes);
    if (!classes)
        return bxp_fail_memory(error);
    side->classes = classes;
    side->capacity = capacity;
    return BXP_OK;
}

void bxp_ensemble_add(bxp_ensemble *draft, bxp_node_side *side, const bxp_node_class *class)
{
    if (class->count <= 0 || draft->fault.status)
        return;
    for (uint32_t type = 0; type < BXP_MAX_EDGE_TYPES; type++)
        side->edges[type] += class->count * class->degree[type];
    for (size_t i = 0; i < side->count; i++) {
        if (is_same_class(&side->classes[i], class)) {
            side->classes[i].count += class->count;
            return;
        }
    }
    if (make_room(side, &draft->fault) == BXP_OK)
        side->classes[side->count++] = *class;
}

static void renumber(bxp_node_side *side, uint32_t from, uint32_t to)
{
    const double edges = side->edges[from];
    side->edges[from] = 0;
    side->edges[to] = edges;
    for (size_t i = 0; i < side->count; i++) {
        uint32_t *degree = side->classes[i].degree, moved = degree[from];
        degree[from] = 0;
        degree[to] = moved;
    }
}

bxp_ensemble *bxp_ensemble_finish(bxp_ensemble *draft, bxp_error *error)
{
    for (uint32_t type = 0; type < BXP_MAX_EDGE_TYPES; type++) {
        if (draft->variables.edges[type] > 0 && draft->checks.edges[type] > 0) {
            renumber(&draft->variables, type, draft->edge_types);
            renumber(&draft->checks, type, draft->edge_types++);
        }
    }
    if (!draft->fault.status && !(draft->edge_types && draft->rate > 0))
        bxp_fail(&draft->fault, BXP_ERROR_INVALID, "an ensemble needs edges and a rate above 0");
    bxp_ensemble *ensemble = draft->fault.status ? NULL : malloc(sizeof *ensemble);
    if (ensemble) {
        *ensemble = *draft;
        return ensemble;
    }
    if (!draft->fault.status)
        bxp_fail_memory(error);
    else if (error)
        *error = draft->fault;
    free(draft->variables.classes);
    free(draft->checks.classes);
    return NULL;
}

void bxp_ensemble_destroy(bxp_ensemble *ensemble)
{
    if (!ensemble)
        return;
    free(ensemble->variables.classes);
    free(ensemble->checks.classes);
    free(ensemble);
}

double bxp_ensemble_rate(const bxp_ensemble *ensemble)
{
    return ensemble->rate;
}

static void add_degrees(bxp_ensemble *draft, bxp_node_side *side, const bxp_profile *profile,
                        double edges)
{
    const bool variables = side == &draft->variables;
    for (uint32_t i = 0; i < profile->count; i++) {
        const double count = edges * profile->fraction[i] / profile->degree[i];
        bxp_ensemble_add(draft, side,
                         &(bxp_node_class){count, {profile->degree[i]}, variables, variables});
    }
}

bxp_ensemble *bxp_ensemble_of_degrees(const bxp_degrees *degrees, bxp_error *error)
{
    bxp_ensemble draft = {.rate = bxp_degrees_rate(degrees)};
    const double edges = 1 / bxp_nodes_per_edge(&degrees->lambda);
    add_degrees(&draft, &draft.variables, &degrees->lambda, edges);
    add_degrees(&draft, &draft.checks, &degrees->rho, edges);
    return bxp_ensemble_finish(&draft, error);
}

static bool list_degrees(const bxp_node_side *side, bxp_profile *profile)
{
    profile->count = 0;
    for (uint32_t last = 0;;) {
        uint32_t next = UINT32_MAX;
        for (size_t i = 0; i < side->count; i++)
            if (side->classes[i].degree[0] > last)
                next = BXP_MIN(next, side->classes[i].degree[0]);
        if (next == UINT32_MAX || profile->count == BXP_PROFILE_MAX_TERMS)
            return next == UINT32_MAX;
        for (size_t i = 0; i < side->count; i++)
            if (side->classes[i].degree[0] == next)
                bxp_profile_append(profile, next, bxp_edge_share(side, &side->classes[i], 0));
        last = next;
    }
}

bool bxp_ensemble_degrees(const bxp_ensemble *ensemble, bxp_degrees *degrees)
{
    for (size_t i = 0; i < ensemble->variables.count; i++)
        if (ensemble->variables.classes[i].copies != 1)
            return false;
    return ensemble->edge_types == 1 && list_degrees(&ensemble->variables, &degrees->lambda) &&
           list_degrees(&ensemble->checks, &degrees->rho);
}
