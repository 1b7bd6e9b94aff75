#include "radio/header_code.h"

#include <string.h>
#include <zlib.h>

#include "core/bits.h"

enum {
    MEMORY = 8,
    CODED_BITS = BXP_DSP_BRANCH_BITS * BXP_HEADER_BITS,
    STRIDE = 149, /* of the interleaver; it shares no factor with CODED_BITS */
    STEPS = BXP_HEADER_BITS + 2 * BXP_HEADER_OVERLAP,
};

_Static_assert(STEPS % 32 == 0, "choices fill whole words");

/* Bit d taps the input of d steps ago. Each has both end taps, which the trellis kernel needs. */
static const unsigned generators[BXP_DSP_BRANCH_BITS] = {0765, 0671, 0513, 0473};

static void append_check(uint8_t *bytes)
{
    const unsigned long check = crc32(0, bytes, BXP_HEADER_BYTES);
    bytes[BXP_HEADER_BYTES] = (uint8_t)(check >> 8);
    bytes[BXP_HEADER_BYTES + 1] = (uint8_t)check;
}

void bxp_header_encode(const uint8_t *header, uint8_t *sent)
{
    uint8_t bytes[BXP_HEADER_BITS / 8], bits[BXP_HEADER_BITS], coded[CODED_BITS];
    memcpy(bytes, header, BXP_HEADER_BYTES);
    append_check(bytes);
    bxp_unpack_bits(bytes, BXP_HEADER_BITS, bits);

    unsigned history = bytes[sizeof bytes - 1];
    for (size_t step = 0; step < BXP_HEADER_BITS; step++) {
        history = history << 1 | bits[step];
        for (size_t i = 0; i < BXP_DSP_BRANCH_BITS; i++)
            coded[BXP_DSP_BRANCH_BITS * step + i] = __builtin_parity(history & generators[i]);
    }
    for (unsigned i = 0; i < BXP_HEADER_SENT_BITS; i++)
        sent[i] = coded[i * STRIDE % CODED_BITS];
}

void bxp_header_decoder_init(bxp_header_decoder *decoder, const bxp_dsp *dsp)
{
    decoder->dsp = dsp;
    for (size_t i = 0; i < BXP_DSP_BRANCH_BITS; i++)
        for (unsigned state = 0; state < BXP_DSP_STATES / 2; state++)
            decoder->signs[i][state] = __builtin_parity(state << 1 & generators[i]) ? -1 : 1;
}

static size_t bit_of_step(size_t step)
{
    return (step + BXP_HEADER_BITS - BXP_HEADER_OVERLAP) % BXP_HEADER_BITS;
}

/* Runs round the circle and on, and gives the best final state. */
static unsigned run_trellis(bxp_header_decoder *decoder, const float *soft)
{
    _Alignas(BXP_ALIGNMENT) float metrics[2][BXP_DSP_STATES] = {0};
    for (size_t step = 0; step < STEPS; step++)
        decoder->dsp->trellis_step(metrics[step % 2], decoder->signs,
                                   soft + BXP_DSP_BRANCH_BITS * bit_of_step(step),
                                   metrics[1 - step % 2], decoder->choices[step / 32]);
    const float *last = metrics[STEPS % 2];
    unsigned best = 0;
    for (unsigned state = 1; state < BXP_DSP_STATES; state++)
        if (last[state] > last[best])
            best = state;
    return best;
}

bool bxp_header_decode(bxp_header_decoder *decoder, const float *llrs, uint8_t *header)
{
    float soft[CODED_BITS] = {0};
    for (unsigned i = 0; i < BXP_HEADER_SENT_BITS; i++)
        soft[i * STRIDE % CODED_BITS] += llrs[i];

    uint8_t bits[BXP_HEADER_BITS], bytes[BXP_HEADER_BITS / 8], checked[BXP_HEADER_BITS / 8];
    unsigned state = run_trellis(decoder, soft);
    for (size_t step = STEPS; step-- > BXP_HEADER_OVERLAP;) {
        bits[bit_of_step(step)] = state & 1;
        const unsigned from_upper = decoder->choices[step / 32][state] >> (31 - step % 32) & 1;
        state = state >> 1 | from_upper << (MEMORY - 1);
    }
    bxp_pack_bits(bits, BXP_HEADER_BITS, bytes);
    memcpy(header, bytes, BXP_HEADER_BYTES);
    memcpy(checked, bytes, BXP_HEADER_BYTES);
    append_check(checked);
    return memcmp(checked, bytes, sizeof bytes) == 0;
}
