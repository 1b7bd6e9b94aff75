/* Reads a frame's header, and then learns the channel from the preamble and the header together. */
#ifndef BOXPLUS_RADIO_TRAINING_H
#define BOXPLUS_RADIO_TRAINING_H

#include "radio/carrier/equaliser.h"
#include "radio/carrier/layout.h"
#include "radio/carrier/tracker.h"
#include "radio/header_code.h"

typedef struct bxp_training {
    bxp_header_decoder decoder;
    const bxp_pulse *pulse;
    const float complex *known;
    bxp_tracker tracker;                      /* its `turn` and `snr` describe the header */
    float complex sent[BXP_TRAINING_SYMBOLS]; /* the header's part is that of the last one read */
    bxp_planar sent_planar, preamble, reference, tone;
    float complex *symbols, *samples;
} bxp_training;

/* `pulse` has two samples a symbol, and like `known` must outlive this. A failure is marked in
 * `pool`. */
void bxp_training_init(bxp_training *training, const bxp_pulse *pulse, const float complex *known,
                       bxp_pool *pool);

/* `samples` are mixed down and indexed from the first symbol. Tells whether the header is good. */
bool bxp_training_read_header(bxp_training *training, bxp_equaliser *equaliser, bxp_planar samples,
                              uint8_t *header);

/* After a good header, designs the equaliser for the payload. Gives the DC offset that was left
 * in the samples before they were mixed down by `turn` radians each. */
float complex bxp_training_learn(bxp_training *training, bxp_equaliser *equaliser,
                                 bxp_planar samples, double turn);

/* The same where the gain may change within a cell. `turn_left` gets the carrier offset that is
 * still in the samples, in radians each. */
float complex bxp_training_learn_wandering(bxp_training *training, bxp_equaliser *equaliser,
                                           bxp_planar samples, double turn, double *turn_left);

#endif
