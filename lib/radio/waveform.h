/* The line between stream framing (bytes to frames) and a waveform (frames to IQ).
 *
 * To a waveform, a frame is a header of opaque bytes and a payload of channel symbols.
 * A waveform's own objects start with the structs below.
 */
#ifndef BOXPLUS_RADIO_WAVEFORM_H
#define BOXPLUS_RADIO_WAVEFORM_H

#include <boxplus/modem.h>

#include "core/waveform_kind.h"

enum { BXP_HEADER_BYTES = 10, BXP_MAX_BLOCK_VECTORS = 8 };

/* Whether `header` is that of the frame that is sent straight after `earlier`. */
typedef bool bxp_header_order(const uint8_t *earlier, const uint8_t *header);

typedef struct bxp_waveform_settings {
    bxp_waveform_kind kind;
    unsigned antennas; /* at this end */
    unsigned samples_per_symbol;
    float amplitude;           /* RMS; for a modulator */
    size_t max_vectors;        /* the longest payload, in channel uses */
    size_t max_symbols;        /* and the largest, in symbols on all its antennas */
    bxp_header_order *follows; /* for a demodulator */
    struct bxp_intake *intake; /* if it shares its one antenna's with another; see either.c */
} bxp_waveform_settings;

typedef struct bxp_payload_shape {
    size_t vectors;
    unsigned antennas; /* that send it */
    size_t block;      /* vectors in a space-time block, which should meet one channel; else 1 */
    /* Its detector needs no phase, so a waveform may leave its pilots out. The level must then come
     * from the symbols' energy, whose variance is given: 0 for PSK. */
    bool differential;
    float energy_variance;
} bxp_payload_shape;

typedef struct bxp_waveform_sender bxp_waveform_sender;
struct bxp_waveform_sender {
    unsigned antennas;
    /* Both add to `output`, which the caller empties after at most one frame and one end. */
    void (*add_frame)(bxp_waveform_sender *self, const uint8_t *header, const bxp_cf32 *symbols,
                      const bxp_payload_shape *shape, bxp_tx_output *output);
    void (*end_burst)(bxp_waveform_sender *self, bxp_tx_output *output);
    void (*destroy)(bxp_waveform_sender *self);
};

/* What the waveform measured of one frame. */
typedef struct bxp_signal_quality {
    uint64_t sample_index;
    float esn0_db, carrier_offset, symbol_length;
    float clock_ppm, clock_weight; /* the weight is 0 when the frame says nothing of the clock */
    bool separates_antennas;       /* its waveform can carry a payload from several */
} bxp_signal_quality;

/* A payload ready for decoding. It holds all that it needs, so another thread may work on it
 * while the demodulator fills the next. */
typedef struct bxp_received_frame bxp_received_frame;
struct bxp_received_frame {
    const bxp_cf32 *symbols; /* equalised, for display */
    size_t symbol_count;
    /* The observation of `count` channel uses from `first` on. */
    bxp_observation (*observe)(const bxp_received_frame *self, size_t first, size_t count);
    /* Estimates the channel again, given the decoder's belief in the symbols of that span. */
    void (*refine)(bxp_received_frame *self, size_t first, size_t count, const bxp_cf32 *means,
                   const float *variances);
    void (*destroy)(bxp_received_frame *self);
};

typedef struct bxp_waveform_receiver bxp_waveform_receiver;
struct bxp_waveform_receiver {
    unsigned antennas;
    struct bxp_succession *next; /* how far it is with the next frame */
    /* Takes what there is room for. */
    size_t (*write)(bxp_waveform_receiver *self, const bxp_cf32 *samples, size_t count);
    /* The input has ended. It may start again once `read_header` has given false. */
    void (*finish)(bxp_waveform_receiver *self);
    /* Finds the next good header, or gives false for want of samples. */
    bool (*read_header)(bxp_waveform_receiver *self, uint8_t *header, bxp_signal_quality *quality);
    /* Reads the payload after that header, or gives false for want of samples. To pass over a
     * payload, read the next header instead. */
    bool (*read_payload)(bxp_waveform_receiver *self, const bxp_payload_shape *shape,
                         bxp_received_frame *frame, bxp_signal_quality *quality);
    bxp_received_frame *(*create_frame)(const bxp_waveform_receiver *self, bxp_error *error);
    void (*destroy)(bxp_waveform_receiver *self);
};

/* The receiver keeps the counters of `stats` from `samples` to `header_failures`. */
bxp_waveform_sender *bxp_waveform_sender_create(const bxp_waveform_settings *settings,
                                                bxp_error *error);
bxp_waveform_receiver *bxp_waveform_receiver_create(const bxp_waveform_settings *settings,
                                                    bxp_rx_stats *stats, bxp_error *error);

/* Those two check the settings, and then choose among these. */
bxp_waveform_sender *bxp_carrier_modulator_create(const bxp_waveform_settings *settings,
                                                  bxp_error *error);
bxp_waveform_receiver *bxp_carrier_demodulator_create(const bxp_waveform_settings *settings,
                                                      bxp_rx_stats *stats, bxp_error *error);
bxp_waveform_sender *bxp_ofdm_modulator_create(const bxp_waveform_settings *settings,
                                               bxp_error *error);
bxp_waveform_receiver *bxp_ofdm_demodulator_create(const bxp_waveform_settings *settings,
                                                   bxp_rx_stats *stats, bxp_error *error);
bxp_waveform_receiver *bxp_either_demodulator_create(const bxp_waveform_settings *settings,
                                                     bxp_rx_stats *stats, bxp_error *error);

#endif
