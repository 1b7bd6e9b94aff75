#include "radio/carrier/layout.h"

#include <math.h>

#include "radio/header_code.h"
#include "radio/whitening.h"

static float complex qpsk(unsigned first_bit, unsigned second_bit)
{
    static const float levels[] = {(float)M_SQRT1_2, -(float)M_SQRT1_2};
    return bxp_complex(levels[first_bit], levels[second_bit]);
}

float complex *bxp_known_symbols(size_t cells, bxp_pool *pool)
{
    const size_t count = cells * BXP_CELL;
    float complex *symbols = bxp_pool_allocate(pool, count, sizeof *symbols);
    uint8_t *bytes = bxp_pool_allocate(pool, count / 4, 1);
    if (pool->failed)
        return NULL;
    bxp_whiten(BXP_WHITEN_KNOWN_SYMBOLS, bytes, count / 4);
    for (size_t i = 0; i < count; i++) {
        const unsigned pair = bytes[i / 4] >> (6 - 2 * (i % 4));
        symbols[i] = qpsk(pair >> 1 & 1, pair & 1);
    }
    for (int i = 0; i < BXP_CHIRP_SYMBOLS; i++) {
        const int distance = i - BXP_CHIRP_SYMBOLS / 2;
        symbols[i] = bxp_phasor(M_PI * distance * distance / BXP_CHIRP_SYMBOLS);
    }
    return symbols;
}

void bxp_place_header(const uint8_t *header, const float complex *known, float complex *frame)
{
    uint8_t sent[BXP_HEADER_SENT_BITS];
    bxp_header_encode(header, sent);
    for (size_t bit = 0, position = BXP_PREAMBLE_SYMBOLS; bit < BXP_HEADER_SENT_BITS; position++)
        if (!bxp_is_header_pilot(position))
            frame[position] = known[position] * (float)(1 - 2 * sent[bit++]);
}
