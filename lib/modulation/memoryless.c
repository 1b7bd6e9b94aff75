#include "core/random.h"
#include "modulation/modulator.h"

static bool answers_to(const char *name)
{
    return bxp_constellation_find(name) != 0;
}

static void init(bxp_modulator *modulator, bxp_spec *spec)
{
    const unsigned bits = bxp_constellation_find(spec->name);
    bxp_constellation_init(&modulator->constellation, bits);
    modulator->block_bits = bits * modulator->antennas;
    modulator->block_vectors = 1;
    modulator->bits_alike = bits <= 2 && modulator->antennas == 1;
    modulator->fingerprint = bxp_hash(bits, modulator->antennas);
}

static void map(const bxp_modulator *modulator, const uint8_t *bits, size_t blocks,
                bxp_cf32 *symbols)
{
    bxp_constellation_map(&modulator->constellation, bits, blocks * modulator->antennas, symbols);
}

static void expect(const bxp_modulator *modulator, const float *llrs, size_t blocks,
                   bxp_cf32 *means, float *variances)
{
    bxp_constellation_expect(&modulator->constellation, llrs, blocks * modulator->antennas, means,
                             variances);
}

const bxp_modulator_kind bxp_memoryless_modulator = {BXP_CONSTELLATION_NAMES, answers_to, init, map,
                                                     expect};
