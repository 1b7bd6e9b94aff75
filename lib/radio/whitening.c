#include "radio/whitening.h"

#include <endian.h>
#include <string.h>

void bxp_whiten(uint32_t seed, uint8_t *bytes, size_t count)
{
    uint32_t state = seed * 0x9e3779b9U; /* spreads neighbouring seeds apart */
    for (size_t i = 0; i < count; i += 4) {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        if (i + 4 <= count) {
            uint32_t word;
            memcpy(&word, bytes + i, sizeof word);
            word ^= htobe32(state);
            memcpy(bytes + i, &word, sizeof word);
        } else {
            for (size_t j = 0; i + j < count; j++)
                bytes[i + j] ^= (uint8_t)(state >> (24 - 8 * j));
        }
    }
}
