/* The forward and backward sweeps, with one window in each lane. */
#ifndef BOXPLUS_DETECT_TRELLIS_SWEEP_KERNELS_H
#define BOXPLUS_DETECT_TRELLIS_SWEEP_KERNELS_H

#include "detect/trellis/metric_kernels.h"
#include "detect/trellis/subnormals.h"

enum { MAX_INPUTS = 1 << BXP_TRELLIS_MAX_INPUT_BITS };

/* Sets one lane to certainty of `state`, or for any state to equal odds. */
SIMD_INLINE void pin(vf32 *row, uint32_t states, int lane, int32_t state, float present,
                     float absent)
{
    const vi32 chosen = lane_numbers() == lane;
    for (int32_t s = 0; lane >= 0 && s < (int32_t)states; s++)
        row[s] = vf_select(chosen, vf_splat(state < 0 || s == state ? present : absent), row[s]);
}

SIMD_INLINE void fill(vf32 *row, size_t count, float value)
{
    for (size_t i = 0; i < count; i++)
        row[i] = vf_splat(value);
}

SIMD_INLINE void rescale(const vf32 *row, size_t count, vf32 sum, vf32 *scaled)
{
    const vf32 factor = BXP_TRELLIS_SCALE / sum;
    UNROLL(4)
    for (size_t i = 0; i < count; i++)
        scaled[i] = row[i] * factor;
}

/* The loops over a state's entries unroll where `each` is a constant other than 0. */
SIMD_INLINE size_t entries_of(const bxp_trellis_lists *lists, size_t state, size_t each)
{
    return each ? each : lists->starts[state + 1] - lists->starts[state];
}

SIMD_INLINE void add_moves(const bxp_trellis_lists *moves, size_t each, size_t states,
                           const vf32 *row, vf32 *restrict mixed)
{
    const struct bxp_trellis_entry *move = moves->entries;
    for (size_t state = 0; state < states; state++) {
        vf32 sum = vf_splat(-0.0F);
        for (size_t left = entries_of(moves, state, each); left > 0; left--, move++)
            sum += row[move->state] * move->weight;
        mixed[state] = sum;
    }
}

static void follow_moves(const bxp_trellis_lists *moves, size_t states, const vf32 *row,
                         vf32 *restrict mixed)
{
    if (moves->each == 3)
        add_moves(moves, 3, states, row, mixed);
    else if (moves->each == 5)
        add_moves(moves, 5, states, row, mixed);
    else
        add_moves(moves, 0, states, row, mixed);
}

static void level_groups(const bxp_trellis_graph *graph, const vf32 *row, vf32 *restrict mixed)
{
    for (size_t first = 0; first < graph->states; first += graph->group_states) {
        vf32 sum = row[first];
        for (size_t i = 1; i < graph->group_states; i++)
            sum += row[first + i];
        rescale(row + first, graph->group_states, sum, mixed + first);
    }
}

/* Makes the metrics of boundary t from the sums of a step: scaled, and mixed if that is due. */
SIMD_INLINE void settle(const windows *w, ptrdiff_t t, const bxp_trellis_lists *moves, vf32 *sums,
                        vf32 total, vf32 *row)
{
    const bxp_trellis_graph *graph = w->graph;
    if (!graph->mix_interval || (int32_t)t % (int32_t)graph->mix_interval) {
        rescale(sums, graph->states, total, row);
    } else if (graph->move_count) {
        rescale(sums, graph->states, total, sums);
        follow_moves(moves, graph->states, sums, row);
    } else {
        level_groups(graph, sums, row);
    }
}

/* The prior of `input` from all its bits but number `except`. */
SIMD_INLINE vf32 input_prior(const vf32 *bit_priors, unsigned bits, unsigned input, unsigned except)
{
    vf32 product = vf_splat(1);
    UNROLL(4)
    for (unsigned bit = 0; bit < bits; bit++)
        if (bit != except)
            product *= bit_priors[2 * bit + (input >> (bits - 1 - bit) & 1)];
    return product;
}

