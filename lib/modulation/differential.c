#include "modulation/differential.h"

#include <math.h>
#include <strings.h>

#include "core/random.h"

#define PREFIX "de-"

static const uint64_t fingerprint_seed = 0xd1ff;

static unsigned bits_of(const char *name)
{
    if (strncasecmp(name, PREFIX, sizeof PREFIX - 1) != 0)
        return 0;
    const unsigned bits = bxp_constellation_find(name + sizeof PREFIX - 1);
    return 1U << bits <= BXP_MAX_DIFFERENTIAL_SYMBOLS ? bits : 0;
}

static bool answers_to(const char *name)
{
    return bits_of(name) != 0;
}

static unsigned gray(unsigned rotation)
{
    return rotation ^ rotation >> 1;
}

/* Circles are labelled by rotation already; a square is turned quadrant by quadrant. */
static void place_points(bxp_differential *self, const bxp_constellation *constellation)
{
    const unsigned inner_points = 1U << self->inner_bits;
    for (unsigned symbol = 0; symbol < 1U << self->bits; symbol++) {
        if (!constellation->axis_bits)
            self->points[symbol] = constellation->points[gray(symbol)];
        else if (symbol < inner_points)
            self->points[symbol] = constellation->points[symbol];
        else
            self->points[symbol] = (bxp_cf32){-self->points[symbol - inner_points].im,
                                              self->points[symbol - inner_points].re};
    }
}

static void link_symbols(bxp_differential *self)
{
    const unsigned shift = self->inner_bits;
    for (unsigned symbol = 0; symbol < 1U << self->bits; symbol++)
        for (unsigned turn = 0; turn < self->rotations; turn++)
            for (unsigned inner = 0; inner < 1U << shift; inner++)
                self->follows[symbol][gray(turn) << shift | inner] =
                    ((symbol >> shift) + turn) % self->rotations << shift | inner;
}

static void init(bxp_modulator *modulator, bxp_spec *spec)
{
    if (modulator->antennas != 1)
        bxp_spec_reject(spec, "it needs 1 transmit antenna, not %u", modulator->antennas);
    bxp_differential *self = modulator->state =
        bxp_pool_allocate(&modulator->pool, 1, sizeof *self);
    if (!self)
        return;
    self->bits = bits_of(spec->name);
    self->inner_bits = self->bits == 4 ? 2 : 0;
    self->rotations = 1U << (self->bits - self->inner_bits);
    bxp_constellation_init(&modulator->constellation, self->bits);
    place_points(self, &modulator->constellation);
    link_symbols(self);
    modulator->lead_vectors = 1;
    modulator->block_bits = self->bits;
    modulator->block_vectors = 1;
    modulator->fingerprint = bxp_hash(fingerprint_seed, self->bits);
}

static void map(const bxp_modulator *modulator, const uint8_t *bits, size_t blocks,
                bxp_cf32 *symbols)
{
    const bxp_differential *self = modulator->state;
    unsigned symbol = 0;
    *symbols++ = self->points[symbol];
    for (size_t block = 0; block < blocks; block++) {
        unsigned label = 0;
        for (unsigned bit = 0; bit < self->bits; bit++)
            label = label << 1 | (*bits++ & 1);
        symbol = self->follows[symbol][label];
        *symbols++ = self->points[symbol];
    }
}

static void label_probabilities(const float *llrs, unsigned bits, float *probabilities)
{
    probabilities[0] = 1;
    for (unsigned done = 0; done < bits; done++) {
        const float one = isnan(llrs[done]) ? 0.5F : 1 / (1 + expf(llrs[done]));
        for (unsigned label = 1U << done; label-- > 0;) {
            probabilities[2 * label + 1] = probabilities[label] * one;
            probabilities[2 * label] = probabilities[label] * (1 - one);
        }
    }
}

/* Doubt about one turn carries over to every later symbol, so the means fade along a frame unless
 * the bits are sure. */
static void expect(const bxp_modulator *modulator, const float *llrs, size_t blocks,
                   bxp_cf32 *means, float *variances)
{
    const bxp_differential *self = modulator->state;
    const unsigned size = 1U << self->bits;
    float odds[BXP_MAX_DIFFERENTIAL_SYMBOLS] = {1};
    for (size_t i = 0;; i++) {
        float before[BXP_MAX_DIFFERENTIAL_SYMBOLS] = {0},
              labels[BXP_MAX_DIFFERENTIAL_SYMBOLS] = {0};
        float total = 0, energy = 0;
        bxp_cf32 mean = {0, 0};
        for (unsigned symbol = 0; symbol < size; symbol++)
            total += odds[symbol];
        for (unsigned symbol = 0; symbol < size; symbol++) {
            const bxp_cf32 point = self->points[symbol];
            const float share = odds[symbol] / total;
            mean = (bxp_cf32){mean.re + share * point.re, mean.im + share * point.im};
            energy += share * (point.re * point.re + point.im * point.im);
            before[symbol >> self->inner_bits] += share;
            odds[symbol] = 0;
        }
        means[i] = mean;
        if (variances)
            variances[i] = fmaxf(energy - mean.re * mean.re - mean.im * mean.im, 0);
        if (i == blocks)
            return;
        label_probabilities(llrs + i * self->bits, self->bits, labels);
        for (unsigned rotation = 0; rotation < self->rotations; rotation++)
            for (unsigned label = 0; label < size; label++)
                odds[self->follows[rotation << self->inner_bits][label]] +=
                    before[rotation] * labels[label];
    }
}

const bxp_modulator_kind bxp_differential_modulator = {"de-bpsk, de-qpsk, de-8psk, de-16qam",
                                                       answers_to, init, map, expect};
