/* Where everything lies in an OFDM frame; docs/ofdm.md specifies it. Times are in samples at two
 * samples a symbol, where the transform has 256 points. */
#ifndef BOXPLUS_RADIO_OFDM_LAYOUT_H
#define BOXPLUS_RADIO_OFDM_LAYOUT_H

#include "core/antennas.h"
#include "radio/dsp/dsp.h"
#include "radio/waveform.h"

enum {
    BXP_OFDM_SIZE = 2 * BXP_OFDM_BINS_PER_SAMPLE,
    BXP_OFDM_PREFIX = 32,
    BXP_OFDM_RAMP = 8, /* before the prefix, and shared with the symbol before */
    BXP_OFDM_PERIOD = BXP_OFDM_RAMP + BXP_OFDM_PREFIX + BXP_OFDM_SIZE,

    /* Subcarriers are kept in slots: the data in their interleaved order, the pilots, and the
     * empty ones beside the centre. */
    BXP_OFDM_DATA = 192,
    BXP_OFDM_PILOTS = BXP_OFDM_USED - BXP_OFDM_DATA,
    BXP_OFDM_SLOTS = BXP_OFDM_USED + 4,

    /* The head of a frame is the chirp, the reference and two symbols of header. */
    BXP_OFDM_CHIRP = 0,
    BXP_OFDM_REFERENCE = 1,
    BXP_OFDM_HEADER = 2,
    BXP_OFDM_HEAD = 4,

    BXP_OFDM_KNOWN_PERIOD = 16, /* symbols */
};

/* One symbol at one antenna. */
typedef float complex bxp_ofdm_row[BXP_OFDM_SLOTS];

typedef struct bxp_ofdm_layout {
    int32_t subcarriers[BXP_OFDM_SLOTS];
    uint8_t bins[BXP_OFDM_SLOTS]; /* the same, modulo the transform's size */
    bxp_ofdm_row chirp, known[BXP_OFDM_KNOWN_PERIOD];
} bxp_ofdm_layout;

void bxp_ofdm_layout_init(bxp_ofdm_layout *layout);

/* What a symbol holds wherever it holds nothing else. */
static inline const float complex *bxp_ofdm_known(const bxp_ofdm_layout *layout, size_t symbol)
{
    return symbol == BXP_OFDM_CHIRP ? layout->chirp : layout->known[symbol % BXP_OFDM_KNOWN_PERIOD];
}

/* The head's symbols, before any cyclic delay. */
void bxp_ofdm_make_head(const bxp_ofdm_layout *layout, const uint8_t *header, bxp_ofdm_row *head);

/* An antenna's cyclic delay, which it gives to all but the payload's own symbols. */
static inline double bxp_ofdm_cyclic_delay(unsigned antenna, unsigned antennas)
{
    return 7.0 * antenna / antennas;
}

/* The factor that it gives to the data subcarriers of the head, round 0, and of each training
 * symbol, rounds 1 to `antennas` - 1. */
float complex bxp_ofdm_cover(unsigned round, unsigned antenna, unsigned antennas);

/* The phasors that turn each slot by `angle` and delay it by `delay` samples, from slot `first`,
 * a multiple of 4, on. */
void bxp_ofdm_phasors(const bxp_ofdm_layout *layout, double angle, double delay, size_t first,
                      bxp_planar phasors);

static inline size_t bxp_ofdm_first_payload_symbol(unsigned antennas)
{
    return BXP_OFDM_HEAD + antennas - 1;
}

/* Of the whole frame. */
size_t bxp_ofdm_symbols(const bxp_payload_shape *shape);

/* The most in any frame of a waveform with these settings. */
size_t bxp_ofdm_most_symbols(const bxp_waveform_settings *settings);

/* The vector in slot 0 of a symbol of the payload; slot s has the one s blocks later. */
static inline size_t bxp_ofdm_first_vector(const bxp_payload_shape *shape, size_t payload_symbol)
{
    const size_t within = payload_symbol % shape->block;
    return (payload_symbol - within) * BXP_OFDM_DATA + within;
}

/* The slots of that symbol whose vectors come before `end`. */
static inline size_t bxp_ofdm_slots_before(const bxp_payload_shape *shape, size_t payload_symbol,
                                           size_t end)
{
    const size_t first = bxp_ofdm_first_vector(shape, payload_symbol);
    return end > first ? BXP_MIN(bxp_divide_up(end - first, shape->block), BXP_OFDM_DATA) : 0;
}

/* Silence after a burst's last frame, which has so many symbols. */
static inline size_t bxp_ofdm_tail(size_t symbols)
{
    return 128 + symbols / 8 * 2;
}

#endif
