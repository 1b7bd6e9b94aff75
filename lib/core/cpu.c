#include "core/cpu.h"

#include <stdlib.h>
#include <strings.h>

#include <boxplus/core.h>

static bxp_simd_level hardware_level(void)
{
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
        !__builtin_cpu_supports("bmi2"))
        return BXP_SIMD_PORTABLE;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        return BXP_SIMD_AVX512;
    return BXP_SIMD_AVX2;
#else
    return BXP_SIMD_PORTABLE;
#endif
}

const char *bxp_simd_level_name(bxp_simd_level level)
{
#ifdef __aarch64__
    (void)level;
    return "neon"; /* every such CPU has it, so it is the portable level there */
#else
    return BXP_SIMD_PICK(level, "portable", "avx2", "avx512");
#endif
}

bxp_simd_level bxp_simd_best(void)
{
    const bxp_simd_level best = hardware_level();
    const char *wanted = getenv("BOXPLUS_SIMD");
    for (bxp_simd_level level = BXP_SIMD_PORTABLE; wanted && level < best; level++)
        if (strcasecmp(wanted, bxp_simd_level_name(level)) == 0)
            return level;
    return best;
}

const char *bxp_simd_name(void)
{
    return bxp_simd_level_name(bxp_simd_best());
}
