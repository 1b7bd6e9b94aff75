/* Interleave-division multiple access. Each user has a codeword, and counts as a transmit antenna;
 * the channel adds them up. */
#include <strings.h>

#include <boxplus/detector.h>

#include "core/random.h"
#include "modulation/modulator.h"

static unsigned symbol_bits(const char *name)
{
    return strcasecmp(name, "idma-bpsk") == 0 ? 1 : strcasecmp(name, "idma-qpsk") == 0 ? 2 : 0;
}

static bool answers_to(const char *name)
{
    return symbol_bits(name) != 0;
}

static unsigned read_users(bxp_spec *spec)
{
    bxp_spec_require(spec, "users");
    return (unsigned)bxp_spec_integer(spec, "users", 1, 1, BXP_MAX_USERS);
}

unsigned bxp_modulation_users(const char *modulation)
{
    bxp_spec spec;
    const bool parsed = modulation && !bxp_spec_parse(&spec, "modulation", modulation, NULL);
    return parsed && answers_to(spec.name) ? read_users(&spec) : 1;
}

static void init(bxp_modulator *modulator, bxp_spec *spec)
{
    if (modulator->antennas != 1)
        bxp_spec_reject(spec, "each user has one transmit antenna, not %u", modulator->antennas);
    modulator->antennas = modulator->users = read_users(spec);
    bxp_constellation_init(&modulator->constellation, symbol_bits(spec->name));
    modulator->block_bits = (size_t)modulator->constellation.bits * modulator->users;
    modulator->block_vectors = 1;
    modulator->fingerprint =
        bxp_hash(bxp_hash(modulator->constellation.bits, modulator->users), 0x69646d61);
}

static void map(const bxp_modulator *modulator, const uint8_t *bits, size_t blocks,
                bxp_cf32 *symbols)
{
    bxp_memoryless_modulator.map(modulator, bits, blocks, symbols);
}

static void expect(const bxp_modulator *modulator, const float *llrs, size_t blocks,
                   bxp_cf32 *means, float *variances)
{
    bxp_memoryless_modulator.expect(modulator, llrs, blocks, means, variances);
}

const bxp_modulator_kind bxp_idma_modulator = {"idma-bpsk, idma-qpsk", answers_to, init, map,
                                               expect};
