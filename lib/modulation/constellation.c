#include "modulation/constellation.h"

#include <endian.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/error.h"
#include "core/memory.h"

unsigned bxp_constellation_find(const char *name)
{
    static const char *const names[BXP_MAX_SYMBOL_BITS + 1] = {
        [1] = "bpsk", [2] = "qpsk", [3] = "8psk", [4] = "16qam", [6] = "64qam", [8] = "256qam"};
    for (unsigned bits = 1; bits < BXP_COUNT_OF(names); bits++)
        if (names[bits] && strcasecmp(names[bits], name) == 0)
            return bits;
    return 0;
}

/* TS 38.211's nested form, (1-2b0)(4-(1-2b2)(2-(1-2b4))), from the inside out. */
static int axis_amplitude(unsigned label, unsigned axis_bits)
{
    int amplitude = 0;
    for (unsigned depth = 0; depth < axis_bits; depth++)
        amplitude = (label >> depth & 1 ? -1 : 1) * ((1 << depth) - amplitude);
    return amplitude;
}

static unsigned even_bits(unsigned label)
{
    return (label & 1) | (label >> 1 & 2) | (label >> 2 & 4) | (label >> 3 & 8);
}

static unsigned reversed(unsigned label, unsigned bits)
{
    unsigned result = 0;
    for (; bits > 0; bits--, label >>= 1)
        result = result << 1 | (label & 1);
    return result;
}

static int natural_amplitude(unsigned label, unsigned axis_bits)
{
    return (1 << axis_bits) - 1 - 2 * (int)reversed(label, axis_bits);
}

static void init_square(bxp_constellation *constellation, int (*amplitude)(unsigned, unsigned))
{
    const unsigned size = 1U << constellation->bits, axis_bits = constellation->bits / 2;
    const double spacing = sqrt(1.5 / (size - 1));
    constellation->axis_bits = axis_bits;
    constellation->spacing = (float)spacing;
    for (unsigned label = 0; label < 1U << axis_bits; label++)
        constellation->levels[label] = (float)(spacing * amplitude(label, axis_bits));
    for (unsigned label = 0; label < size; label++)
        constellation->points[label] = (bxp_cf32){constellation->levels[even_bits(label >> 1)],
                                                  constellation->levels[even_bits(label)]};
}

/* Point i of the circle, anticlockwise from +1, has the Gray label i ^ (i >> 1). */
static void init_circle(bxp_constellation *constellation, bool gray)
{
    const float r = (float)M_SQRT1_2;
    const bxp_cf32 eighths[8] = {{1, 0},  {r, r},   {0, 1},  {-r, r},
                                 {-1, 0}, {-r, -r}, {0, -1}, {r, -r}};
    for (unsigned i = 0; i < 1U << constellation->bits; i++)
        constellation->points[gray ? i ^ (i >> 1) : reversed(i, constellation->bits)] =
            eighths[i << (3 - constellation->bits)];
}

static void init(bxp_constellation *constellation, unsigned bits, bool gray)
{
    *constellation = (bxp_constellation){.bits = bits};
    if (bits % 2 == 0)
        init_square(constellation, gray ? axis_amplitude : natural_amplitude);
    else
        init_circle(constellation, gray);
}

void bxp_constellation_init(bxp_constellation *constellation, unsigned bits)
{
    init(constellation, bits, true);
}

void bxp_constellation_init_partitioned(bxp_constellation *constellation, unsigned bits)
{
    init(constellation, bits, false);
}

bxp_constellation *bxp_constellation_create(const char *name, bxp_error *error)
{
    const unsigned bits = name ? bxp_constellation_find(name) : 0;
    if (!bits) {
        bxp_fail(error, BXP_ERROR_INVALID,
                 "the constellation must be one of " BXP_CONSTELLATION_NAMES ", not '%.60s'",
                 name ? name : "");
        return NULL;
    }
    bxp_constellation *constellation = malloc(sizeof *constellation);
    if (constellation)
        bxp_constellation_init(constellation, bits);
    else
        bxp_fail_memory(error);
    return constellation;
}

void bxp_constellation_destroy(bxp_constellation *constellation)
{
    free(constellation);
}

unsigned bxp_constellation_bits(const bxp_constellation *constellation)
{
    return constellation->bits;
}

const bxp_cf32 *bxp_constellation_points(const bxp_constellation *constellation)
{
    return constellation->points;
}

/* BPSK and QPSK need no table, so these two loops vectorise. */
static void map_bpsk(const uint8_t *restrict bits, size_t count, bxp_cf32 *restrict symbols)
{
    for (size_t i = 0; i < count; i++)
        symbols[i] = (bxp_cf32){(float)(1 - 2 * (bits[i] & 1)), 0};
}

static void map_qpsk(const uint8_t *restrict bits, size_t count, float *restrict axes)
{
    for (size_t i = 0; i < 2 * count; i++)
        axes[i] = (float)(1 - 2 * (bits[i] & 1)) * (float)M_SQRT1_2;
}

/* The product gathers the lowest bits of eight bytes in its top byte, the first bit highest. */
static unsigned read_label(const uint8_t *bits, size_t readable, unsigned width)
{
    uint64_t spread = 0;
    if (readable >= sizeof spread)
        memcpy(&spread, bits, sizeof spread);
    else
        memcpy(&spread, bits, width);
    return (unsigned)((le64toh(spread) & 0x0101010101010101U) * 0x8040201008040201U >>
                      (64 - width));
}

void bxp_constellation_map(const bxp_constellation *constellation, const uint8_t *bits,
                           size_t count, bxp_cf32 *symbols)
{
    const unsigned width = constellation->bits;
    if (width == 1)
        map_bpsk(bits, count, symbols);
    else if (width == 2)
        map_qpsk(bits, count, (float *)symbols);
    else
        for (size_t i = 0; i < count; i++)
            symbols[i] =
                constellation->points[read_label(bits + i * width, (count - i) * width, width)];
}
