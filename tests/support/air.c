#include "support/air.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/random.h"
#include "support/testing.h"

/* Gives room for `more` items after `count`; the capacity is the next power of two. */
static void *grow(void *items, size_t count, size_t more, size_t size)
{
    size_t capacity = 1;
    while (capacity < count + more)
        capacity *= 2;
    if (items && count > capacity / 2)
        return items;
    void *grown = testing_allocate(capacity, size);
    if (items)
        memcpy(grown, items, count * size);
    free(items);
    return grown;
}

uint8_t *air_bytes(size_t count)
{
    uint8_t *bytes = testing_allocate(count + 1, 1);
    bxp_random random = bxp_random_seeded(1, 0);
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)bxp_random_next(&random);
    return bytes;
}

bxp_tx_settings air_tx_settings(const char *mode)
{
    bxp_tx_settings settings;
    bxp_tx_defaults(&settings, sizeof settings);
    settings.mode = mode;
    settings.stream_id = 7;
    return settings;
}

bxp_rx_settings air_rx_settings(void)
{
    bxp_rx_settings settings;
    bxp_rx_defaults(&settings, sizeof settings);
    return settings;
}

bxp_impairments_settings air_channel(double esn0_db)
{
    bxp_impairments_settings settings;
    bxp_impairments_defaults(&settings, sizeof settings);
    const double amplitude = air_tx_settings(NULL).amplitude;
    settings.signal_power = amplitude * amplitude;
    settings.esn0_db = esn0_db;
    return settings;
}

bxp_impairments_settings air_offset_channel(double esn0_db, unsigned seed)
{
    bxp_impairments_settings channel = air_channel(esn0_db);
    channel.carrier_offset = seed & 1 ? 0.05 : -0.05;
    channel.clock_ppm = seed & 2 ? 100 : -100;
    channel.delay = 333 * seed;
    channel.seed = seed;
    return channel;
}

void air_append(air_signal *signal, const bxp_cf32 *samples, size_t count)
{
    signal->samples = grow(signal->samples, signal->count, count, sizeof *samples);
    for (size_t i = 0; i < count; i++)
        signal->samples[signal->count++] = samples ? samples[i] : (bxp_cf32){0};
}

void air_write(bxp_tx *tx, const uint8_t *bytes, size_t count, unsigned flags, air_signal *signal)
{
    size_t done = 0;
    do {
        done += bxp_tx_write(tx, bytes ? bytes + done : NULL, count - done, flags);
        for (const bxp_tx_output *output; (output = bxp_tx_read(tx));) {
            if (signal->outputs < AIR_MAX_FRAMES)
                signal->frame_starts[signal->outputs++] = signal->count;
            air_append(signal, output->samples, output->count * bxp_tx_antennas(tx));
        }
    } while (done < count);
}

air_signal air_transmit(const bxp_tx_settings *settings, size_t count)
{
    bxp_error error;
    bxp_tx *tx = testing_created(bxp_tx_create(settings, &error), &error);
    uint8_t *bytes = air_bytes(count);
    air_signal signal = {0};
    air_write(tx, bytes, count, BXP_TX_END_OF_STREAM, &signal);
    free(bytes);
    bxp_tx_destroy(tx);
    return signal;
}

void air_impair(air_signal *signal, const bxp_impairments_settings *settings)
{
    bxp_error error;
    bxp_impairments *channel = testing_created(bxp_impairments_create(settings, &error), &error);
    const size_t inputs = bxp_impairments_input_antennas(channel),
                 outputs = bxp_impairments_output_antennas(channel);
    air_signal output = {0};
    for (size_t done = 0; done < signal->count;) {
        done += inputs * bxp_impairments_write(channel, signal->samples + done,
                                               (signal->count - done) / inputs);
        if (done == signal->count)
            bxp_impairments_flush(channel);
        bxp_cf32 piece[1024];
        for (size_t count;
             (count = bxp_impairments_read(channel, piece, BXP_COUNT_OF(piece) / outputs));)
            air_append(&output, piece, count * outputs);
    }
    bxp_impairments_destroy(channel);
    free(signal->samples);
    signal->samples = output.samples;
    signal->count = output.count;
}

static void record(const bxp_rx_event *event, air_reception *reception)
{
    const size_t used = strlen(reception->events), room = sizeof reception->events - used;
    char *text = reception->events + used;
    const char *space = used ? " " : "";
    const unsigned long sequence = event->sequence, lost = event->lost_frames;
    if (event->kind == BXP_RX_FRAME) {
        snprintf(text, room, "%s%s%lu%s%s", space, event->starts_message ? "<" : "", sequence,
                 event->ends_message ? ">" : "", event->ends_stream ? "." : "");
        reception->bytes = grow(reception->bytes, reception->count, event->count, 1);
        memcpy(reception->bytes + reception->count, event->bytes, event->count);
        reception->count += event->count;
    } else if (event->kind == BXP_RX_LOST) {
        snprintf(text, room, "%slost:%lu+%lu", space, sequence, lost);
        snprintf(reception->last_reason, sizeof reception->last_reason, "%s", event->reason);
    } else {
        snprintf(text, room, "%slost-end", space);
    }
}

static void drain(bxp_rx *rx, air_reception *reception)
{
    for (const bxp_rx_event *event; (event = bxp_rx_read(rx));)
        record(event, reception);
    bxp_rx_get_stats(rx, &reception->stats, sizeof reception->stats);
}

void air_feed(bxp_rx *rx, const bxp_cf32 *samples, size_t count, size_t piece,
              air_reception *reception)
{
    drain(rx, reception);
    for (size_t done = 0; done < count;) {
        const size_t taken = bxp_rx_write(rx, samples + done, BXP_MIN(piece, count - done));
        assert_true(taken > 0);
        done += taken;
        drain(rx, reception);
    }
}

air_reception air_receive(const bxp_rx_settings *settings, const air_signal *signal)
{
    bxp_error error;
    bxp_rx *rx = testing_created(bxp_rx_create(settings, &error), &error);
    air_reception reception = {0};
    air_feed(rx, signal->samples, signal->count, SIZE_MAX, &reception);
    bxp_rx_finish(rx);
    drain(rx, &reception);
    bxp_rx_destroy(rx);
    return reception;
}

bxp_rx_stats air_expect_whole(const bxp_rx_settings *settings, air_signal *signal, size_t count)
{
    air_reception reception = air_receive(settings, signal);
    const bxp_rx_stats stats = reception.stats;
    if (stats.lost_frames || stats.lost_ends || stats.streams_ended != 1)
        fail_msg("the events were '%s' (%s)", reception.events, reception.last_reason);
    uint8_t *bytes = air_bytes(count);
    assert_int_equal(reception.count, count);
    assert_memory_equal(reception.bytes, bytes, count);
    free(bytes);
    free(reception.bytes);
    free(signal->samples);
    return stats;
}
