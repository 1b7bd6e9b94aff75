/* The modem: bytes to IQ bursts and back. docs/air-format.md and docs/ofdm.md specify what is sent.
 *
 * A stream is a run of numbered frames that ends with a mark. A message is a run of bytes within
 * it, of any length, whose boundaries reach the receiver. With several antennas, IQ is
 * interleaved sample by sample and counts are in samples on each antenna.
 */
#ifndef BOXPLUS_MODEM_H
#define BOXPLUS_MODEM_H

#include <boxplus/link.h>

BXP_BEGIN_DECLARATIONS

/* Named modes */

#define BXP_DEFAULT_MODE "qpsk-1/2"

typedef struct bxp_mode {
    const char *name; /* "qpsk-1/2" */
    const char *modulation;
    const char *code;
    const char *antennas;
    double bits_per_symbol; /* information bits a channel use, on all antennas, before framing */
    /* Where the modem loses 1% of frames: on a Gaussian channel, or with several antennas 10% of
     * them over random multipath. */
    double esn0_db;
    const char *stbc; /* the space-time code, or NULL */
} bxp_mode;

/* The mode at `index`, or NULL past the last. They come in ladders, each slowest first: coherent,
 * differential, then by antennas. */
BXP_API const bxp_mode *bxp_mode_at(size_t index);

/* Makes `link` that of a mode's full frames, to simulate or analyse it. It fills in the code,
 * modulation and space-time code, and the antennas and detector unless they are given. */
BXP_API bxp_status bxp_mode_apply(const char *name, bxp_link_settings *link, bxp_error *error);

/* Transmitter */

typedef struct bxp_tx bxp_tx;

typedef struct bxp_tx_settings {
    size_t size;
    const char *mode; /* NULL for BXP_DEFAULT_MODE */
    /* A custom link in place of a mode; may be NULL. Antennas alone are no custom link: with "2x2",
     * the mode "qpsk-1/2" means "2x2-qpsk-1/2". */
    const bxp_link_settings *link;
    unsigned samples_per_symbol; /* 2, the default, to 64 */
    float amplitude;             /* RMS; the default, 0.25, keeps every peak under 1 */
    /* The default, 0, draws a number at random, so that a receiver can tell a restarted
     * transmitter from the old one. 1 to 65535 make the IQ the same on every run. */
    unsigned stream_id;
    /* "single-carrier" or "ofdm". NULL is OFDM if either side has several antennas. OFDM has 128
     * `samples_per_symbol` points in its transform, and its symbol rate is its subcarrier spacing.
     */
    const char *waveform;
} bxp_tx_settings;

/* What follows the bytes given to bxp_tx_write(). */
enum {
    BXP_TX_FLUSH = 1,          /* nothing for now: send what is held and end the burst */
    BXP_TX_END_OF_MESSAGE = 2, /* a message boundary */
    BXP_TX_END_OF_STREAM = 4,  /* the end mark, which implies both; a new stream may follow */
};

/* Samples that are ready to send. They stay valid until the next call on the transmitter. */
typedef struct bxp_tx_output {
    const bxp_cf32 *samples;
    size_t count;
    bool starts_burst, ends_burst;
} bxp_tx_output;

BXP_API void bxp_tx_defaults(bxp_tx_settings *settings, size_t size);
BXP_API bxp_tx *bxp_tx_create(const bxp_tx_settings *settings, bxp_error *error);
BXP_API void bxp_tx_destroy(bxp_tx *tx);

BXP_API unsigned bxp_tx_antennas(const bxp_tx *tx);
BXP_API size_t bxp_tx_frame_bytes(const bxp_tx *tx); /* the payload of a full frame */

/* Takes effect from the next frame. The number of antennas cannot change. */
BXP_API bxp_status bxp_tx_set_mode(bxp_tx *tx, const char *mode, bxp_error *error);

/* Takes up to a frame's worth of `count` bytes, which may be 0, and gives how many it took.
 * `flags` take effect in the call that takes the last byte. Read until NULL after every write:
 *
 *     do {
 *         size_t taken = bxp_tx_write(tx, bytes, count, flags);
 *         bytes += taken, count -= taken;
 *         while ((output = bxp_tx_read(tx)))
 *             send(output->samples, output->count);
 *     } while (count > 0);
 */
BXP_API size_t bxp_tx_write(bxp_tx *tx, const uint8_t *bytes, size_t count, unsigned flags);
BXP_API const bxp_tx_output *bxp_tx_read(bxp_tx *tx);

/* Receiver */

typedef struct bxp_rx bxp_rx;

