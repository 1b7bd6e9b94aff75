/* The floating-point check rules: sum-product, A-min* and min-sum.
 *
 * The first two work on the chance that a message's sign is wrong, p = 1 / (1 + e^|L|). Box-plus
 * is then p + q - 2pq, which stays precise where tanh would round to 1.
 */
#ifndef BOXPLUS_DECODE_CHECK_FLOAT_H
#define BOXPLUS_DECODE_CHECK_FLOAT_H

#include "decode/integer_vectors.h"
#include "decode/kernels.h"

/* Each rule turns a row's input magnitudes into its output magnitudes, in place. */
typedef void float_rule(const bxp_rule *rule, size_t degree, vf32 *magnitudes, vf32 *scratch);

SIMD_INLINE vf32 to_doubt(const bxp_rule *rule, vf32 magnitude)
{
    return 1 / (1 + vf_exp(vf_min(magnitude, vf_splat(rule->message_limit))));
}

SIMD_INLINE vf32 from_doubt(const bxp_rule *rule, vf32 doubt)
{
    const vf32 odds = (1 - doubt) / vf_max(doubt, vf_splat(1e-30F));
    return vf_min(vf_max(vf_log(odds), vf_splat(0)), vf_splat(rule->message_limit));
}

SIMD_INLINE vf32 either_doubt(vf32 p, vf32 q)
{
    return p * (1 - 2 * q) + q;
}

SIMD_INLINE void sum_product(const bxp_rule *rule, size_t degree, vf32 *magnitudes, vf32 *scratch)
{
    vf32 *doubts = magnitudes, *before = scratch, so_far = {0};
    for (size_t i = 0; i < degree; i++) {
        doubts[i] = to_doubt(rule, magnitudes[i]);
        before[i] = so_far;
        so_far = either_doubt(so_far, doubts[i]);
    }
    vf32 after = {0};
    for (size_t i = degree; i-- > 0;) {
        const vf32 others = either_doubt(before[i], after);
        after = either_doubt(after, doubts[i]);
        magnitudes[i] = from_doubt(rule, others);
    }
}

/* Jones et al.: the weakest input gets the exact message, and the others that of all inputs. */
SIMD_INLINE void a_min_star(const bxp_rule *rule, size_t degree, vf32 *magnitudes, vf32 *scratch)
{
    (void)scratch;
    vf32 least = magnitudes[0], rest = {0};
    for (size_t i = 1; i < degree; i++) {
        rest = either_doubt(rest, to_doubt(rule, vf_max(least, magnitudes[i])));
        least = vf_min(least, magnitudes[i]);
    }
    const vf32 to_least = from_doubt(rule, rest);
    const vf32 to_others = from_doubt(rule, either_doubt(rest, to_doubt(rule, least)));
    for (size_t i = 0; i < degree; i++)
        magnitudes[i] = vf_select(magnitudes[i] == least, to_least, to_others);
}

SIMD_INLINE void min_sum(const bxp_rule *rule, size_t degree, vf32 *magnitudes, vf32 *scratch)
{
    (void)scratch;
    vf32 least = vf_splat(rule->message_limit), second = least;
    for (size_t i = 0; i < degree; i++) {
        second = vf_min(second, vf_max(least, magnitudes[i]));
        least = vf_min(least, magnitudes[i]);
    }
    const vf32 to_least = vf_max(second * rule->scale - rule->offset, vf_splat(0));
    const vf32 to_others = vf_max(least * rule->scale - rule->offset, vf_splat(0));
    for (size_t i = 0; i < degree; i++)
        magnitudes[i] = vf_select(magnitudes[i] == least, to_least, to_others);
}

SIMD_INLINE void float_rows(const bxp_check_work *work, float_rule *apply)
{
    const bxp_rule rule = *work->rule;
    const bxp_plan_edge *edges = work->edges;
    char *posteriors = work->posteriors;
    vf32 *messages = work->messages;
    for (size_t row = 0; row < work->row_count; row++) {
        const size_t degree = work->rows[row].degree, mirror = work->rows[row].mirror;
        vf32 *inputs = work->scratch, *magnitudes = inputs + degree;
        const vf32 *old_messages = bxp_old_messages(work->no_messages, messages);
        vi32 signs = {0};
        for (size_t i = 0; i < degree; i++) {
            inputs[i] = (vf32)bytes_load(posteriors + edges[i].read) - old_messages[i];
            magnitudes[i] = vf_abs(inputs[i]);
            signs ^= (vi32)inputs[i];
        }
        apply(&rule, degree, magnitudes, magnitudes + degree);
        for (size_t i = 0; i < degree; i++) {
            messages[i] = (vf32)((vi32)magnitudes[i] | ((signs ^ (vi32)inputs[i]) & INT32_MIN));
            const vu8 posterior = (vu8)(inputs[i] + messages[i]);
            bytes_store(posteriors + edges[i].write, posterior);
            bytes_store(posteriors + mirror + edges[i].write, posterior);
        }
        edges += degree;
        messages += degree;
    }
}

static void checks_sum_product(const bxp_check_work *work)
{
    float_rows(work, sum_product);
}

static void checks_amin(const bxp_check_work *work)
{
    float_rows(work, a_min_star);
}

static void checks_min_sum(const bxp_check_work *work)
{
    float_rows(work, min_sum);
}

#endif
