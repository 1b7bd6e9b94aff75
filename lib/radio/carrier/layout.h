/* Where everything is in a single-carrier frame. It is a run of cells of 32 symbols: the preamble
 * (a chirp, then a word), the header with two pilots a cell, and the payload with one, or
 * with none if it is differential. */
#ifndef BOXPLUS_RADIO_LAYOUT_H
#define BOXPLUS_RADIO_LAYOUT_H

#include "radio/dsp/dsp.h"

enum {
    BXP_CELL = BXP_DSP_CELL,
    BXP_CHIRP_SYMBOLS = 128,
    BXP_PREAMBLE_SYMBOLS = 192,
    BXP_PREAMBLE_CELLS = BXP_PREAMBLE_SYMBOLS / BXP_CELL,
    BXP_TRAINING_CELLS = BXP_PREAMBLE_CELLS + 13, /* all known once the header has been read */
    BXP_TRAINING_SYMBOLS = BXP_TRAINING_CELLS * BXP_CELL,
    BXP_HEADER_PILOT_SPACING = 16,
    BXP_PILOT_PLACE = BXP_CELL / 2, /* within a payload cell */
};

static inline size_t bxp_frame_cells(size_t payload_symbols, bool has_pilots)
{
    return BXP_TRAINING_CELLS + bxp_divide_up(payload_symbols, BXP_CELL - has_pilots);
}

/* Symbol periods from a frame's end to the end of a burst that it closes. */
static inline size_t bxp_tail_symbols(size_t cells)
{
    return 32 + cells / 64;
}

static inline bool bxp_is_header_pilot(size_t position)
{
    return position % BXP_HEADER_PILOT_SPACING == BXP_HEADER_PILOT_SPACING / 2;
}

/* The position in the frame of a symbol of a payload with pilots. */
static inline size_t bxp_payload_position(size_t index)
{
    return BXP_TRAINING_SYMBOLS + index + (index + BXP_CELL - 1 - BXP_PILOT_PLACE) / (BXP_CELL - 1);
}

/* How many payload symbols, from this one on, come before the next pilot. */
static inline size_t bxp_payload_run(size_t index)
{
    return BXP_CELL - 1 - (index + BXP_CELL - 1 - BXP_PILOT_PLACE) % (BXP_CELL - 1);
}

/* The symbol that each position carries when it carries no data: the preamble, pilots and
 * filling. NULL if `pool` fails. */
float complex *bxp_known_symbols(size_t cells, bxp_pool *pool);

/* Lays a header among the pilots of `frame`. A bit of 1 negates the known symbol in its place:
 * BPSK, since its phase can be found at a far lower SNR than that of QPSK. */
void bxp_place_header(const uint8_t *header, const float complex *known, float complex *frame);

#endif