SIMD_INLINE vf32 add_arrivals(const windows *w, size_t each, const vf32 *priors,
                              const vf32 *likelihoods, const vf32 *alpha, vf32 *restrict sums)
{
    const bxp_trellis_lists arrivals = w->engine->arrivals;
    const struct bxp_trellis_entry *branch = arrivals.entries;
    vf32 total = {0};
    for (size_t state = 0, states = w->graph->states; state < states; state++) {
        vf32 sum = vf_splat(BXP_TRELLIS_FLOOR);
        for (size_t left = entries_of(&arrivals, state, each); left > 0; left--, branch++)
            sum += alpha[branch->state] * priors[branch->input] * likelihoods[branch->output];
        total += sums[state] = sum;
    }
    return total;
}

/* Gives the total. */
SIMD_INLINE vf32 step_forward(const windows *w, unsigned bits, ptrdiff_t t, const vf32 *likelihoods,
                              const vf32 *alpha, vf32 *restrict sums)
{
    vf32 priors[MAX_INPUTS];
    for (unsigned input = 0; input < 1U << bits; input++)
        priors[input] = input_prior(w->priors + 2 * t * bits, bits, input, bits);
    if (w->engine->arrivals.each == 1U << bits)
        return add_arrivals(w, 1U << bits, priors, likelihoods, alpha, sums);
    return add_arrivals(w, 0, priors, likelihoods, alpha, sums);
}

SIMD_INLINE vf32 *likelihoods_at(const windows *w, ptrdiff_t t)
{
    const bool kept = w->engine->keeps_likelihoods && t >= 0 && t < w->length;
    return (vf32 *)w->engine->likelihoods + (kept ? t + 1 : 0) * w->graph->outputs;
}

/* Keeps the metrics from time 0 on. With `evidence`, it adds up each window's ln p instead. */
SIMD_INLINE void sweep_forward(const windows *w, unsigned bits, vf32 *evidence)
{
    const bxp_trellis_graph *graph = w->graph;
    const vi32 starts = lane_numbers() * (int32_t)w->length + (int32_t)w->first;
    vf32 *alpha = w->engine->forward, *sums = w->engine->rows;
    fill(alpha, graph->states, BXP_TRELLIS_SCALE / graph->states);
    for (ptrdiff_t t = -w->overlap; t < w->length; t++) {
        const float sure = BXP_TRELLIS_SCALE / (graph->start_state < 0 ? graph->states : 1);
        pin(alpha, graph->states, lane_at(w, t, 0), graph->start_state, sure, 0);
        vf32 *likelihoods = likelihoods_at(w, evidence ? -1 : t);
        const vf32 best = weigh(w, t, likelihoods);
        const vf32 total = step_forward(w, bits, t, likelihoods, alpha, sums);
        if (t >= 0 && evidence)
            *evidence += (vf32)((vi32)(best + vf_log(total * (1 / BXP_TRELLIS_SCALE))) &
                                (starts + (int32_t)t < (int32_t)w->frame->steps));
        else if (t >= 0)
            alpha += graph->states;
        settle(w, t + 1, &w->engine->moves_in, sums, total, alpha);
    }
}

/* `support` is the likelihood of each input, without its own prior. */
SIMD_INLINE void give_extrinsic(const windows *w, unsigned bits, ptrdiff_t t, const vf32 *support)
{
    UNROLL(4)
    for (unsigned bit = 0; bit < bits; bit++) {
        vf32 sums[2] = {vf_splat(BXP_TRELLIS_FLOOR), vf_splat(BXP_TRELLIS_FLOOR)};
        UNROLL(8)
        for (unsigned input = 0; input < 1U << bits; input++)
            sums[input >> (bits - 1 - bit) & 1] +=
                support[input] * input_prior(w->priors + 2 * t * bits, bits, input, bit);
        const vf32 odds = vf_min(vf_max(sums[0] / sums[1], vf_splat(1e-30F)), vf_splat(1e30F));
        ((vf32 *)w->engine->extrinsic)[t * bits + bit] =
            vf_clip(vf_log(odds), BXP_TRELLIS_LLR_LIMIT);
    }
}

