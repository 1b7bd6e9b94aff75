/* Runs a test at each SIMD level of this CPU:
 *     for (int level = 0; testing_use_simd_level(level); level++) { create, run, destroy }
 */
#ifndef BOXPLUS_TESTS_SIMD_LEVELS_H
#define BOXPLUS_TESTS_SIMD_LEVELS_H

#include <stdbool.h>
#include <stdlib.h>

#include "core/cpu.h"

/* Makes new objects use `level`. Past the best level it restores that one and gives false. */
static inline bool testing_use_simd_level(int level)
{
    unsetenv("BOXPLUS_SIMD");
    if (level > (int)bxp_simd_best())
        return false;
    setenv("BOXPLUS_SIMD", bxp_simd_level_name((bxp_simd_level)level), 1);
    return true;
}

#endif
