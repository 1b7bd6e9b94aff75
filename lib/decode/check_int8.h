/* A-min* in 8 bits. The weakest input is sent the box-plus of the others, and every other input
 * the box-plus of all.
 *
 * The first comes from a soft minimum over the other inputs' magnitudes a, of which `second` is
 * the least:  y = second - ln sum e^(second - a).  Box-plus is then -ln tanh(e^-y), which is y
 * itself above two nats. So an edge costs one table look-up, where a chain of box-pluses would
 * cost two and would round at every link.
 *
 * A posterior always equals its channel value plus its stored messages: an edge adds the change
 * in its message, and stores only as much as fitted. Were saturation to lose part of the sum, the
 * loss would grow with every iteration and turn a frame's few errors into thousands.
 */
#ifndef BOXPLUS_DECODE_CHECK_INT8_H
#define BOXPLUS_DECODE_CHECK_INT8_H

#include "decode/int8_tables.h"
#include "decode/integer_vectors.h"
#include "decode/kernels.h"

/* Added to an index, this makes table_lookup() give 0 from index 16 on. */
enum { TABLE_WINDOW = 0x70 };

/* Where one row of checks lives. The last two are scratch, which is registers once unrolled. */
typedef struct int8_row {
    size_t degree;
    const bxp_plan_edge *edges;
    char *posteriors;
    const vu8 *old_messages;
    vu8 *messages, *inputs, *before;
} int8_row;

/* The two messages of each check, with the sign of the product of all its inputs. */
typedef struct int8_replies {
    vu8 least, to_least, to_others;
} int8_replies;

SIMD_INLINE vu8 quarter(vu8 x)
{
    return (vu8)((vu16)x >> 2) & 0x3f;
}

SIMD_INLINE vu8 look_up(const uint8_t *table, vu8 index)
{
    return table_lookup(table_load(table), index);
}

SIMD_INLINE vu8 int8_boxplus(vu8 a, vu8 b)
{
    const vu8 window = bytes_splat(TABLE_WINDOW), lower = u8_min(a, b), sum = a + b;
    const vu8 quarters = look_up(int8_correction, u8_add(sum - lower - lower, window)) -
                         look_up(int8_correction, u8_add(sum, window));
    return u8_subtract(lower, quarter(quarters + INT8_ROUNDING));
}

/* The box-plus of every input but the least. */
SIMD_INLINE vu8 int8_soft_minimum(int8_row row, vu8 least, vu8 second)
{
    const vu8 window = TABLE_WINDOW - second;
    vu8 weights = {0};
    UNROLL(10)
    for (size_t i = 0; i < row.degree; i++) {
        const vu8 weight = look_up(int8_weight, i8_abs(row.inputs[i]) + window);
        /* Unrolled rows are too short to overflow, and a plain sum runs on more ports. */
        weights = __builtin_constant_p(row.degree) ? weights + weight : u8_add(weights, weight);
    }
    /* The least input fell outside the window, and whatever it added is taken back. */
    weights = u8_subtract(weights, look_up(int8_weight, least + window) + 15);
    const vu8 soft = second + look_up(int8_lift, u8_min(quarter(weights), bytes_splat(15)));
    return u8_min(second, u8_max(u8_subtract(soft, bytes_splat(INT8_SOFT_BIAS)),
                                 look_up(int8_small, soft + TABLE_WINDOW)));
}

SIMD_INLINE vu8 int8_input(int8_row row, size_t edge)
{
    row.before[edge] = bytes_load(row.posteriors + row.edges[edge].read);
    return row.inputs[edge] = i8_subtract(row.before[edge], row.old_messages[edge]);
}

SIMD_INLINE int8_replies int8_read(int8_row row)
{
    vu8 signs = int8_input(row, 0);
    vu8 least = i8_abs(signs), second = bytes_splat(INT8_MESSAGE_LIMIT);
    UNROLL(10)
    for (size_t i = 1; i < row.degree; i++) {
        const vu8 input = int8_input(row, i);
        const vu8 magnitude = i8_abs(input), lower = u8_min(least, magnitude);
        second = u8_min(second, u8_higher(least, magnitude, lower));
        least = lower;
        signs ^= input;
    }
    const vu8 rest = int8_soft_minimum(row, least, second);
    return (int8_replies){least, i8_negate_where(rest, signs),
                          i8_negate_where(int8_boxplus(least, rest), signs)};
}

SIMD_INLINE void int8_write_edges(int8_row row, int8_replies replies, size_t mirror)
{
    UNROLL(10)
    for (size_t i = 0; i < row.degree; i++) {
        const vu8 input = row.inputs[i];
        const vu8 reply =
            u8_where_equal(i8_abs(input), replies.least, replies.to_least, replies.to_others);
        const vu8 before = row.before[i], message = row.old_messages[i];
        const vu8 posterior = i8_add(before, i8_negate_where(reply, input) - message);
        char *target = row.posteriors + row.edges[i].write;
        bytes_store(target, posterior);
        if (mirror)
            bytes_store(target + mirror, posterior);
        row.messages[i] = message + (posterior - before);
    }
}

SIMD_INLINE void int8_write(int8_row row, int8_replies replies, size_t mirror)
{
    if (mirror)
        int8_write_edges(row, replies, mirror);
    else
        int8_write_edges(row, replies, 0);
}

/* A pair of rows is read together, so that each hides the other's long chain of look-ups. */
SIMD_INLINE void int8_update(int8_row row, size_t degree, vu8 *scratch, const bxp_plan_row *plan,
                             bool pair)
{
    row.degree = degree;
    row.inputs = scratch;
    row.before = scratch + degree;
    const int8_replies replies = int8_read(row);
    if (!pair) {
        int8_write(row, replies, plan[0].mirror);
        return;
    }
    int8_row next = row;
    next.edges += degree;
    next.old_messages += degree;
    next.messages += degree;
    next.inputs += 2 * degree;
    next.before += 2 * degree;
    const int8_replies next_replies = int8_read(next);
    int8_write(row, replies, plan[0].mirror);
    int8_write(next, next_replies, plan[1].mirror);
}

#define UNROLLED_CASE(degree)                                                                      \
    case degree: {                                                                                 \
        vu8 scratch[BXP_SCRATCH_VECTORS_PER_EDGE * (degree)];                                      \
        int8_update(row, degree, scratch, plan, pair);                                             \
        break;                                                                                     \
    }

static void checks_int8(const bxp_check_work *work)
{
    int8_row row = {
        .edges = work->edges, .posteriors = work->posteriors, .messages = work->messages};
    for (const bxp_plan_row *plan = work->rows, *end = plan + work->row_count; plan < end;) {
        const size_t degree = plan->degree;
        const bool pair = plan->pairs && plan + 1 < end;
        row.old_messages = bxp_old_messages(work->no_messages, row.messages);
        switch (degree) {
#if HAS_TABLE_LOOKUP
            UNROLLED_CASE(3)
            UNROLLED_CASE(4)
            UNROLLED_CASE(5)
            UNROLLED_CASE(6)
            UNROLLED_CASE(7)
            UNROLLED_CASE(8)
            UNROLLED_CASE(9)
            UNROLLED_CASE(10)
#endif
        default:
            int8_update(row, degree, work->scratch, plan, pair);
        }
        row.edges += degree << pair;
        row.messages += degree << pair;
        plan += 1 + pair;
    }
}

#endif
