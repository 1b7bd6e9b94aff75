#include "support/reference_decoder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "decode/int8_tables.h"
#include "support/testing.h"

static double limit_to(double value, double limit)
{
    return fmax(-limit, fmin(value, limit));
}

static double boxplus(double a, double b)
{
    return (fabs(a + b) - fabs(a - b)) / 2 + log1p(exp(-fabs(a + b))) - log1p(exp(-fabs(a - b)));
}

static size_t weakest(const double *inputs, size_t degree)
{
    size_t found = 0;
    for (size_t i = 1; i < degree; i++)
        if (fabs(inputs[i]) < fabs(inputs[found]))
            found = i;
    return found;
}

/* The magnitude that `combine` makes of every input but one; `skipped` may be out of range. */
static double fold(const bxp_rule *rule, double (*combine)(double, double), const double *inputs,
                   size_t degree, size_t skipped)
{
    double magnitude = 1e3 * rule->message_limit;
    for (size_t i = 0; i < degree; i++)
        if (i != skipped)
            magnitude = combine(magnitude, fmin(fabs(inputs[i]), rule->message_limit));
    return fmin(magnitude, rule->message_limit);
}

static int entry(const uint8_t *table, int index)
{
    return index < 16 ? table[index] : 0;
}

static int int8_to_weakest(const double *inputs, size_t degree)
{
    const size_t least = weakest(inputs, degree);
    int second = INT8_MESSAGE_LIMIT, weights = 0;
    for (size_t i = 0; i < degree; i++)
        if (i != least)
            second = (int)fmin(second, fabs(inputs[i]));
    for (size_t i = 0; i < degree; i++)
        if (i != least)
            weights += entry(int8_weight, (int)fabs(inputs[i]) - second);
    const int soft = second + int8_lift[(int)fmin(fmax(weights - 15, 0) / 4, 15)];
    return (int)fmin(second, fmax(soft - INT8_SOFT_BIAS, entry(int8_small, soft)));
}

static int int8_to_others(const double *inputs, size_t degree)
{
    const int least = (int)fabs(inputs[weakest(inputs, degree)]);
    const int rest = int8_to_weakest(inputs, degree);
    const int quarters = entry(int8_correction, abs(least - rest)) -
                         entry(int8_correction, least + rest) + INT8_ROUNDING;
    return (int)fmax(fmin(least, rest) - floor(quarters / 4.0), 0);
}

static double magnitude_to(const bxp_rule *rule, const double *inputs, size_t degree, size_t edge)
{
    const bool is_weakest = fabs(inputs[edge]) == fabs(inputs[weakest(inputs, degree)]);
    switch (rule->kind) {
    case BXP_RULE_INT8:
        return is_weakest ? int8_to_weakest(inputs, degree) : int8_to_others(inputs, degree);
    case BXP_RULE_AMIN:
        return fold(rule, boxplus, inputs, degree, is_weakest ? edge : degree);
    case BXP_RULE_MIN_SUM:
        return fmax(rule->scale * fold(rule, fmin, inputs, degree, edge) - rule->offset, 0);
    default:
        return fold(rule, boxplus, inputs, degree, edge);
    }
}

static double int16_correction(double x)
{
    const double short_of_four = fmax(1024 - x, 0);
    return floor(floor(pow(26 * short_of_four, 2) / 65536) * short_of_four / 65536);
}

static double int16_boxplus(double a, double b)
{
    return (fabs(a + b) - fabs(a - b)) / 2 + int16_correction(fabs(a + b)) -
           int16_correction(fabs(a - b));
}

/* Rounding makes the order matter: inputs are taken from each end towards the edge. */
static double int16_message(const bxp_rule *rule, const double *inputs, size_t degree, size_t edge)
{
    const double limit = rule->message_limit;
    double before = limit_to(inputs[0], limit), after = limit_to(inputs[degree - 1], limit);
    for (size_t i = 1; i < edge; i++)
        before = int16_boxplus(before, limit_to(inputs[i], limit));
    for (size_t i = degree - 1; i-- > edge + 1;)
        after = int16_boxplus(after, limit_to(inputs[i], limit));
    if (degree == 1)
        return limit;
    return edge == 0 ? after : edge == degree - 1 ? before : int16_boxplus(before, after);
}

void reference_check(const bxp_rule *rule, const double *inputs, size_t degree, double *outputs)
{
    bool odd = false;
    for (size_t i = 0; i < degree; i++)
        odd ^= inputs[i] < 0;
    for (size_t i = 0; i < degree; i++) {
        if (rule->kind == BXP_RULE_INT16)
            outputs[i] = int16_message(rule, inputs, degree, i);
        else
            outputs[i] = (odd != (inputs[i] < 0) ? -1 : 1) * magnitude_to(rule, inputs, degree, i);
    }
}

typedef struct reference {
    const bxp_code *code;
    const bxp_rule *rule;
    uint32_t z;
    double *posteriors, *before; /* now, and as the current layer found them */
    double *messages, *results;  /* for each circulant and check; results are new posteriors */
    double *inputs, *outputs;
} reference;

