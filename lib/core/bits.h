/* Between bytes and bits held one a byte. The first bit is a byte's most significant. */
#ifndef BOXPLUS_CORE_BITS_H
#define BOXPLUS_CORE_BITS_H

#include <stddef.h>
#include <stdint.h>

/* `count` is in bits. Packing fills the last byte with zeros. */
void bxp_unpack_bits(const uint8_t *bytes, size_t count, uint8_t *bits);
void bxp_pack_bits(const uint8_t *bits, size_t count, uint8_t *bytes);

#endif
