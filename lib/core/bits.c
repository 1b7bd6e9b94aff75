#include "core/bits.h"

#include <endian.h>
#include <string.h>

/* A product with this moves bit 7 - i of a byte to the top of byte i, and the lowest bit of
 * byte i to bit 63 - i. No two partial products meet, so nothing carries. */
static const uint64_t diagonal = 0x8040201008040201U;
static const uint64_t lowest_bits = 0x0101010101010101U;

void bxp_unpack_bits(const uint8_t *bytes, size_t count, uint8_t *bits)
{
    for (size_t i = 0; i < count / 8; i++) {
        const uint64_t spread = htole64((bytes[i] * diagonal >> 7) & lowest_bits);
        memcpy(bits + 8 * i, &spread, 8);
    }
    for (size_t i = count / 8 * 8; i < count; i++)
        bits[i] = (bytes[i / 8] >> (7 - i % 8)) & 1;
}

void bxp_pack_bits(const uint8_t *bits, size_t count, uint8_t *bytes)
{
    for (size_t i = 0; i < count / 8; i++) {
        uint64_t spread;
        memcpy(&spread, bits + 8 * i, 8);
        bytes[i] = (uint8_t)((le64toh(spread) & lowest_bits) * diagonal >> 56);
    }
    if (count % 8)
        bytes[count / 8] = 0;
    for (size_t i = count / 8 * 8; i < count; i++)
        bytes[i / 8] |= (uint8_t)((bits[i] & 1) << (7 - i % 8));
}
