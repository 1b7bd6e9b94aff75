/* One format's payloads: bytes, their CRC and padding, whitened, in one or more codewords. */
#ifndef BOXPLUS_RADIO_PAYLOAD_H
#define BOXPLUS_RADIO_PAYLOAD_H

#include "radio/stream/header.h"
#include "radio/stream/modes.h"

typedef struct bxp_payload_coder bxp_payload_coder;

typedef enum bxp_payload_outcome {
    BXP_PAYLOAD_GOOD,
    BXP_PAYLOAD_UNDECODED, /* the decoder did not converge */
    BXP_PAYLOAD_BAD_CRC,   /* it converged to something else */
} bxp_payload_outcome;

typedef struct bxp_payload_result {
    bxp_payload_outcome outcome;
    unsigned iterations, most_iterations; /* in all, and for one codeword */
} bxp_payload_result;

/* Reads the caller's link settings, which may be NULL. */
bxp_status bxp_take_link_settings(bxp_link_settings *ours, const bxp_link_settings *theirs,
                                  bxp_error *error);

/* Whether they say what is sent, and not just how to receive it. */
bool bxp_is_custom_link(const bxp_link_settings *settings);

/* `settings` give the decoder's and the receive antennas, and for a custom link the rest too. */
bxp_payload_coder *bxp_payload_coder_for_mode(const bxp_air_mode *mode, bool is_short,
                                              const bxp_link_settings *settings, bxp_error *error);
bxp_payload_coder *bxp_payload_coder_for_link(const bxp_link_settings *settings, bxp_error *error);
/* The custom link of a transmitter that was given only the modulation and the antennas. */
bxp_payload_coder *bxp_payload_coder_for_modulation(const char *modulation,
                                                    const bxp_link_settings *settings,
                                                    bxp_error *error);
void bxp_payload_coder_destroy(bxp_payload_coder *coder);

/* Gives a coder a twin for each further one of `threads`; they share its code and its life. Twin 0
 * is the coder itself. On failure the coder is destroyed. It gives NULL for NULL. */
bxp_payload_coder *bxp_payload_add_twins(bxp_payload_coder *coder, unsigned threads,
                                         bxp_error *error);
bxp_payload_coder *bxp_payload_twin(bxp_payload_coder *coder, size_t thread);

uint32_t bxp_payload_format(const bxp_payload_coder *coder);
const char *bxp_payload_mode_name(const bxp_payload_coder *coder);
size_t bxp_payload_capacity(const bxp_payload_coder *coder); /* bytes */
size_t bxp_payload_vectors(const bxp_payload_coder *coder, size_t length);
bxp_payload_shape bxp_payload_shape_of(const bxp_payload_coder *coder, size_t length);

/* Sizes a waveform for every named mode, and for a custom link's coder unless that is NULL. */
void bxp_payload_size_waveform(const bxp_payload_coder *custom, bxp_waveform_settings *waveform);

/* The header's length is within the capacity. */
void bxp_payload_encode(bxp_payload_coder *coder, const bxp_header *header, const uint8_t *bytes,
                        bxp_cf32 *symbols);

/* `limit`, on each codeword's iterations, is at most that of the settings. `bytes` gets the payload
 * if it is good. */
bxp_payload_result bxp_payload_decode(bxp_payload_coder *coder, const bxp_header *header,
                                      bxp_received_frame *frame, unsigned limit, uint8_t *bytes);

#endif
