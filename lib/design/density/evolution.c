#include "design/density/evolution.h"

#include <math.h>
#include <string.h>

enum { POWER, BASE, OUTPUT, SPARE, SCRATCH_MESSAGES };
enum { ITERATIONS_BETWEEN_TESTS = 4 };

/* A tunnel 0.001 dB wide still lowers the BER several times faster than this in an iteration. */
static const double STALLED_CHANGE = 2e-5;

void bxp_evolution_allocate(bxp_evolution *evolution, uint32_t edge_types, bxp_pool *pool)
{
    const size_t bytes = evolution->model->size * sizeof(double);
    evolution->to_variables = bxp_pool_allocate(pool, edge_types, bytes);
    evolution->to_checks = bxp_pool_allocate(pool, edge_types, bytes);
    evolution->mixtures = bxp_pool_allocate(pool, edge_types, bytes);
    evolution->powers = bxp_pool_allocate(pool, edge_types + 1, bytes);
    evolution->scratch = bxp_pool_allocate(pool, SCRATCH_MESSAGES, bytes);
}

/* One side's turn. The channel is like one more type of edge. */
typedef struct turn {
    bxp_evolution *evolution;
    const bxp_node_rule *rule;
    const double *inputs;
    uint32_t types;
    size_t size;
} turn;

/* A product that is still empty needs no multiplication, which would also round. */
typedef struct product {
    double *value;
    bool started;
} product;

static double *scratch(const turn *t, size_t which)
{
    return t->evolution->scratch + which * t->size;
}

static void multiply(const turn *t, product *p, const double *factor)
{
    if (p->started) {
        t->rule->multiply(t->evolution->model->state, p->value, factor, scratch(t, SPARE));
        factor = scratch(t, SPARE);
    }
    memcpy(p->value, factor, t->size * sizeof(double));
    p->started = true;
}

static const double *input(const turn *t, uint32_t type)
{
    return type < t->types ? t->inputs + type * t->size : t->evolution->model->channel;
}

/* Classes mostly come in rising degree, so each power builds on the one before. */
static void multiply_by_power(const turn *t, product *p, uint32_t type, uint32_t exponent)
{
    if (exponent <= 1) {
        if (exponent)
            multiply(t, p, input(t, type));
        return;
    }
    uint32_t *held = &t->evolution->exponents[type];
    product power = {t->evolution->powers + type * t->size, *held > 0 && *held <= exponent};
    const uint32_t missing = exponent - (power.started ? *held : 0);
    product rest = {scratch(t, POWER), false};
    for (uint32_t bit = missing ? 1U << (31 - __builtin_clz(missing)) : 0; bit; bit /= 2) {
        if (rest.started)
            multiply(t, &rest, rest.value);
        if (missing & bit)
            multiply(t, &rest, input(t, type));
    }
    if (rest.started)
        multiply(t, &power, rest.value);
    *held = exponent;
    multiply(t, p, power.value);
}

/* The product of a node's inputs, short of `left_out` of each type of edge. */
static product gather(const turn *t, const bxp_node_class *class, uint32_t left_out)
{
    product p = {scratch(t, BASE), false};
    multiply_by_power(t, &p, t->types, class->copies);
    for (uint32_t type = 0; type < t->types; type++)
        if (class->degree[type])
            multiply_by_power(t, &p, type, class->degree[type] - left_out);
    return p;
}

static void mix(const turn *t, const product *p, double weight, double *restrict mixture)
{
    const double *output = p->started ? p->value : t->rule->unit;
    if (t->rule->mix) {
        t->rule->mix(t->evolution->model->state, output, weight, mixture);
        return;
    }
    for (size_t i = 0; i < t->size; i++)
        mixture[i] += weight * output[i];
}

static turn begin(bxp_evolution *evolution, const bxp_ensemble *ensemble, bool variables)
{
    const bxp_message_model *model = evolution->model;
    memset(evolution->exponents, 0, sizeof evolution->exponents);
    memset(evolution->mixtures, 0, ensemble->edge_types * model->size * sizeof(double));
    return (turn){evolution, variables ? &model->variable : &model->check,
                  variables ? evolution->to_variables : evolution->to_checks, ensemble->edge_types,
                  model->size};
}

