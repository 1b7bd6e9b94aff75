#include "scene.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <boxplus/impairments.h>

#include "audit.h"
#include "core/memory.h"
#include "faults.h"

enum {
    ROOM = 1 << 18,       /* samples on all antennas: more than any frame */
    PIECE = 1 << 14,      /* of noise alone, on each antenna */
    TAIL = 48,            /* symbols by which a frame may reach into the next one's stretch */
    FAULT_ODDS = 6,       /* one frame in so many meets a fault, */
    PAUSE_ODDS = 16,      /* ends a burst, */
    RESTART_ODDS = 32,    /* or is cut short by a restart */
    HEAP_SLACK = 1 << 14, /* bytes */
};

static const double margin_db = 4;      /* over each mode's threshold */
static const double noise_share = 0.15; /* of the samples, at the end */

typedef struct scene {
    const scene_settings *settings;
    bxp_tx *transmitters[SCENE_MODES];
    size_t sending; /* which of them */
    bxp_impairments *channel;
    radio radio;
    bxp_rx *rx;
    uint64_t samples;
    audit audit;
    bxp_cf32 heard[ROOM], silence[PIECE * 8];
} scene;

static void *created(void *object, const bxp_error *error)
{
    if (object)
        return object;
    fprintf(stderr, "soak: %s\n", error->message);
    exit(1);
}

static bool happens(scene *self, unsigned odds)
{
    return bxp_random_below(&self->radio.random, odds) == 0;
}

static double either_way(scene *self, double most)
{
    return most * (2 * bxp_random_uniform(&self->radio.random) - 1);
}

static double threshold_db(const char *name)
{
    size_t index = 0;
    while (strcmp(bxp_mode_at(index)->name, name) != 0)
        index++;
    return bxp_mode_at(index)->esn0_db;
}

/* What the old transmitter still had to say is never sent. The new one has its own offsets. */
static void restart(scene *self, size_t next)
{
    bxp_tx *old = self->transmitters[self->sending];
    bxp_tx_write(old, NULL, 0, BXP_TX_END_OF_STREAM);
    while (bxp_tx_read(old))
        continue;
    self->sending = next;

    const scene_settings *wanted = self->settings;
    bxp_impairments_settings settings;
    bxp_impairments_defaults(&settings, sizeof settings);
    settings.waveform = wanted->waveform;
    settings.antennas = wanted->antennas;
    settings.samples_per_symbol = wanted->samples_per_symbol;
    settings.signal_power = 0.25 * 0.25;
    settings.esn0_db = threshold_db(wanted->modes[next]) + margin_db;
    settings.carrier_offset = either_way(self, strcmp(wanted->waveform, "ofdm") == 0 ? 2 : 0.05);
    settings.clock_ppm = happens(self, 4) ? either_way(self, 100) : 0; /* resampling is slow */
    settings.seed = bxp_random_next(&self->radio.random);
    bxp_impairments_destroy(self->channel);
    bxp_error error;
    self->channel = created(bxp_impairments_create(&settings, &error), &error);
}

static void read_events(scene *self)
{
    for (const bxp_rx_event *event; (event = bxp_rx_read(self->rx));)
        audit_event(&self->audit, event);
}

static void receive(scene *self, stretch heard)
{
    for (size_t done = 0; done < heard.count; read_events(self))
        done +=
            bxp_rx_write(self->rx, heard.samples + done * self->radio.antennas, heard.count - done);
    self->samples += heard.count;
}

/* Adds to what has been heard. */
static void cross_channel(scene *self, const bxp_cf32 *samples, size_t count, stretch *heard)
{
    const size_t antennas = self->radio.antennas;
    for (size_t done = 0; done < count;) {
        done += bxp_impairments_write(self->channel, samples + done * antennas, count - done);
        heard->count +=
            bxp_impairments_read(self->channel, heard->samples + heard->count * antennas,
                                 ROOM / antennas - heard->count);
    }
}

static void hear_noise(scene *self, uint64_t count)
{
    for (uint64_t done = 0; done < count; done += PIECE) {
        stretch heard = {self->heard, 0};
        cross_channel(self, self->silence, (size_t)BXP_MIN(PIECE, count - done), &heard);
        radio_pass(&self->radio, heard);
        receive(self, heard);
    }
}

static stretch transmit(scene *self, size_t length, unsigned flags)
{
    bxp_tx *tx = self->transmitters[self->sending];
    const uint8_t *bytes = audit_send(&self->audit, self->settings->modes[self->sending], length);
    bxp_tx_write(tx, bytes, length, BXP_TX_END_OF_MESSAGE | flags);
    stretch heard = {self->heard, 0};
    for (const bxp_tx_output *output; (output = bxp_tx_read(tx));)
        cross_channel(self, output->samples, output->count, &heard);
    return heard;
}

static void send_clean(scene *self, size_t length, unsigned flags)
{
    const stretch heard = transmit(self, length, flags);
    radio_pass(&self->radio, heard);
    receive(self, heard);
}

/* A third of the faults crowd up to the next frame, and a third to this one's header. */
static size_t place_fault(scene *self, size_t count)
{
    const size_t distance = (size_t)radio_draw(&self->radio, 1, (double)count);
    if (happens(self, 3))
        return count - distance;
    return happens(self, 2) ? distance : bxp_random_below(&self->radio.random, (uint32_t)count);
}

