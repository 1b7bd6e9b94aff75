#include "radio/whitening.h"

void bxp_whiten(uint32_t seed, uint8_t *bytes, size_t count)
{
    uint32_t state = seed * 0x9e3779b9U; /* spreads neighbouring seeds apart */
    for (size_t i = 0; i < count; i++) {
        if (i % 4 == 0) {
            state ^= state << 13;
            state ^= state >> 17;
            state ^= state << 5;
        }
        bytes[i] ^= (uint8_t)(state >> (24 - 8 * (i % 4)));
    }
}