/* Gives the total. Within the window, that is with `alpha`, it makes the LLRs too. */
SIMD_INLINE vf32 step_backward(const windows *w, unsigned bits, ptrdiff_t t,
                               const vf32 *likelihoods, const vf32 *alpha, const vf32 *beta,
                               vf32 *restrict sums)
{
    vf32 priors[MAX_INPUTS], support[MAX_INPUTS], total = {0};
    UNROLL(8)
    for (unsigned input = 0; input < 1U << bits; input++) {
        priors[input] = input_prior(w->priors + 2 * t * bits, bits, input, bits);
        support[input] = vf_splat(0);
    }
    const uint32_t *next_state = w->graph->next_state, *output_of = w->graph->output_of;
    for (size_t state = 0, states = w->graph->states; state < states; state++) {
        vf32 sum = vf_splat(BXP_TRELLIS_FLOOR);
        UNROLL(8)
        for (unsigned input = 0; input < 1U << bits; input++) {
            const vf32 onward = likelihoods[*output_of++] * beta[*next_state++];
            sum += onward * priors[input];
            if (alpha)
                support[input] += onward * alpha[state];
        }
        total += sums[state] = sum;
    }
    if (alpha)
        give_extrinsic(w, bits, t, support);
    return total;
}

SIMD_INLINE void sweep_backward(const windows *w, unsigned bits)
{
    const bxp_trellis_graph *graph = w->graph;
    const vf32 *forward = w->engine->forward;
    vf32 *sums = w->engine->rows, *beta = sums + graph->states;
    fill(beta, graph->states, BXP_TRELLIS_SCALE);
    for (ptrdiff_t t = w->length + w->overlap - 1; t >= 0; t--) {
        pin(beta, graph->states, lane_at(w, t + 1, w->frame->steps), graph->end_state,
            BXP_TRELLIS_SCALE, 0);
        vf32 *likelihoods = likelihoods_at(w, t);
        if (likelihoods == w->engine->likelihoods)
            weigh(w, t, likelihoods);
        const vf32 total = t < w->length ? step_backward(w, bits, t, likelihoods,
                                                         forward + t * graph->states, beta, sums)
                                         : step_backward(w, bits, t, likelihoods, NULL, beta, sums);
        settle(w, t, &w->engine->moves_out, sums, total, beta);
    }
}

SIMD_INLINE void sweep(const windows *w, unsigned bits, vf32 *evidence)
{
    sweep_forward(w, bits, evidence);
    if (!evidence)
        sweep_backward(w, bits);
}

/* A constant number of bits keeps the inputs' sums in registers. */
static void run_windows(const windows *w, vf32 *evidence)
{
    const unsigned saved = bxp_subnormals_flush();
    load_samples(w);
    load_priors(w, false);
    if (w->graph->input_bits == 1)
        sweep(w, 1, evidence);
    else if (w->graph->input_bits == 2)
        sweep(w, 2, evidence);
    else if (w->graph->input_bits == 3)
        sweep(w, 3, evidence);
    else
        sweep(w, w->graph->input_bits, evidence);
    bxp_subnormals_restore(saved);
}

static void detect(bxp_trellis_engine *engine, const bxp_trellis_frame *frame, float *extrinsic)
{
    windows w = first_windows(engine, frame);
    do {
        run_windows(&w, NULL);
        store_extrinsic(&w, extrinsic);
    } while (next_windows(&w));
}

static double evidence(bxp_trellis_engine *engine, const bxp_trellis_frame *frame)
{
    windows w = first_windows(engine, frame);
    double sum = 0;
    do {
        vf32 each = {0};
        run_windows(&w, &each);
        for (int lane = 0; lane < VF_LANES; lane++)
            sum += each[lane];
    } while (next_windows(&w));
    return sum;
}

#endif