typedef struct bxp_rx_settings {
    size_t size;
    /* May be NULL. Its code and modulation name the custom link to expect, since named modes
     * need none; its decoder, detector and iterations apply to every frame, but a detector serves
     * only the modes that it suits, and a custom one only the custom link. */
    const bxp_link_settings *link;
    unsigned samples_per_symbol; /* the transmitter's; default 2 */
    /* "single-carrier" or "ofdm". NULL is OFDM with several antennas, and with one it is either,
     * burst by burst, which doubles the work of searching between them. */
    const char *waveform;
    unsigned antennas; /* that receive, up to 8; the default, 0, takes the link's, or else 1 */
    /* That decode: 1, the default, is the caller's own, and up to 64 work beside it. Events and
     * counters are the same for any number, but see bxp_rx_wait(). */
    unsigned threads;
} bxp_rx_settings;

typedef enum bxp_rx_event_kind {
    BXP_RX_FRAME,    /* a frame passed its CRC */
    BXP_RX_LOST,     /* `lost_frames` frames from `sequence` on will never be delivered */
    BXP_RX_LOST_END, /* the input ended, or another stream began, before this stream's end mark */
} bxp_rx_event_kind;

/* Events come in stream order, and stay valid until the next call on the receiver. */
typedef struct bxp_rx_event {
    bxp_rx_event_kind kind;
    uint64_t sequence;    /* the frame's number in its stream, from 0 */
    uint64_t lost_frames; /* BXP_RX_LOST only */
    const char *reason;   /* for a loss, its cause in words, such as a code that differs */
    /* BXP_RX_FRAME only. */
    const uint8_t *bytes;
    size_t count;
    bool starts_message, ends_message, ends_stream;
    /* The rest is also for a lost frame whose payload was received but not decoded. For other
     * losses `symbol_count` is 0. */
    const char *mode;      /* its name, or "custom" */
    uint64_t sample_index; /* where the frame starts in the input */
    float esn0_db;
    float carrier_offset; /* as a fraction of the symbol rate */
    unsigned iterations;
    const bxp_cf32 *symbols; /* the equalised payload, vector by vector */
    size_t symbol_count;
    float symbol_length; /* the sample rate over the symbol rate, which depends on the waveform */
} bxp_rx_event;

/* Counters for each stage, in the order that a frame meets them. */
typedef struct bxp_rx_stats {
    uint64_t samples, clipped_samples, invalid_samples;
    uint64_t bursts; /* preambles found */
    uint64_t headers, header_failures;
    uint64_t unknown_formats; /* good headers of a version or mode that this release lacks */
    uint64_t code_mismatches; /* good headers of a custom link that differs from ours */
    uint64_t decodes, decode_failures;
    uint64_t crc_failures;
    uint64_t frames, bytes; /* delivered */
    uint64_t lost_frames, lost_ends, streams_ended;
    uint64_t iterations;
    /* Means over the frames whose header was read; NaN before the first. The offsets are positive
     * when the transmitter is high or fast. */
    double esn0_db, carrier_offset, clock_ppm;
    uint64_t duplicates; /* frames that came again, or out of order, and were dropped */
    /* Payloads that were given fewer iterations because of a backlog, and those that then failed.
     */
    uint64_t hurried_frames, hurried_failures;
} bxp_rx_stats;

BXP_API void bxp_rx_defaults(bxp_rx_settings *settings, size_t size);
BXP_API bxp_rx *bxp_rx_create(const bxp_rx_settings *settings, bxp_error *error);
BXP_API void bxp_rx_destroy(bxp_rx *rx);

BXP_API unsigned bxp_rx_antennas(const bxp_rx *rx);

/* Takes as many of `count` samples as there is room for, and gives how many it took. Read until
 * NULL after every write; that does the work and makes room. A frame is delivered as soon as its
 * burst's last sample is in, and results do not depend on how the input is cut. */
BXP_API size_t bxp_rx_write(bxp_rx *rx, const bxp_cf32 *samples, size_t count);
BXP_API const bxp_rx_event *bxp_rx_read(bxp_rx *rx);

/* With several threads, a read may give NULL while frames are still being decoded. So when no
 * samples are ready, call this and read again, until it gives false. It waits for the oldest such
 * frame, or gives false at once if there is none. */
BXP_API bool bxp_rx_wait(bxp_rx *rx);

/* For a live input: tells the share of its buffer that is in use, as bxp_source_backlog() gives it.
 * From 1/4 on the decoder gets fewer iterations, until the share is back to 1/16. Gives their
 * limit. */
BXP_API unsigned bxp_rx_set_backlog(bxp_rx *rx, double backlog);

/* Says that the input has ended. Read until NULL for the last frames and any lost end; after that
 * a new input may be written. */
BXP_API void bxp_rx_finish(bxp_rx *rx);

/* Whether the header of a stream's last frame is in, but not yet all of that frame's samples. */
BXP_API bool bxp_rx_awaits_end(const bxp_rx *rx);

BXP_API void bxp_rx_get_stats(const bxp_rx *rx, bxp_rx_stats *stats, size_t size);

BXP_END_DECLARATIONS

#endif
