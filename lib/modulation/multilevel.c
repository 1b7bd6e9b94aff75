/* Multilevel coding: each bit of a label belongs to a codeword of its own. The labels partition
 * the constellation, weakest bit first, so that every bit that is known thins out the points. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "core/random.h"
#include "modulation/modulator.h"

static const char PREFIX[] = "mlc-";

static unsigned label_bits(const char *name)
{
    const size_t length = strlen(PREFIX);
    const unsigned bits =
        strncasecmp(name, PREFIX, length) == 0 ? bxp_constellation_find(name + length) : 0;
    return bits > 1 ? bits : 0;
}

static bool answers_to(const char *name)
{
    return label_bits(name) != 0;
}

static void init(bxp_modulator *modulator, bxp_spec *spec)
{
    if (modulator->antennas != 1)
        bxp_spec_reject(spec, "it needs one transmit antenna, not %u", modulator->antennas);
    modulator->levels = label_bits(spec->name);
    bxp_constellation_init_partitioned(&modulator->constellation, modulator->levels);
    modulator->block_bits = modulator->levels;
    modulator->block_vectors = 1;
    modulator->fingerprint = bxp_hash(modulator->levels, 0x6d6c63);
}

static void map(const bxp_modulator *modulator, const uint8_t *bits, size_t blocks,
                bxp_cf32 *symbols)
{
    bxp_constellation_map(&modulator->constellation, bits, blocks, symbols);
}

/* An amplitude is a sum of independent steps, each twice the last. */
static float expect_axis(const bxp_constellation *constellation, const float *llrs, float *variance)
{
    float mean = 0, step = constellation->spacing;
    for (size_t level = 0; level < constellation->axis_bits; level++, step *= 2) {
        const float bias = tanhf(llrs[2 * level] / 2);
        mean += bias * step;
        *variance += (1 - bias * bias) * step * step;
    }
    return mean;
}

static void expect(const bxp_modulator *modulator, const float *llrs, size_t blocks,
                   bxp_cf32 *means, float *variances)
{
    const bxp_constellation *constellation = &modulator->constellation;
    if (!constellation->axis_bits) {
        bxp_constellation_expect(constellation, llrs, blocks, means, variances);
        return;
    }
    for (size_t i = 0; i < blocks; i++, llrs += constellation->bits) {
        float variance = 0;
        means[i].re = expect_axis(constellation, llrs, &variance);
        means[i].im = expect_axis(constellation, llrs + 1, &variance);
        if (variances)
            variances[i] = variance;
    }
}

const bxp_modulator_kind bxp_multilevel_modulator = {"mlc-qpsk to mlc-256qam", answers_to, init,
                                                     map, expect};
