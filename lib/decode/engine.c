#include "decode/engine.h"

#include <string.h>

#include "core/error.h"
#include "decode/transpose.h"

enum { LARGEST_MESSAGES = 256 << 20 }; /* bytes; past it a random graph takes fewer frames */

static const bxp_decode_kernels *kernels_at(bxp_simd_level level)
{
    return BXP_SIMD_PICK(level, &bxp_decode_kernels_portable, &bxp_decode_kernels_avx2,
                         &bxp_decode_kernels_avx512);
}

/* Narrower vectors are faster where the wide ones would be half empty. */
static const bxp_decode_kernels *choose_kernels(const bxp_code *code, const bxp_rule *rule,
                                                size_t batch)
{
    const bxp_simd_level best = bxp_simd_best();
    const bxp_decode_kernels *narrow = kernels_at(BXP_MIN(best, BXP_SIMD_AVX2));
    const size_t lanes_wanted = code->blocks.z ? code->blocks.z : batch ? batch : BXP_MAX_BATCH;
    const size_t edges = code->graph.check_start[code->graph.checks];
    if (lanes_wanted * rule->element_bytes <= narrow->vector_bytes ||
        (!code->blocks.z && edges * kernels_at(best)->vector_bytes > LARGEST_MESSAGES))
        return narrow;
    return kernels_at(best);
}

char *bxp_engine_allocate(size_t bytes, bxp_pool *pool)
{
    char *memory = bxp_pool_allocate(pool, bytes + 2 * BXP_ALIGNMENT, 1);
    return memory ? memory + BXP_ALIGNMENT : NULL;
}

char *bxp_engine_allocate_table(const bxp_engine *engine, bxp_pool *pool)
{
    const size_t tile = engine->across_frames ? 16 / engine->rule.element_bytes : 1;
    return bxp_engine_allocate(bxp_round_up(engine->batch, tile) * engine->row_bytes, pool);
}

bxp_status bxp_engine_init(bxp_engine *engine, const bxp_code *code, const bxp_rule *rule,
                           size_t batch, bxp_pool *pool, bxp_error *error)
{
    *engine = (bxp_engine){
        .rule = *rule,
        .kernels = choose_kernels(code, rule, batch),
        .across_frames = code->blocks.z == 0,
        /* An odd number of cache lines keeps the rows from meeting in one cache set. */
        .row_bytes = bxp_round_up(code->graph.variables * rule->element_bytes, BXP_ALIGNMENT) |
                     BXP_ALIGNMENT,
    };
    const size_t vector_bytes = engine->kernels->vector_bytes;
    const size_t lanes = engine->across_frames ? vector_bytes / rule->element_bytes : 1;
    engine->batch = batch ? BXP_MIN(batch, lanes) : lanes;

    const bxp_plan *plan = &engine->plan;
    const bxp_status status = bxp_plan_build(&engine->plan, code, rule, vector_bytes, pool, error);
    if (status != BXP_OK)
        return status;
    const size_t tile_slack = 16; /* slots that a transposition may touch past the last column */
    engine->posteriors = bxp_pool_allocate(pool, plan->slots + tile_slack, plan->slot_bytes);
    engine->messages = bxp_pool_allocate(pool, plan->edge_count, vector_bytes);
    engine->scratch =
        bxp_pool_allocate(pool, BXP_SCRATCH_VECTORS_PER_EDGE * plan->max_degree, vector_bytes);
    engine->zeros =
        bxp_pool_allocate(pool, 2 * plan->max_degree, vector_bytes); /* a pair of rows */
    if (engine->across_frames)
        engine->settled = bxp_pool_allocate(pool, plan->columns + tile_slack, vector_bytes);
    return pool->failed ? bxp_fail_memory(error) : BXP_OK;
}

/* The kernels name lanes by a bit for each byte: `within` gives those of one element. */
static uint64_t lanes_of(const bxp_engine *engine, uint64_t frames, uint64_t within)
{
    const size_t bytes = engine->rule.element_bytes;
    if (bytes == 1)
        return frames;
    uint64_t lanes = 0;
    for (; frames; frames &= frames - 1)
        lanes |= within << (size_t)__builtin_ctzll(frames) * bytes;
    return lanes;
}

