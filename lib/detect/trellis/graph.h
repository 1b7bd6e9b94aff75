/* A trellis as data: all that the engine knows about a detector. */
#ifndef BOXPLUS_DETECT_TRELLIS_GRAPH_H
#define BOXPLUS_DETECT_TRELLIS_GRAPH_H

#include <boxplus/trellis.h>

#include "core/memory.h"

/* The log-likelihood of an output with the points x_d, for samples z_d of precision w_d = 1/N0.
 * The last two forms slide over the samples: only the last of an output's span is new. */
typedef enum bxp_trellis_metric {
    BXP_METRIC_DISTANCE,   /* -sum w |z - x|^2 */
    BXP_METRIC_SPREAD,     /* one point, Gaussian about x: -|z - x|^2 w/(1 + w v) - ln(1 + w v) */
    BXP_METRIC_ENVELOPE,   /* ln I0(2 |sum w z x*|), less the same without the new sample */
    BXP_METRIC_PREDICTION, /* -|sum z x*|^2: the points hold a whitening filter */
} bxp_trellis_metric;

typedef struct bxp_trellis_move {
    uint32_t from, to;
    float weight;
} bxp_trellis_move;

typedef struct bxp_trellis_graph {
    /* Branch (state << input_bits) + input; an input's first bit is its most significant. */
    uint32_t states, input_bits;
    uint32_t *next_state, *output_of; /* for each branch */
    int32_t start_state, end_state;   /* or BXP_TRELLIS_ANY_STATE */
    uint32_t lead_steps;              /* at the start: their input is 0, and they have no LLRs */

    /* Step k sees the `span` samples that end with number (k + 1) advance - 1. With the envelope
     * metric, the outputs of one state are in turn and differ only in their last point. */
    bxp_trellis_metric metric;
    uint32_t outputs, span, advance;
    bxp_cf32 *points; /* `span` for each output; they may change between frames */
    float *spreads;   /* v for each output, for BXP_METRIC_SPREAD */

    /* Between steps, once in `mix_interval` (0 for never), the state metrics either follow the
     * `moves`, or if there are none are scaled to the same sum in each run of `group_states`. */
    uint32_t mix_interval, group_states, move_count;
    bxp_trellis_move *moves;
} bxp_trellis_graph;

static inline size_t bxp_trellis_branches(const bxp_trellis_graph *graph)
{
    return (size_t)graph->states << graph->input_bits;
}

/* Allocates the branches and points of a graph whose sizes are set. */
static inline bool bxp_trellis_graph_allocate(bxp_trellis_graph *graph, bxp_pool *pool)
{
    graph->next_state = bxp_pool_allocate(pool, bxp_trellis_branches(graph), sizeof(uint32_t));
    graph->output_of = bxp_pool_allocate(pool, bxp_trellis_branches(graph), sizeof(uint32_t));
    graph->points = bxp_pool_allocate(pool, (size_t)graph->outputs * graph->span, sizeof(bxp_cf32));
    return !pool->failed;
}

#endif
