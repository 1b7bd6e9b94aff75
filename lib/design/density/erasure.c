#include "design/density/erasure.h"

#include <string.h>

#include <boxplus/density.h>

#include "core/error.h"
#include "design/density/evolution.h"
#include "design/solve.h"

static uint32_t total_degree(const bxp_node_class *class)
{
    uint32_t degree = 0;
    for (uint32_t type = 0; type < BXP_MAX_EDGE_TYPES; type++)
        degree += class->degree[type];
    return degree;
}

/* To first order, a check passes on each of its other inputs' errors, and so does a variable of
 * degree 2 when its channel fails too. */
static void spread_errors(const bxp_ensemble *ensemble, const bxp_node_side *side,
                          double bhattacharyya, const double *in, double *out)
{
    memset(out, 0, BXP_MAX_EDGE_TYPES * sizeof *out);
    for (size_t i = 0; i < side->count; i++) {
        const bxp_node_class *class = &side->classes[i];
        if (side == &ensemble->variables && total_degree(class) != 2)
            continue;
        double all = 0;
        for (uint32_t type = 0; type < ensemble->edge_types; type++)
            all += class->degree[type] * in[type];
        for (uint32_t type = 0; type < ensemble->edge_types; type++)
            out[type] += bxp_edge_share(side, class, type) * pow(bhattacharyya, class->copies) *
                         (all - in[type]);
    }
}

/* The largest eigenvalue, by powers. Adding the identity keeps them from cycling. */
double bxp_error_growth(const bxp_ensemble *ensemble, double bhattacharyya)
{
    for (size_t i = 0; i < ensemble->variables.count; i++)
        if (total_degree(&ensemble->variables.classes[i]) < 2)
            return NAN;
    double errors[BXP_MAX_EDGE_TYPES], checked[BXP_MAX_EDGE_TYPES], next[BXP_MAX_EDGE_TYPES];
    for (uint32_t type = 0; type < BXP_MAX_EDGE_TYPES; type++)
        errors[type] = 1.0 / ensemble->edge_types;
    double growth = 0;
    for (int round = ensemble->edge_types > 1 ? 200 : 1; round--;) {
        spread_errors(ensemble, &ensemble->checks, 1, errors, checked);
        spread_errors(ensemble, &ensemble->variables, bhattacharyya, checked, next);
        growth = 0;
        for (uint32_t type = 0; type < ensemble->edge_types; type++)
            growth += next[type];
        for (uint32_t type = 0; type < ensemble->edge_types; type++)
            errors[type] = (errors[type] + next[type]) / (1 + growth);
    }
    return growth;
}

/* The channel's erasure probability that makes `x` a fixed point. */
static double fixed_point(const bxp_ensemble *ensemble, double x)
{
    double checked = 0, erased = 0;
    const bxp_node_side *checks = &ensemble->checks, *variables = &ensemble->variables;
    for (const bxp_node_class *c = checks->classes; c < checks->classes + checks->count; c++)
        checked -= bxp_edge_share(checks, c, 0) * expm1((c->degree[0] - 1.0) * log1p(-x));
    for (const bxp_node_class *c = variables->classes; c < variables->classes + variables->count;
         c++)
        erased += bxp_edge_share(variables, c, 0) * pow(checked, c->degree[0] - 1.0);
    return x / erased;
}

double bxp_ldpc_erasure_threshold(const bxp_ensemble *ensemble)
{
    enum { POINTS = 4000 };
    double least = fmin(1, 1 / bxp_error_growth(ensemble, 1));
    for (int i = 1; i < POINTS; i++)
        least = fmin(least, fixed_point(ensemble, pow((double)i / POINTS, 2)));
    return least;
}

static void multiply(void *state, const double *a, const double *b, double *product)
{
    (void)state;
    *product = *a * *b;
}

/* Into a variable goes the probability of an erasure, and into a check that of none. */
static void complement(void *state, const double *mixture, double *message)
{
    (void)state;
    *message = fmax(1 - *mixture, 0);
}

static double error_rate(void *state, const double *mixture)
{
    (void)state;
    return *mixture / 2;
}

typedef struct erasure_run {
    const bxp_ensemble *ensemble;
    bxp_evolution evolution;
    double erasures;
} erasure_run;

static bool fails(void *context, double erasures)
{
    erasure_run *run = context;
    run->erasures = erasures;
    return bxp_error_growth(run->ensemble, erasures) > 1 ||
           !bxp_evolution_succeeds(&run->evolution, run->ensemble);
}

bxp_status bxp_erasure_threshold(const bxp_ensemble *ensemble, double *erasures, bxp_error *error)
{
    bxp_degrees degrees;
    if (bxp_ensemble_degrees(ensemble, &degrees) && degrees.lambda.degree[0] > 1) {
        *erasures = bxp_ldpc_erasure_threshold(ensemble);
        return BXP_OK;
    }
    static const double one = 1;
    const bxp_node_rule rule = {&one, multiply, NULL, complement};
    erasure_run run = {ensemble, .evolution = {.ber = 1e-6, .iterations = 100000}};
    const bxp_message_model model = {NULL, 1, rule, rule, &run.erasures, .error_rate = error_rate};
    bxp_pool pool = {0};
    run.evolution.model = &model;
    bxp_evolution_allocate(&run.evolution, ensemble->edge_types, &pool);
    const bxp_status status = pool.failed ? bxp_fail_memory(error) : BXP_OK;
    const bxp_interval interval = {1 - ensemble->rate, 0.05, 0, 1, 1e-5};
    if (status == BXP_OK)
        *erasures = fmin(fmax(bxp_find_threshold(fails, &run, interval), 0), 1);
    bxp_pool_free(&pool);
    return status;
}