static void settle(bxp_engine *engine, uint64_t frames)
{
    const uint64_t whole_element = (1U << engine->rule.element_bytes) - 1;
    if (engine->across_frames && frames)
        engine->kernels->copy_lanes(engine->posteriors, engine->plan.columns,
                                    lanes_of(engine, frames, whole_element), engine->settled);
}

void bxp_engine_set_posteriors(bxp_engine *engine, const char *table)
{
    const bxp_plan *plan = &engine->plan;
    if (engine->across_frames)
        bxp_transpose(table, engine->row_bytes, engine->frames, plan->columns,
                      engine->rule.element_bytes, engine->posteriors, plan->vector_bytes);
    else
        engine->kernels->fill_slots(plan, table, engine->posteriors);
}

void bxp_engine_get_posteriors(bxp_engine *engine, size_t variables, char *table)
{
    const bxp_plan *plan = &engine->plan;
    const size_t bytes = variables * engine->rule.element_bytes;
    settle(engine, engine->running);
    if (engine->across_frames)
        bxp_transpose(engine->settled, plan->vector_bytes, variables, engine->frames,
                      engine->rule.element_bytes, table, engine->row_bytes);
    else
        engine->kernels->read_slots(plan, engine->posteriors,
                                    bxp_divide_up(bytes, plan->column_bytes), table);
}

void bxp_engine_start(bxp_engine *engine, const char *channel, size_t frames)
{
    engine->frames = frames;
    engine->running = UINT64_MAX >> (BXP_MAX_BATCH - frames);
    memset(engine->results, 0, frames * sizeof *engine->results);
    engine->fresh = true;
    bxp_engine_set_posteriors(engine, channel);
}

static void run_step(bxp_engine *engine, const bxp_plan_step *step)
{
    const bxp_plan *plan = &engine->plan;
    switch (step->kind) {
    case BXP_STEP_CHECKS:
        engine->kernels->checks[engine->rule.kind](&(bxp_check_work){
            .rule = &engine->rule,
            .rows = plan->rows + step->first,
            .row_count = step->count,
            .edges = plan->edges + step->first_edge,
            .posteriors = engine->posteriors,
            .messages = engine->messages + step->first_edge * plan->vector_bytes,
            .scratch = engine->scratch,
            .no_messages = engine->fresh ? engine->zeros : NULL,
        });
        break;
    case BXP_STEP_MERGE:
        engine->kernels->merge(plan->merges + step->first, step->count, engine->posteriors,
                               engine->rule.element_bytes);
        break;
    case BXP_STEP_PIN:
        bxp_rule_store_certain(&engine->rule, engine->posteriors + step->first);
        break;
    }
}

/* The running frames that have now converged. */
static uint64_t test_convergence(const bxp_engine *engine)
{
    const bxp_decode_kernels *kernels = engine->kernels;
    const size_t bytes = engine->rule.element_bytes;
    const bool one_frame = !engine->across_frames;
    const uint64_t top_byte = 1U << (bytes - 1);
    const uint64_t lanes = one_frame ? UINT64_MAX / (2 * top_byte - 1) * top_byte
                                     : lanes_of(engine, engine->running, top_byte);

    uint64_t failed =
        kernels->odd_parity(&engine->plan.parity, engine->posteriors, lanes, one_frame);
    if (one_frame ? failed != 0 : failed == lanes)
        return 0;
    failed |= kernels->undecided(&engine->plan.information, engine->posteriors, bytes);
    if (one_frame)
        return failed == 0;
    uint64_t converged = 0;
    for (uint64_t passed = lanes & ~failed; passed; passed &= passed - 1)
        converged |= UINT64_C(1) << (size_t)__builtin_ctzll(passed) / bytes;
    return converged;
}

void bxp_engine_iterate(bxp_engine *engine, unsigned iterations)
{
    for (; iterations > 0 && engine->running; iterations--) {
        for (size_t i = 0; i < engine->plan.step_count; i++)
            run_step(engine, &engine->plan.steps[i]);
        engine->fresh = false;
        const uint64_t converged = test_convergence(engine);
        for (uint64_t left = engine->running; left; left &= left - 1) {
            const int frame = __builtin_ctzll(left);
            engine->results[frame].iterations++;
            engine->results[frame].converged = converged >> frame & 1;
        }
        settle(engine, converged);
        engine->running &= ~converged;
    }
}
