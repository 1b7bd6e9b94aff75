/* Whole transmissions in memory, for the modem's tests. */
#ifndef BOXPLUS_TESTS_AIR_H
#define BOXPLUS_TESTS_AIR_H

#include <boxplus/impairments.h>
#include <boxplus/modem.h>

enum { AIR_MAX_FRAMES = 512 };
enum { AIR_FRAME_BYTES = 1020, AIR_FRAME_SAMPLES = 18176 }; /* in the default mode */

/* Zero it to begin; free() its samples. */
typedef struct air_signal {
    bxp_cf32 *samples;
    size_t count;                                 /* on all antennas together */
    size_t frame_starts[AIR_MAX_FRAMES], outputs; /* where each output of a transmitter went */
} air_signal;

/* free() its bytes. */
typedef struct air_reception {
    uint8_t *bytes;
    size_t count;
    /* Each event in turn: "3" for frame 3, after "<" if it starts a message, and before ">" if it
     * ends one and "." if it ends the stream; "lost:3+2" for frames 3 and 4; "lost-end". */
    char events[8192];
    char last_reason[256];
    bxp_rx_stats stats;
} air_reception;

/* The same bytes for a count on every call, and a shorter run starts a longer. free() them. */
uint8_t *air_bytes(size_t count);

bxp_tx_settings air_tx_settings(const char *mode); /* with a fixed stream id */
bxp_rx_settings air_rx_settings(void);
bxp_impairments_settings air_channel(double esn0_db);

/* Both offsets at their stated limits, with the signs that `seed` picks. */
bxp_impairments_settings air_offset_channel(double esn0_db, unsigned seed);

void air_append(air_signal *signal, const bxp_cf32 *samples, size_t count); /* NULL for silence */
void air_write(bxp_tx *tx, const uint8_t *bytes, size_t count, unsigned flags, air_signal *signal);

/* One stream of air_bytes(count). */
air_signal air_transmit(const bxp_tx_settings *settings, size_t count);
void air_impair(air_signal *signal, const bxp_impairments_settings *settings);

/* Writes at most `piece` samples at a time, and leaves the input open. */
void air_feed(bxp_rx *rx, const bxp_cf32 *samples, size_t count, size_t piece,
              air_reception *reception);

/* `settings` may be NULL. */
air_reception air_receive(const bxp_rx_settings *settings, const air_signal *signal);

/* Fails unless the signal gives exactly air_bytes(count) and no loss. It frees the signal. */
bxp_rx_stats air_expect_whole(const bxp_rx_settings *settings, air_signal *signal, size_t count);

#endif
