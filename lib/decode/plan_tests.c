#include "decode/plan_parts.h"

static uint64_t first_bytes(size_t count)
{
    return count >= 64 ? UINT64_MAX : (UINT64_C(1) << count) - 1;
}

static void begin_test(bxp_plan_tests *list, uint64_t lanes)
{
    if (list->tests)
        list->tests[list->count] = (bxp_plan_test){lanes, 0};
    list->count++;
}

static void add_offset(bxp_plan_tests *list, size_t offset)
{
    if (list->tests) {
        list->tests[list->count - 1].count++;
        list->offsets[list->offset_count] = (uint32_t)offset;
    }
    list->offset_count++;
}

/* The checks of a block row from byte `start` on, without the edges that are absent at `gap`. */
static void add_parity_test(bxp_plan *plan, const bxp_circulant *circulants, size_t degree,
                            size_t start, uint64_t lanes, uint32_t gap)
{
    begin_test(&plan->parity, lanes);
    for (size_t i = 0; i < degree; i++) {
        const uint32_t column = circulants[i].column;
        if (gap == BXP_NO_GAP || circulants[i].gap != gap)
            add_offset(&plan->parity, column * plan->slot_bytes +
                                          bxp_plan_position(plan, start + circulants[i].shift,
                                                            plan->rest_rotation[column]));
    }
}

static void add_parity_tests(bxp_plan *plan, const bxp_circulant *circulants, size_t degree,
                             size_t element_bytes)
{
    for (size_t start = 0; start < plan->column_bytes; start += plan->vector_bytes) {
        const size_t bytes = BXP_MIN(plan->column_bytes - start, plan->vector_bytes);
        uint64_t lanes = first_bytes(bytes);
        for (size_t i = 0; i < degree; i++) {
            const uint32_t gap = circulants[i].gap;
            if (gap < start || gap >= start + bytes)
                continue;
            const uint64_t gap_lane = first_bytes(element_bytes) << (gap - start);
            add_parity_test(plan, circulants, degree, start, gap_lane, gap);
            lanes &= ~gap_lane;
        }
        add_parity_test(plan, circulants, degree, start, lanes, BXP_NO_GAP);
    }
}

static uint64_t information_lanes(const bxp_plan *plan, const bool *is_information, uint32_t z,
                                  uint32_t column, size_t start, size_t element_bytes)
{
    const size_t bytes = BXP_MIN(plan->column_bytes - start, plan->vector_bytes);
    if (plan->slot_bytes == plan->vector_bytes) /* the lanes are frames */
        return is_information[column] ? first_bytes(bytes) : 0;
    uint64_t lanes = 0;
    for (size_t byte = 0; byte < bytes; byte++) {
        const size_t index = (start + byte + plan->rest_rotation[column]) / element_bytes % z;
        lanes |= (uint64_t)is_information[column * z + index] << byte;
    }
    return lanes;
}

void bxp_plan_add_tests(bxp_plan *plan, const bxp_blocks *layers, const bool *is_information,
                        size_t element_bytes)
{
    for (uint32_t row = 0; row < layers->rows; row++) {
        const uint32_t first = layers->row_start[row];
        add_parity_tests(plan, layers->circulants + first, layers->row_start[row + 1] - first,
                         element_bytes);
    }
    for (size_t start = 0; start < plan->column_bytes; start += plan->vector_bytes) {
        uint64_t open_lanes = 0;
        for (uint32_t column = 0; column < layers->columns; column++) {
            const uint64_t lanes =
                information_lanes(plan, is_information, layers->z, column, start, element_bytes);
            if (!lanes)
                continue;
            if (lanes != open_lanes)
                begin_test(&plan->information, lanes);
            open_lanes = lanes;
            add_offset(&plan->information, column * plan->slot_bytes + start);
        }
    }
}
