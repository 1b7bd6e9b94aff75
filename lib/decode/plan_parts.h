/* The two halves of a plan. Each runs twice: with NULL lists to count, then to fill them. */
#ifndef BOXPLUS_DECODE_PLAN_PARTS_H
#define BOXPLUS_DECODE_PLAN_PARTS_H

#include "decode/plan.h"

/* The steps of an iteration, and the rotations that they leave. Gives false without memory. */
bool bxp_plan_add_steps(bxp_plan *plan, const bxp_blocks *layers, bool flooding);

/* The tests for convergence. `is_information` has a flag for each variable. */
void bxp_plan_add_tests(bxp_plan *plan, const bxp_blocks *layers, const bool *is_information,
                        size_t element_bytes);

#endif
