#include "decode/plan.h"

#include "core/error.h"
#include "decode/layers.h"
#include "decode/plan_parts.h"

static void allocate_tests(bxp_plan_tests *list, bxp_pool *pool)
{
    *list = (bxp_plan_tests){
        .tests = bxp_pool_allocate(pool, list->count, sizeof *list->tests),
        .offsets = bxp_pool_allocate(pool, list->offset_count, sizeof *list->offsets),
    };
}

static bool allocate_lists(bxp_plan *plan, bxp_pool *pool)
{
    plan->steps = bxp_pool_allocate(pool, plan->step_count, sizeof *plan->steps);
    plan->rows = bxp_pool_allocate(pool, plan->row_count, sizeof *plan->rows);
    plan->edges = bxp_pool_allocate(pool, plan->edge_count, sizeof *plan->edges);
    plan->merges = bxp_pool_allocate(pool, plan->merge_count, sizeof *plan->merges);
    plan->step_count = plan->row_count = plan->edge_count = plan->merge_count = 0;
    allocate_tests(&plan->parity, pool);
    allocate_tests(&plan->information, pool);
    return !pool->failed;
}

static bool build(bxp_plan *plan, const bxp_code *code, const bxp_rule *rule, bxp_pool *pool,
                  bxp_pool *temporary)
{
    bxp_blocks layers;
    bool *is_information = bxp_pool_allocate(temporary, code->graph.variables, sizeof(bool));
    if (!bxp_layers_build(&layers, code, rule->element_bytes, temporary))
        return false;
    for (size_t i = 0; i < code->k; i++)
        is_information[code->information[i]] = true;

    plan->columns = layers.columns;
    plan->rest_rotation = bxp_pool_allocate(pool, plan->columns, sizeof *plan->rest_rotation);
    if (pool->failed || !bxp_plan_add_steps(plan, &layers, rule->flooding))
        return false;
    bxp_plan_add_tests(plan, &layers, is_information, rule->element_bytes);
    if (!allocate_lists(plan, pool) || !bxp_plan_add_steps(plan, &layers, rule->flooding))
        return false;
    bxp_plan_add_tests(plan, &layers, is_information, rule->element_bytes);
    return true;
}

bxp_status bxp_plan_build(bxp_plan *plan, const bxp_code *code, const bxp_rule *rule,
                          size_t vector_bytes, bxp_pool *pool, bxp_error *error)
{
    *plan = (bxp_plan){
        .vector_bytes = vector_bytes, .column_bytes = vector_bytes, .slot_bytes = vector_bytes};
    if (code->blocks.z) {
        plan->column_bytes = code->blocks.z * rule->element_bytes;
        plan->slot_bytes = bxp_round_up(plan->column_bytes + vector_bytes, vector_bytes);
    }
    bxp_pool temporary = {0};
    const bool built = build(plan, code, rule, pool, &temporary);
    bxp_pool_free(&temporary);
    if (!built)
        return bxp_fail_memory(error);
    if (plan->slots * plan->slot_bytes > UINT32_MAX)
        return bxp_fail(error, BXP_ERROR_LIMIT, "the decoder's posteriors would pass 4 GiB");
    return BXP_OK;
}
