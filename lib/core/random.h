/* The project's own generator: xoshiro256** of Blackman and Vigna, seeded through SplitMix64.
 * Code graphs are drawn from it, so its output for a seed must never change. */
#ifndef BOXPLUS_CORE_RANDOM_H
#define BOXPLUS_CORE_RANDOM_H

#include <stddef.h>
#include <stdint.h>

typedef struct bxp_random {
    uint64_t state[4];
} bxp_random;

/* Different `stream`s of one seed are independent: use one for each frame or purpose. */
bxp_random bxp_random_seeded(uint64_t seed, uint64_t stream);

uint64_t bxp_random_next(bxp_random *random);
uint32_t bxp_random_below(bxp_random *random, uint32_t bound);         /* unbiased; bound > 0 */
double bxp_random_uniform(bxp_random *random);                         /* in [0, 1) */
double bxp_random_normal(bxp_random *random);                          /* mean 0, variance 1 */
void bxp_random_bits(bxp_random *random, uint8_t *bits, size_t count); /* one a byte */
void bxp_random_shuffle(bxp_random *random, uint32_t *values, size_t count);

/* Folds `value` into a running hash; fingerprints depend on it, so it must never change. */
uint64_t bxp_hash(uint64_t hash, uint64_t value);

#endif
