/* The Viterbi algorithm on log-likelihoods, with one window in each lane. The overlap after a
 * window is its decision delay. */
#ifndef BOXPLUS_DETECT_TRELLIS_VITERBI_KERNELS_H
#define BOXPLUS_DETECT_TRELLIS_VITERBI_KERNELS_H

#include "detect/trellis/sweep_kernels.h"

typedef uint16_t survivor __attribute__((vector_size(VF_LANES * sizeof(uint16_t))));

/* Add, compare, select. The best path is kept at 0. */
static void extend_paths(const windows *w, ptrdiff_t t, vf32 *paths, survivor *survivors)
{
    const bxp_trellis_lists arrivals = w->engine->arrivals;
    const size_t states = w->graph->states, bits = w->graph->input_bits;
    vf32 *metrics = w->engine->likelihoods, *extended = paths + states, priors[MAX_INPUTS];
    const vf32 offset = measure(w, t, metrics), *bit_priors = w->priors + 2 * t * (ptrdiff_t)bits;
    for (size_t input = 0; input < 1U << bits; input++) {
        priors[input] = -offset;
        for (size_t bit = 0; bit < bits; bit++)
            priors[input] += bit_priors[2 * bit + (input >> (bits - 1 - bit) & 1)];
    }
    for (size_t state = 0; state < states; state++) {
        vf32 best = vf_splat(BXP_TRELLIS_BARRED);
        vi32 choice = {0};
        for (uint32_t i = arrivals.starts[state]; i < arrivals.starts[state + 1]; i++) {
            const struct bxp_trellis_entry *branch = &arrivals.entries[i];
            const vf32 path =
                paths[branch->state] + (metrics[branch->output] + priors[branch->input]);
            choice = (vi32)vf_select(path > best, (vf32)((vi32){0} + (int32_t)i), (vf32)choice);
            best = vf_max(path, best);
        }
        extended[state] = best;
        survivors[state] = __builtin_convertvector(choice, survivor);
    }
    const vf32 best = largest_of(extended, states);
    for (size_t state = 0; state < states; state++)
        paths[state] = extended[state] - best;
}

static uint32_t best_state(const vf32 *paths, size_t states, int lane)
{
    uint32_t best = 0;
    for (uint32_t state = 1; state < states; state++)
        if (paths[state][lane] > paths[best][lane])
            best = state;
    return best;
}

/* From `state` at time `end` back to the start of the lane's window. */
static void trace_back(const windows *w, int lane, ptrdiff_t end, uint32_t state, uint8_t *decided)
{
    const bxp_trellis_graph *graph = w->graph;
    const survivor *survivors = w->engine->survivors;
    const ptrdiff_t start = w->first + lane * w->length - graph->lead_steps,
                    bits = graph->input_bits;
    for (ptrdiff_t t = end - 1; t >= BXP_MAX(0, -start); t--) {
        const struct bxp_trellis_entry *branch =
            &w->engine->arrivals.entries[survivors[t * graph->states + state][lane]];
        for (ptrdiff_t bit = 0; t < w->length && bit < bits; bit++)
            decided[(start + t) * bits + bit] = branch->input >> (bits - 1 - bit) & 1;
        state = branch->state;
    }
}

static void decide_windows(const windows *w, uint8_t *bits)
{
    const bxp_trellis_graph *graph = w->graph;
    const ptrdiff_t end = w->length + w->overlap, steps = (ptrdiff_t)w->frame->steps;
    vf32 *paths = w->engine->rows;
    fill(paths, graph->states, 0);
    for (ptrdiff_t t = -w->overlap; t < end; t++) {
        pin(paths, graph->states, lane_at(w, t, 0), graph->start_state, 0, BXP_TRELLIS_BARRED);
        extend_paths(w, t, paths, (survivor *)w->engine->survivors + BXP_MAX(t, 0) * graph->states);
        const int last = lane_at(w, t + 1, w->frame->steps);
        if (last >= 0)
            trace_back(w, last, t + 1,
                       graph->end_state < 0 ? best_state(paths, graph->states, last)
                                            : (uint32_t)graph->end_state,
                       bits);
    }
    for (int lane = 0; lane < VF_LANES && w->first + lane * w->length + end < steps; lane++)
        trace_back(w, lane, end, best_state(paths, graph->states, lane), bits);
}

static void viterbi(bxp_trellis_engine *engine, const bxp_trellis_frame *frame, uint8_t *bits)
{
    windows w = first_windows(engine, frame);
    do {
        load_samples(&w);
        load_priors(&w, true);
        decide_windows(&w, bits);
    } while (next_windows(&w));
}

#endif