static void send_with_fault(scene *self, size_t length, bool restarts)
{
    stretch heard = transmit(self, length, 0);
    const size_t first = place_fault(self, heard.count);
    const unsigned touched = first < TAIL * self->settings->samples_per_symbol ? 2 : 1;
    if (restarts) {
        heard.count = first;
        radio_pass(&self->radio, heard);
    }
    const char *name = restarts ? "a restart" : radio_pass_with_fault(&self->radio, &heard, first);
    audit_fault(&self->audit, name, touched);
    receive(self, heard);
    if (restarts)
        restart(self, happens(self, 3) ? 1 + happens(self, 4) : 0);
    if (restarts && happens(self, 2))
        hear_noise(self, (uint64_t)radio_draw(&self->radio, 1, 1e5));
}

static void send_next(scene *self)
{
    const size_t full = bxp_tx_frame_bytes(self->transmitters[self->sending]);
    const size_t length =
        happens(self, 2) ? full : (size_t)radio_draw(&self->radio, AUDIT_LEAST_BYTES, (double)full);
    if (happens(self, RESTART_ODDS)) {
        send_with_fault(self, length, true);
    } else if (happens(self, FAULT_ODDS)) {
        send_with_fault(self, length, false);
    } else if (happens(self, PAUSE_ODDS)) {
        send_clean(self, length, happens(self, 4) ? BXP_TX_END_OF_STREAM : BXP_TX_FLUSH);
        hear_noise(self, (uint64_t)radio_draw(&self->radio, 1, 1e5));
    } else {
        send_clean(self, length, 0);
    }
}

/* Ends the stream, and leaves the receiver with nothing in hand. */
static bxp_rx_stats fall_silent(scene *self)
{
    send_clean(self, AUDIT_LEAST_BYTES, BXP_TX_END_OF_STREAM);
    hear_noise(self, ROOM / 4); /* as long as any frame that may still be awaited */
    while (bxp_rx_wait(self->rx))
        read_events(self);
    bxp_rx_stats stats;
    bxp_rx_get_stats(self->rx, &stats, sizeof stats);
    return stats;
}

/* Every link is used once, so that the receiver has made all that it will need. */
static void set_up(scene *self, uint64_t seed)
{
    const scene_settings *wanted = self->settings;
    bxp_error error;
    for (unsigned i = 0; i < SCENE_MODES; i++) {
        bxp_tx_settings sending;
        bxp_tx_defaults(&sending, sizeof sending);
        sending.mode = wanted->modes[i];
        sending.waveform = wanted->waveform;
        sending.samples_per_symbol = wanted->samples_per_symbol;
        sending.stream_id = 1 + 20000 * i;
        self->transmitters[i] = created(bxp_tx_create(&sending, &error), &error);
    }
    bxp_rx_settings receiving;
    bxp_rx_defaults(&receiving, sizeof receiving);
    receiving.samples_per_symbol = wanted->samples_per_symbol;
    receiving.antennas = bxp_tx_antennas(self->transmitters[0]);
    receiving.threads = wanted->threads;
    self->rx = created(bxp_rx_create(&receiving, &error), &error);
    radio_init(&self->radio, receiving.antennas, seed);
    for (size_t i = SCENE_MODES; i-- > 0;) {
        restart(self, i);
        send_clean(self, bxp_tx_frame_bytes(self->transmitters[i]), 0);
        fall_silent(self);
    }
}

static void tear_down(scene *self)
{
    for (size_t i = 0; i < SCENE_MODES; i++)
        bxp_tx_destroy(self->transmitters[i]);
    bxp_impairments_destroy(self->channel);
    bxp_rx_destroy(self->rx);
    free(self);
}

/* The channel's size depends on its offsets, so it is left out. */
static long long heap_in_use(scene *self)
{
    bxp_impairments_destroy(self->channel);
    self->channel = NULL;
    const struct mallinfo2 heap = mallinfo2();
    restart(self, 0);
    return (long long)(heap.uordblks + heap.hblkhd);
}

bool scene_run(const scene_settings *settings, uint64_t samples, uint64_t seed)
{
    scene *self = created(calloc(1, sizeof *self), &(bxp_error){.message = "out of memory"});
    self->settings = settings;
    set_up(self, seed);
    const long long first_heap = heap_in_use(self);
    self->samples = 0;
    while ((double)self->samples < (1 - noise_share) * (double)samples)
        send_next(self);
    const bxp_rx_stats before = fall_silent(self);
    hear_noise(self, (uint64_t)(noise_share * (double)samples));
    const bxp_rx_stats after = fall_silent(self);
    const uint64_t false_headers =
        after.headers > before.headers ? after.headers - before.headers - 1 : 0;
    const long long growth = heap_in_use(self) - first_heap;

    audit *books = &self->audit;
    audit_close(books);
    const bool holds = books->wrong_frames == 0 && books->missed_frames == 0 &&
                       false_headers == 0 && growth <= HEAP_SLACK;
    printf("%s %s, %u samples a symbol: %s\n", settings->waveform, settings->antennas,
           settings->samples_per_symbol, holds ? "passed" : "FAILED");
    printf("  %.3g samples, %" PRIu64 " frames, %" PRIu64 " faults; %" PRIu64
           " damaged frames still came\n",
           (double)self->samples, books->sent, books->faults, books->survivors);
    printf("  %" PRIu64 " of %" PRIu64 " clean frames came, %" PRIu64 " straight after a fault\n",
           books->clean_frames - books->missed_frames, books->clean_frames, books->recoveries);
    printf("  %" PRIu64 " wrong frames, %" PRIu64 " headers in noise alone, heap %+lld bytes\n",
           books->wrong_frames, false_headers, growth);
    tear_down(self);
    return holds;
}