static void add_outputs(const turn *t, const bxp_node_side *side, const bxp_node_class *class)
{
    const product base = gather(t, class, 1);
    for (uint32_t type = 0; type < t->types; type++) {
        if (!class->degree[type])
            continue;
        product output = {scratch(t, OUTPUT), false};
        if (base.started)
            multiply(t, &output, base.value);
        for (uint32_t other = 0; other < t->types; other++)
            if (other != type && class->degree[other])
                multiply(t, &output, input(t, other));
        mix(t, &output, bxp_edge_share(side, class, type), t->evolution->mixtures + type * t->size);
    }
}

static void update(turn t, const bxp_node_side *side, double *messages)
{
    bxp_evolution *evolution = t.evolution;
    const bxp_message_model *model = evolution->model;
    for (size_t i = 0; i < side->count; i++)
        add_outputs(&t, side, &side->classes[i]);
    double information = 0, edges = 0;
    for (uint32_t type = 0; type < t.types; type++) {
        t.rule->send(model->state, evolution->mixtures + type * t.size, messages + type * t.size);
        if (evolution->measures)
            information += side->edges[type] * model->information(model->state);
        edges += side->edges[type];
    }
    evolution->information = information / edges;
}

void bxp_evolution_start(bxp_evolution *evolution, const bxp_ensemble *ensemble)
{
    const bxp_message_model *model = evolution->model;
    for (uint32_t type = 0; type < ensemble->edge_types; type++)
        memcpy(evolution->to_variables + type * model->size, model->variable.unit,
               model->size * sizeof(double));
}

void bxp_evolution_variables(bxp_evolution *evolution, const bxp_ensemble *ensemble)
{
    update(begin(evolution, ensemble, true), &ensemble->variables, evolution->to_checks);
}

void bxp_evolution_checks(bxp_evolution *evolution, const bxp_ensemble *ensemble)
{
    update(begin(evolution, ensemble, false), &ensemble->checks, evolution->to_variables);
}

double bxp_evolution_ber(bxp_evolution *evolution, const bxp_ensemble *ensemble)
{
    const turn t = begin(evolution, ensemble, true);
    const bxp_node_class *classes = ensemble->variables.classes;
    double count = 0;
    for (size_t i = 0; i < ensemble->variables.count; i++)
        count += classes[i].information ? classes[i].count : 0;
    for (size_t i = 0; i < ensemble->variables.count; i++) {
        if (classes[i].information) {
            const product posterior = gather(&t, &classes[i], 0);
            mix(&t, &posterior, classes[i].count / count, evolution->mixtures);
        }
    }
    return evolution->model->error_rate(evolution->model->state, evolution->mixtures);
}

double bxp_evolution_feedback(bxp_evolution *evolution, const bxp_ensemble *ensemble)
{
    const turn t = begin(evolution, ensemble, true);
    for (size_t i = 0; i < ensemble->variables.count; i++) {
        bxp_node_class class = ensemble->variables.classes[i];
        if (class.copies) {
            const double share = class.count * class.copies--;
            const product extrinsic = gather(&t, &class, 0);
            mix(&t, &extrinsic, share, evolution->mixtures);
        }
    }
    t.rule->send(evolution->model->state, evolution->mixtures, scratch(&t, OUTPUT));
    return evolution->model->information(evolution->model->state);
}

bool bxp_evolution_stalls(double before, double after, unsigned iterations)
{
    return !(fabs(after - before) > STALLED_CHANGE * iterations * after);
}

bool bxp_evolution_succeeds(bxp_evolution *evolution, const bxp_ensemble *ensemble)
{
    bxp_evolution_start(evolution, ensemble);
    double before = 1;
    /* Min-sum's BER can rise before it falls, so one flat stretch is no stall. */
    for (unsigned done = 1, flat = 0; done <= evolution->iterations && flat < 2; done++) {
        bxp_evolution_variables(evolution, ensemble);
        bxp_evolution_checks(evolution, ensemble);
        if (done % ITERATIONS_BETWEEN_TESTS && done < evolution->iterations)
            continue;
        const double ber = bxp_evolution_ber(evolution, ensemble);
        if (ber <= evolution->ber)
            return true;
        flat = bxp_evolution_stalls(before, ber, ITERATIONS_BETWEEN_TESTS) ? flat + 1 : 0;
        before = ber;
    }
    return false;
}
