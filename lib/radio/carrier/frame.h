/* A received single-carrier frame, from equalised symbols to the decoder's observations. */
#ifndef BOXPLUS_RADIO_FRAME_H
#define BOXPLUS_RADIO_FRAME_H

#include "radio/carrier/canceller.h"
#include "radio/carrier/envelope.h"
#include "radio/carrier/tracker.h"
#include "radio/waveform.h"

typedef struct bxp_carrier_frame {
    bxp_received_frame base;
    bxp_pool pool;
    bxp_tracker tracker;     /* the demodulator fills its symbols */
    bxp_canceller canceller; /* and its spectrum */
    bxp_envelope envelope;
    size_t cells;
    float snr;
    const float complex *known;
    float complex *corrected; /* the whole frame, for the canceller */
    float complex *payload;
    float *noise; /* of each payload symbol */
} bxp_carrier_frame;

/* `known` must outlive the frame. */
bxp_received_frame *bxp_carrier_frame_create(const bxp_dsp *dsp, const float complex *known,
                                             size_t max_cells, bxp_error *error);

/* Tracks the equalised symbols and takes the payload out. `training` holds the symbols sent.
 * A differential payload is only levelled, and cannot be refined. */
void bxp_carrier_frame_complete(bxp_carrier_frame *frame, bxp_planar training,
                                const bxp_payload_shape *shape);

#endif
