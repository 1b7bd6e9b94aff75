#include "core/random.h"

#include <math.h>

#include "core/bits.h"

static const uint64_t golden_gamma = 0x9e3779b97f4a7c15U;

static uint64_t mix(uint64_t x)
{
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

static uint64_t rotate_left(uint64_t x, int count)
{
    return (x << count) | (x >> (64 - count));
}

uint64_t bxp_hash(uint64_t hash, uint64_t value)
{
    return mix(mix(hash + golden_gamma) ^ value);
}

bxp_random bxp_random_seeded(uint64_t seed, uint64_t stream)
{
    bxp_random random;
    const uint64_t start = bxp_hash(seed, stream);
    for (uint64_t i = 0; i < 4; i++)
        random.state[i] = mix(start + (i + 1) * golden_gamma);
    return random;
}

uint64_t bxp_random_next(bxp_random *random)
{
    uint64_t *s = random->state;
    const uint64_t result = rotate_left(s[1] * 5, 7) * 9;
    const uint64_t shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate_left(s[3], 45);
    return result;
}

/* Lemire's multiply-and-reject. */
uint32_t bxp_random_below(bxp_random *random, uint32_t bound)
{
    for (;;) {
        const uint64_t product = (bxp_random_next(random) >> 32) * bound;
        const uint32_t fraction = (uint32_t)product;
        if (fraction >= bound || fraction >= (0U - bound) % bound)
            return (uint32_t)(product >> 32);
    }
}

double bxp_random_uniform(bxp_random *random)
{
    return (double)(bxp_random_next(random) >> 11) * 0x1p-53;
}

double bxp_random_normal(bxp_random *random)
{
    const double radius = sqrt(-2 * log(1 - bxp_random_uniform(random)));
    return radius * cos(2 * M_PI * bxp_random_uniform(random));
}

void bxp_random_bits(bxp_random *random, uint8_t *bits, size_t count)
{
    for (size_t done = 0; done < count; done += 64) {
        const uint64_t word = bxp_random_next(random);
        uint8_t bytes[8];
        for (int i = 0; i < 8; i++)
            bytes[i] = (uint8_t)(word >> 8 * i);
        bxp_unpack_bits(bytes, count - done < 64 ? count - done : 64, bits + done);
    }
}

void bxp_random_shuffle(bxp_random *random, uint32_t *values, size_t count)
{
    for (size_t left = count; left > 1; left--) {
        const uint32_t pick = bxp_random_below(random, (uint32_t)left);
        const uint32_t last = values[left - 1];
        values[left - 1] = values[pick];
        values[pick] = last;
    }
}
