/* The engine on a user's trellis. */
#include <boxplus/trellis.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/sized.h"
#include "detect/trellis/intake.h"

enum { MAX_STEPS = 1 << 26, LARGEST_OUTPUT = 1000 };

struct bxp_trellis {
    bxp_trellis_engine engine;
    bxp_trellis_intake intake;
    size_t max_steps;
    bxp_pool pool;
};

void bxp_trellis_defaults(bxp_trellis_settings *settings, size_t size)
{
    const bxp_trellis_settings defaults = {.input_bits = 1,
                                           .samples = 1,
                                           .end_state = BXP_TRELLIS_ANY_STATE,
                                           .max_steps = 4096,
                                           .overlap = 64};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bool within(const char *name, double value, double least, double most, bxp_error *error)
{
    if (value >= least && value <= most)
        return true;
    bxp_fail(error, value > most ? BXP_ERROR_LIMIT : BXP_ERROR_INVALID,
             "a trellis's %s must be from %.0f to %.0f, not %.15g", name, least, most, value);
    return false;
}

static bool check_sizes(const bxp_trellis_settings *s, bxp_error *error)
{
    return within("states", s->states, 1, BXP_TRELLIS_MAX_STATES, error) &&
           within("input_bits", s->input_bits, 1, BXP_TRELLIS_MAX_INPUT_BITS, error) &&
           within("branches", s->states << s->input_bits, 2, BXP_TRELLIS_MAX_BRANCHES, error) &&
           within("samples", s->samples, 1, BXP_TRELLIS_MAX_SAMPLES, error) &&
           within("start_state", s->start_state, BXP_TRELLIS_ANY_STATE, s->states - 1, error) &&
           within("end_state", s->end_state, BXP_TRELLIS_ANY_STATE, s->states - 1, error) &&
           within("max_steps", (double)s->max_steps, 1, MAX_STEPS, error) &&
           within("overlap", s->overlap, 1, BXP_TRELLIS_MAX_OVERLAP, error);
}

static bxp_status check_tables(const bxp_trellis_settings *s, bxp_error *error)
{
    if (!s->next_state || !s->outputs)
        return bxp_fail(error, BXP_ERROR_INVALID, "a trellis needs next_state and outputs");
    const size_t branches = (size_t)s->states << s->input_bits;
    for (size_t branch = 0; branch < branches; branch++)
        if (s->next_state[branch] >= s->states)
            return bxp_fail(error, BXP_ERROR_INVALID,
                            "a trellis's next_state[%zu] must be below its %u states, not %u",
                            branch, s->states, s->next_state[branch]);
    for (size_t i = 0; i < branches * s->samples; i++)
        if (!within("outputs", s->outputs[i].re, -LARGEST_OUTPUT, LARGEST_OUTPUT, error) ||
            !within("outputs", s->outputs[i].im, -LARGEST_OUTPUT, LARGEST_OUTPUT, error))
            return BXP_ERROR_INVALID;
    return BXP_OK;
}

/* Branches that send the same share one likelihood, which is most of a code's work saved. The
 * search is bounded, for trellises whose branches all differ. */
static uint32_t find_or_add_output(bxp_trellis_graph *graph, const bxp_cf32 *points)
{
    const size_t bytes = graph->span * sizeof *points;
    for (uint32_t output = 0; output < BXP_MIN(graph->outputs, 256); output++)
        if (memcmp(graph->points + output * graph->span, points, bytes) == 0)
            return output;
    memcpy(graph->points + graph->outputs * graph->span, points, bytes);
    return graph->outputs++;
}

static void build(bxp_trellis *trellis, const bxp_trellis_settings *s)
{
    bxp_trellis_graph graph = {.states = s->states,
                               .input_bits = s->input_bits,
                               .start_state = s->start_state,
                               .end_state = s->end_state,
                               .outputs = s->states << s->input_bits,
                               .span = s->samples,
                               .advance = s->samples};
    if (!bxp_trellis_graph_allocate(&graph, &trellis->pool))
        return;
    graph.outputs = 0;
    for (size_t branch = 0; branch < bxp_trellis_branches(&graph); branch++) {
        graph.next_state[branch] = s->next_state[branch];
        graph.output_of[branch] = find_or_add_output(&graph, s->outputs + branch * s->samples);
    }
    const bxp_trellis_options options = {s->max_steps, s->overlap, s->reference, .viterbi = true};
    bxp_trellis_engine_init(&trellis->engine, &graph, &options, &trellis->pool);
    bxp_trellis_intake_init(&trellis->intake, 1, s->max_steps * s->samples, &trellis->pool);
    trellis->max_steps = s->max_steps;
}

bxp_trellis *bxp_trellis_create(const bxp_trellis_settings *settings, bxp_error *error)
{
    bxp_trellis_settings taken;
    bxp_trellis_defaults(&taken, sizeof taken);
    if (bxp_take_settings(&taken, sizeof taken, settings, error) != BXP_OK ||
        !check_sizes(&taken, error) || check_tables(&taken, error) != BXP_OK)
        return NULL;
    bxp_trellis *trellis = bxp_allocate(1, sizeof *trellis);
    if (trellis)
        build(trellis, &taken);
    if (trellis && !trellis->pool.failed)
        return trellis;
    bxp_trellis_destroy(trellis);
    bxp_fail_memory(error);
    return NULL;
}

void bxp_trellis_destroy(bxp_trellis *trellis)
{
    if (trellis)
        bxp_pool_free(&trellis->pool);
    free(trellis);
}

static bxp_status take_frame(const bxp_trellis *trellis, const bxp_observation *observation,
                             const float *priors, bxp_trellis_frame *frame, bxp_error *error)
{
    bxp_observation seen = {0};
    const unsigned samples = trellis->engine.graph.advance;
    if (!observation || bxp_take_settings(&seen, sizeof seen, observation, NULL) != BXP_OK ||
        (seen.vectors && !seen.samples))
        return bxp_fail(error, BXP_ERROR_INVALID, "the observation needs its size and its samples");
    if (seen.vectors % samples)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the observation must be whole steps of %u samples, not %zu samples",
                        samples, seen.vectors);
    if (seen.vectors / samples > trellis->max_steps)
        return bxp_fail(error, BXP_ERROR_LIMIT,
                        "the observation has %zu steps, but max_steps is %zu",
                        seen.vectors / samples, trellis->max_steps);
    *frame = bxp_trellis_take_in(&trellis->intake, &seen);
    frame->steps /= samples;
    frame->priors = priors;
    return BXP_OK;
}

bxp_status bxp_trellis_detect(bxp_trellis *trellis, const bxp_observation *observation,
                              const float *priors, float *extrinsic, bxp_error *error)
{
    bxp_trellis_frame frame = {0};
    const bxp_status status = take_frame(trellis, observation, priors, &frame, error);
    if (frame.steps)
        trellis->engine.kernels->detect(&trellis->engine, &frame, extrinsic);
    return status;
}

bxp_status bxp_trellis_viterbi(bxp_trellis *trellis, const bxp_observation *observation,
                               const float *priors, uint8_t *bits, bxp_error *error)
{
    bxp_trellis_frame frame = {0};
    const bxp_status status = take_frame(trellis, observation, priors, &frame, error);
    if (frame.steps)
        trellis->engine.kernels->viterbi(&trellis->engine, &frame, bits);
    return status;
}