static double saturate(const reference *state, double value)
{
    const double most = state->rule->certain;
    return state->rule->element_bytes == 4 ? value : fmax(-most - 1, fmin(value, most));
}

static bxp_circulant circulant_at(const bxp_code *code, size_t index)
{
    return code->blocks.z ? code->blocks.circulants[index]
                          : (bxp_circulant){code->graph.edge_variable[index], 0, BXP_NO_GAP};
}

static size_t variable_at(const reference *state, bxp_circulant circulant, uint32_t check)
{
    return circulant.column * state->z + (check + circulant.shift) % state->z;
}

static double posterior_read(const reference *state, size_t index, uint32_t check)
{
    const bxp_circulant circulant = circulant_at(state->code, index);
    return circulant.gap == check ? state->rule->certain
                                  : state->before[variable_at(state, circulant, check)];
}

static void update_check(reference *state, size_t first, size_t degree, uint32_t check)
{
    for (size_t i = 0; i < degree; i++)
        state->inputs[i] = saturate(state, posterior_read(state, first + i, check) -
                                               state->messages[(first + i) * state->z + check]);
    reference_check(state->rule, state->inputs, degree, state->outputs);
    for (size_t i = 0; i < degree; i++) {
        const size_t edge = (first + i) * state->z + check;
        const double others = posterior_read(state, first + i, check) - state->messages[edge];
        state->results[edge] = saturate(state, others + state->outputs[i]);
        state->messages[edge] = state->results[edge] - others;
    }
}

/* The first whole circulant in a column sets its posteriors; any other adds its change. */
static bool sets_column(const reference *state, size_t first, size_t index)
{
    const bxp_circulant circulant = circulant_at(state->code, index);
    bool sets = !state->rule->flooding && circulant.gap == BXP_NO_GAP;
    for (size_t i = first; i < index; i++)
        sets &= circulant_at(state->code, i).column != circulant.column ||
                circulant_at(state->code, i).gap != BXP_NO_GAP;
    return sets;
}

static void apply_results(reference *state, size_t first, size_t end, bool setting)
{
    for (size_t i = first; i < end; i++) {
        const bxp_circulant circulant = circulant_at(state->code, i);
        if (sets_column(state, first, i) != setting)
            continue;
        for (uint32_t check = 0; check < state->z; check++) {
            const size_t variable = variable_at(state, circulant, check);
            const double result = state->results[i * state->z + check];
            const double change = saturate(state, result - state->before[variable]);
            if (check != circulant.gap)
                state->posteriors[variable] =
                    setting ? result : saturate(state, state->posteriors[variable] + change);
        }
    }
}

static void iterate(reference *state, const uint32_t *row_start, size_t rows)
{
    for (size_t row = 0; row < rows; row++) {
        if (row == 0 || !state->rule->flooding)
            memcpy(state->before, state->posteriors, state->code->graph.variables * sizeof(double));
        for (uint32_t check = 0; check < state->z; check++)
            update_check(state, row_start[row], row_start[row + 1] - row_start[row], check);
        apply_results(state, row_start[row], row_start[row + 1], true);
        apply_results(state, row_start[row], row_start[row + 1], false);
    }
}

void reference_decode(const bxp_code *code, const bxp_rule *rule, const float *llrs,
                      unsigned iterations, double *posteriors)
{
    const bool cyclic = code->blocks.z != 0;
    const uint32_t z = cyclic ? code->blocks.z : 1;
    const uint32_t *row_start = cyclic ? code->blocks.row_start : code->graph.check_start;
    const size_t rows = cyclic ? code->blocks.rows : code->graph.checks;
    const size_t variables = code->graph.variables, edges = row_start[rows] * z;
    double *memory = testing_allocate(2 * variables + 4 * edges, sizeof *memory);
    double *by_edge = memory + 2 * variables;
    reference state = {code,
                       rule,
                       z,
                       memory,
                       memory + variables,
                       by_edge,
                       by_edge + edges,
                       by_edge + 2 * edges,
                       by_edge + 3 * edges};

    for (size_t i = 0; i < code->n; i++)
        state.posteriors[code->sent[i]] +=
            limit_to(llrs[i] * rule->steps_per_nat, rule->channel_limit);
    for (size_t i = 0; i < variables; i++) {
        state.posteriors[i] = limit_to(state.posteriors[i], rule->channel_limit);
        if (rule->element_bytes < 4)
            state.posteriors[i] = rint(state.posteriors[i]);
    }
    for (size_t i = 0; i < code->shortened_count; i++)
        state.posteriors[code->shortened[i]] = rule->certain;

    while (iterations-- > 0)
        iterate(&state, row_start, rows);
    for (size_t i = 0; i < code->n; i++)
        posteriors[i] = state.posteriors[code->sent[i]] / rule->steps_per_nat;
    free(memory);
}
