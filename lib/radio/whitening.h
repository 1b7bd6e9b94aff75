/* The air format's one pseudo-random sequence: Marsaglia's 32-bit xorshift. */
#ifndef BOXPLUS_RADIO_WHITENING_H
#define BOXPLUS_RADIO_WHITENING_H

#include <stddef.h>
#include <stdint.h>

/* Seeds. A payload's is BXP_WHITEN_PAYLOAD plus its sequence number. */
enum {
    BXP_WHITEN_KNOWN_SYMBOLS = 1,
    BXP_WHITEN_PAYLOAD = 2,
};

/* Adds the sequence of `seed`, which is not 0, to the bytes, modulo 2. */
void bxp_whiten(uint32_t seed, uint8_t *bytes, size_t count);

#endif
