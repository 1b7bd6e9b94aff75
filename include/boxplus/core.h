/* What every part of boxplus shares: errors, samples, the version and SIMD levels.
 *
 * Conventions of the whole API:
 * - An LLR is ln P(0)/P(1). Bits are held one a byte, as 0 or 1.
 * - `_create` gives NULL on failure and fills `error`, which may itself be NULL. `_destroy`
 *   accepts NULL. Strings and settings are copied: they need not outlive the call.
 * - A settings struct starts with its own size, so that it can grow without breaking callers.
 *   Fill it with `bxp_..._defaults(&settings, sizeof settings)`, then change what you need.
 *   Functions that fill a struct of results take its size for the same reason.
 *   Structs that the library owns and points to may grow too. Only these never will: bxp_error,
 *   bxp_cf32, bxp_frame_result, bxp_estimate, bxp_ber_range and bxp_level.
 * - An object serves one thread at a time unless its header says otherwise. The library has no
 *   global state, never prints, and does not allocate for each frame.
 */
#ifndef BOXPLUS_CORE_H
#define BOXPLUS_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BXP_API __attribute__((visibility("default")))

#ifdef __cplusplus
#define BXP_BEGIN_DECLARATIONS extern "C" {
#define BXP_END_DECLARATIONS }
#else
#define BXP_BEGIN_DECLARATIONS
#define BXP_END_DECLARATIONS
#endif

BXP_BEGIN_DECLARATIONS

typedef enum bxp_status {
    BXP_OK = 0,
    BXP_ERROR_INVALID = -1, /* a bad setting or malformed input */
    BXP_ERROR_LIMIT = -2,   /* a well-formed request past a stated limit */
    BXP_ERROR_IO = -3,      /* a file, socket or device failed */
    BXP_ERROR_MEMORY = -4,
} bxp_status;

/* Why a call failed. The message names the setting, the rule and the value given. */
typedef struct bxp_error {
    bxp_status status;
    char message[1020];
} bxp_error;

/* A complex sample, laid out like C's `float complex` and C++'s `std::complex<float>`. */
typedef struct bxp_cf32 {
    float re, im;
} bxp_cf32;

/* The library's version, as "major.minor.patch". */
BXP_API const char *bxp_version(void);

/* The SIMD level that new objects use: "avx512", "avx2", "neon" or "portable". It is the best
 * that the CPU has, unless the environment variable BOXPLUS_SIMD names a lower one. */
BXP_API const char *bxp_simd_name(void);

BXP_END_DECLARATIONS

#endif
