/* The receiver's windows on all its antennas, and the transform of one symbol from them. */
#ifndef BOXPLUS_RADIO_OFDM_INPUT_H
#define BOXPLUS_RADIO_OFDM_INPUT_H

#include "radio/dsp/fft.h"
#include "radio/intake.h"
#include "radio/ofdm/layout.h"

/* Where a frame lies, and how to read it. */
typedef struct bxp_ofdm_lock {
    /* The position of the chirp's window. Paths then have delays of 0 to BXP_OFDM_PREFIX. */
    int64_t start;
    double turn;                        /* carrier offset in radians a sample */
    bxp_mixer levels[BXP_MAX_ANTENNAS]; /* each antenna's DC offset and scale */
} bxp_ofdm_lock;

typedef struct bxp_ofdm_input {
    const bxp_dsp *dsp;
    bxp_ofdm_layout layout;
    unsigned antennas;
    bxp_intake *intakes; /* in step, so the first speaks for all */
    bxp_intake own_intakes[BXP_MAX_ANTENNAS];
    float complex *one_antenna;
    bxp_planar mixed;
    bxp_fft fft;
} bxp_ofdm_input;

/* `longest` is as for an intake. A failure is marked in `pool`. */
void bxp_ofdm_input_init(bxp_ofdm_input *input, const bxp_waveform_settings *settings,
                         size_t longest, bxp_pool *pool);
void bxp_ofdm_input_release(bxp_ofdm_input *input);

/* These four do to every intake what their names say of one. */
size_t bxp_ofdm_input_write(bxp_ofdm_input *input, const float complex *samples, size_t count);
bool bxp_ofdm_input_reaches(bxp_ofdm_input *input, int64_t position);
void bxp_ofdm_input_need_from(bxp_ofdm_input *input, int64_t position);
void bxp_ofdm_input_set_finished(bxp_ofdm_input *input, bool finished);

/* Sets the lock's levels from the two symbols at its start. */
void bxp_ofdm_measure_levels(const bxp_ofdm_input *input, bxp_ofdm_lock *lock);

/* Leaves in `fft.frequency` the spectrum of the window `offset` samples after the lock's start. */
void bxp_ofdm_transform(bxp_ofdm_input *input, const bxp_ofdm_lock *lock, unsigned antenna,
                        int64_t offset);

/* The same into one row for each antenna. */
void bxp_ofdm_read_symbol(bxp_ofdm_input *input, const bxp_ofdm_lock *lock, int64_t offset,
                          bxp_ofdm_row *rows);

/* Divides the slots from `first` to `end` of each antenna's row by symbols of unit size. */
void bxp_ofdm_strip(bxp_ofdm_row *rows, unsigned antennas, const float complex *sent, size_t first,
                    size_t end);

#endif
