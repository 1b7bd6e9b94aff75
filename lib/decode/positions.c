#include "decode/positions.h"

#include <string.h>

static bxp_position_run run_at(const uint32_t *variables, size_t count)
{
    bxp_position_run run = {variables[0], 1, 1};
    if (count > 1)
        run.stride = (int32_t)(variables[1] - variables[0]);
    while (run.count < count &&
           (int32_t)(variables[run.count] - variables[run.count - 1]) == run.stride)
        run.count++;
    return run;
}

bxp_positions bxp_positions_build(const uint32_t *variables, size_t count, size_t element_bytes,
                                  bxp_pool *pool)
{
    bxp_positions positions = {.element_bytes = element_bytes};
    for (size_t done = 0; done < count; positions.run_count++)
        done += run_at(variables + done, count - done).count;
    positions.runs = bxp_pool_allocate(pool, positions.run_count, sizeof *positions.runs);
    for (size_t done = 0, i = 0; positions.runs && done < count; done += positions.runs[i++].count)
        positions.runs[i] = run_at(variables + done, count - done);
    return positions;
}

static inline void copy_each(char *target, ptrdiff_t target_stride, const char *source,
                             ptrdiff_t source_stride, ptrdiff_t count, ptrdiff_t bytes)
{
#pragma GCC unroll 4
    for (ptrdiff_t i = 0; i < count; i++)
        memcpy(target + i * target_stride * bytes, source + i * source_stride * bytes,
               (size_t)bytes);
}

static inline void copy_run(char *target, ptrdiff_t target_stride, const char *source,
                            ptrdiff_t source_stride, uint32_t count, size_t element_bytes)
{
    if (target_stride == source_stride)
        memcpy(target, source, count * element_bytes);
    else if (element_bytes == 1)
        copy_each(target, target_stride, source, source_stride, count, 1);
    else if (element_bytes == 2)
        copy_each(target, target_stride, source, source_stride, count, 2);
    else
        copy_each(target, target_stride, source, source_stride, count, 4);
}

void bxp_positions_scatter(const bxp_positions *positions, const char *listed, char *variables)
{
    const size_t bytes = positions->element_bytes;
    for (size_t i = 0; i < positions->run_count; i++) {
        const bxp_position_run run = positions->runs[i];
        copy_run(variables + run.first * bytes, run.stride, listed, 1, run.count, bytes);
        listed += run.count * bytes;
    }
}

void bxp_positions_gather(const bxp_positions *positions, const char *variables, char *listed)
{
    const size_t bytes = positions->element_bytes;
    for (size_t i = 0; i < positions->run_count; i++) {
        const bxp_position_run run = positions->runs[i];
        copy_run(listed, 1, variables + run.first * bytes, run.stride, run.count, bytes);
        listed += run.count * bytes;
    }
}
