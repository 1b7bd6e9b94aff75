#include "radio/ofdm/layout.h"

#include <stdlib.h>

#include "core/simd_complex.h"
#include "radio/header_code.h"
#include "radio/whitening.h"

enum {
    LOWEST = 3, /* the subcarriers in use, on either side of the centre */
    HIGHEST = 104,
    STRIDE = 73, /* of the interleaver: 192 over the golden ratio squared */
};

/* Uneven, so that no echo can fade them all. */
static const int pilots[BXP_OFDM_PILOTS] = {-98, -83, -62, -45, -26, -9, 9, 26, 45, 62, 83, 98};
static const int beside_centre[BXP_OFDM_SLOTS - BXP_OFDM_USED] = {-2, -1, 1, 2};

static void place_subcarriers(bxp_ofdm_layout *layout)
{
    int data[BXP_OFDM_DATA];
    for (int k = -HIGHEST, pilot = 0, count = 0; k <= HIGHEST; k++) {
        if (pilot < BXP_OFDM_PILOTS && k == pilots[pilot])
            pilot++;
        else if (abs(k) >= LOWEST)
            data[count++] = k;
    }
    for (int slot = 0; slot < BXP_OFDM_SLOTS; slot++) {
        const int k = slot < BXP_OFDM_DATA   ? data[slot * STRIDE % BXP_OFDM_DATA]
                      : slot < BXP_OFDM_USED ? pilots[slot - BXP_OFDM_DATA]
                                             : beside_centre[slot - BXP_OFDM_USED];
        layout->subcarriers[slot] = k;
        layout->bins[slot] = (uint8_t)k;
    }
}

void bxp_ofdm_layout_init(bxp_ofdm_layout *layout)
{
    *layout = (bxp_ofdm_layout){0};
    place_subcarriers(layout);
    uint8_t pairs[BXP_OFDM_KNOWN_PERIOD * BXP_OFDM_SIZE / 4] = {0};
    bxp_whiten(BXP_WHITEN_KNOWN_SYMBOLS, pairs, sizeof pairs);
    const float parts[2] = {(float)M_SQRT1_2, -(float)M_SQRT1_2};
    for (int slot = 0; slot < BXP_OFDM_USED; slot++) {
        const int k = layout->subcarriers[slot];
        layout->chirp[slot] = bxp_phasor(M_PI * (k - k * k / (2.0 * HIGHEST)));
        for (int symbol = 0; symbol < BXP_OFDM_KNOWN_PERIOD; symbol++) {
            const int i = BXP_OFDM_SIZE * symbol + BXP_OFDM_SIZE / 2 + k;
            const unsigned pair = pairs[i / 4] >> (6 - 2 * (i % 4));
            layout->known[symbol][slot] = bxp_complex(parts[pair >> 1 & 1], parts[pair & 1]);
        }
    }
}

void bxp_ofdm_make_head(const bxp_ofdm_layout *layout, const uint8_t *header, bxp_ofdm_row *head)
{
    for (size_t symbol = 0; symbol < BXP_OFDM_HEAD; symbol++)
        memcpy(head[symbol], bxp_ofdm_known(layout, symbol), sizeof *head);
    uint8_t bits[BXP_HEADER_SENT_BITS];
    bxp_header_encode(header, bits);
    const uint8_t *bit = bits;
    for (size_t symbol = BXP_OFDM_HEADER; symbol < BXP_OFDM_HEAD; symbol++)
        for (size_t slot = 0; slot < BXP_OFDM_DATA; slot++)
            head[symbol][slot] *= (float)(1 - 2 * *bit++);
}

float complex bxp_ofdm_cover(unsigned round, unsigned antenna, unsigned antennas)
{
    return bxp_phasor(-2 * M_PI * round * antenna / antennas);
}

/* In units of 2^-32 of a turn. */
static uint32_t fixed_phase(double turns)
{
    return (uint32_t)llrint((turns - rint(turns)) * 0x1p32);
}

void bxp_ofdm_phasors(const bxp_ofdm_layout *layout, double angle, double delay, size_t first,
                      bxp_planar phasors)
{
    const uint32_t centre = fixed_phase(angle / (2 * M_PI));
    const uint32_t step = fixed_phase(-delay / BXP_OFDM_SIZE);
    for (size_t slot = first; slot < BXP_OFDM_SLOTS; slot += VF_LANES) {
        vu32 subcarriers;
        memcpy(&subcarriers, layout->subcarriers + slot, sizeof subcarriers);
        const vcf32 phasor = vc_phasor(centre + step * subcarriers);
        vf_store(phasors.re + slot, phasor.re);
        vf_store(phasors.im + slot, phasor.im);
    }
}

size_t bxp_ofdm_symbols(const bxp_payload_shape *shape)
{
    return bxp_ofdm_first_payload_symbol(shape->antennas) +
           bxp_divide_up(shape->vectors, shape->block * BXP_OFDM_DATA) * shape->block;
}

size_t bxp_ofdm_most_symbols(const bxp_waveform_settings *settings)
{
    return bxp_ofdm_first_payload_symbol(BXP_MAX_ANTENNAS) + settings->max_vectors / BXP_OFDM_DATA +
           BXP_MAX_BLOCK_VECTORS;
}
