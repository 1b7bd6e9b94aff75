/* Measures the OFDM modem over random multipath, beside the same link given perfect timing and
 * channel knowledge, and beside itself with a single pass of the detector.
 *
 *     ofdm_loss CHANNELS MODE [DETECTOR]
 *
 * All three meet the same channels. On each, a bisection finds the Es/N0 from which one frame is
 * received. It prints a row of a Markdown table: the Es/N0 at which 10% of the channels lose their
 * frame, and the mean differences. The exit status is 3 if the modem is over 1.5 dB from the ideal.
 */
#include <boxplus/impairments.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "channel/noise.h"
#include "link/link.h"
#include "radio/ofdm/layout.h"
#include "radio/stream/modes.h"

enum { MULTIPATH = 25, MOST_CHANNELS = 10000, HALVINGS = 6, ROOM = 1 << 19 };
enum { IDEAL, MODEM, SINGLE_PASS, RECEIVERS };

static const double reach_db = 4; /* of the bisection, on each side of its start */
static const char *const skews[] = {"0", "0,8", "0,8,3", "0,8,3,5"}; /* they fill the prefix */

typedef struct study {
    const bxp_air_mode *mode;
    unsigned senders, receivers;
    bxp_impairments_settings channel;
    bxp_rx *rx[RECEIVERS];
    bxp_link *link;
    size_t sent_count;
    uint8_t bits[ROOM], decoded[ROOM];
    bxp_cf32 sent[ROOM], heard[ROOM], symbols[ROOM], matrices[ROOM];
} study;

static void *created(void *object, const bxp_error *error)
{
    if (object)
        return object;
    fprintf(stderr, "ofdm_loss: %s\n", error->message);
    exit(2);
}

/* Gives the number of samples in `heard`. */
static size_t impair(study *self, const bxp_impairments_settings *settings, const bxp_cf32 *sent,
                     size_t count)
{
    bxp_error error;
    bxp_impairments *channel = created(bxp_impairments_create(settings, &error), &error);
    size_t made = 0;
    for (size_t done = 0; done < count;) {
        done += bxp_impairments_write(channel, sent + done * self->senders, count - done);
        if (done == count)
            bxp_impairments_flush(channel);
        made += bxp_impairments_read(channel, self->heard + made * self->receivers,
                                     ROOM / self->receivers - made);
    }
    bxp_impairments_destroy(channel);
    return made;
}

static bool modem_receives(study *self, bxp_rx *rx, double esn0_db)
{
    bxp_impairments_settings channel = self->channel;
    const double sign = channel.seed % 2 ? 1 : -1;
    channel.esn0_db = esn0_db;
    channel.carrier_offset = 2 * cos((double)channel.seed);
    channel.clock_ppm = 50 * sign;
    channel.gain_db = 10 * sign;
    channel.delay = 1000 + channel.seed * 37 % 512;
    const size_t count = impair(self, &channel, self->sent, self->sent_count);
    bool received = false;
    for (size_t done = 0; done < count;) {
        done += bxp_rx_write(rx, self->heard + done * self->receivers, count - done);
        if (done == count)
            bxp_rx_finish(rx);
        for (const bxp_rx_event *event; (event = bxp_rx_read(rx));)
            received |= event->kind == BXP_RX_FRAME;
    }
    return received;
}

/* Fills in each vector's true matrix, from the channel's response to an impulse. */
static void sound_channel(study *self)
{
    enum { LENGTH = 2 * BXP_OFDM_PREFIX };
    static bxp_ofdm_layout layout;
    bxp_ofdm_layout_init(&layout);
    const size_t size = (size_t)self->senders * self->receivers;
    const size_t block = self->link->modulator->block_vectors;
    for (size_t pair = 0; pair < size; pair++) {
        bxp_cf32 impulse[LENGTH * BXP_MAX_ANTENNAS] = {0};
        impulse[pair % self->senders].re = 1;
        impair(self, &self->channel, impulse, LENGTH);
        const float complex *taps = (const float complex *)self->heard + pair / self->senders;
        for (size_t slot = 0; slot < BXP_OFDM_DATA; slot++) {
            const double turn = -2 * M_PI * layout.subcarriers[slot] / BXP_OFDM_SIZE;
            float complex sum = 0;
            for (size_t delay = 0; delay < LENGTH; delay++)
                sum += taps[delay * self->receivers] * bxp_phasor(turn * (double)delay);
            for (size_t first = slot * block; first < bxp_link_vectors(self->link);
                 first += BXP_OFDM_DATA * block)
                for (size_t vector = first; vector < first + block; vector++)
                    self->matrices[vector * size + pair] = (bxp_cf32){crealf(sum), cimagf(sum)};
        }
    }
}

static bool ideal_receives(study *self, double esn0_db)
{
    const size_t receivers = self->receivers, vectors = bxp_link_vectors(self->link);
    const bxp_observation observation = {.size = sizeof observation,
                                         .samples = self->heard,
                                         .vectors = vectors,
                                         .channel = self->matrices,
                                         .channel_span = 1,
                                         .n0 = (float)pow(10, -esn0_db / 10)};
    bxp_random random = bxp_random_seeded(self->channel.seed, 2);
    bxp_noise noise = {0};
    bxp_noise_init(&noise, &random);
    bxp_noise_add(&noise, NULL, vectors * receivers, observation.n0, self->heard);
    const float complex *gain = (const float complex *)self->matrices;
    for (size_t i = 0; i < vectors * receivers; i++)
        for (size_t sender = 0; sender < self->senders; sender++)
            ((float complex *)self->heard)[i] += bxp_times(
                *gain++,
                ((const float complex *)self->symbols)[i / receivers * self->senders + sender]);
    bxp_link_receive(self->link, &observation, 1, self->decoded, NULL, NULL);
    return memcmp(self->decoded, self->bits, bxp_link_information_bits(self->link)) == 0;
}

static double find_threshold(study *self, int receiver)
{
    const double centre_db =
        self->mode->mode.esn0_db + (receiver == SINGLE_PASS ? reach_db / 2 : 0);
    double esn0_db = centre_db, step = reach_db;
    for (int i = 0; i < HALVINGS; i++) {
        const bool received = receiver == IDEAL ? ideal_receives(self, esn0_db)
                                                : modem_receives(self, self->rx[receiver], esn0_db);
        step /= 2;
        esn0_db += received ? -step : step;
    }
    if (fabs(esn0_db - centre_db) > reach_db - 2 * step)
        fprintf(stderr, "ofdm_loss: channel %llu has a threshold beyond %.1f dB\n",
                (unsigned long long)self->channel.seed, esn0_db);
    return esn0_db;
}

static void make_frame(study *self)
{
    bxp_error error;
    bxp_tx_settings settings;
    bxp_tx_defaults(&settings, sizeof settings);
    settings.mode = self->mode->mode.name;
    settings.waveform = "ofdm";
    settings.stream_id = 1;
    bxp_tx *tx = created(bxp_tx_create(&settings, &error), &error);
    bxp_tx_write(tx, self->bits, bxp_tx_frame_bytes(tx), BXP_TX_END_OF_STREAM);
    const bxp_tx_output *output = bxp_tx_read(tx);
    self->sent_count = output->count;
    memcpy(self->sent, output->samples, output->count * self->senders * sizeof *self->sent);
    bxp_tx_destroy(tx);
    self->channel.signal_power = settings.amplitude * settings.amplitude;
}

static void set_up(study *self, const char *detector)
{
    const bxp_mode *mode = &self->mode->mode;
    bxp_antennas_parse(mode->antennas, &self->senders, &self->receivers, NULL);
    bxp_impairments_defaults(&self->channel, sizeof self->channel);
    self->channel.antennas = mode->antennas;
    self->channel.waveform = "ofdm";
    self->channel.multipath = MULTIPATH;
    self->channel.skews = skews[self->receivers - 1];

    bxp_error error;
    bxp_link_settings link;
    bxp_link_defaults(&link, sizeof link);
    link.antennas = mode->antennas;
    link.detector = detector;
    bxp_rx_settings settings;
    bxp_rx_defaults(&settings, sizeof settings);
    settings.link = &link;
    settings.waveform = "ofdm";
    self->rx[MODEM] = created(bxp_rx_create(&settings, &error), &error);
    link.detector_passes = 1;
    self->rx[SINGLE_PASS] = created(bxp_rx_create(&settings, &error), &error);

    link.detector_passes = 0;
    link.stbc = mode->stbc;
    link.code = mode->code;
    link.modulation = mode->modulation;
    self->link = created(bxp_link_create(&link, &error), &error);
    bxp_random random = bxp_random_seeded(1, 0);
    bxp_random_bits(&random, self->bits, ROOM);
    bxp_link_transmit(self->link, self->bits, self->symbols);
    make_frame(self);
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv)
{
    static study self;
    static double thresholds[RECEIVERS][MOST_CHANNELS];
    const long channels = argc == 3 || argc == 4 ? strtol(argv[1], NULL, 10) : 0;
    if (channels < 10 || channels > MOST_CHANNELS) {
        fprintf(stderr, "usage: ofdm_loss CHANNELS MODE [DETECTOR], with 10 to %d channels\n",
                MOST_CHANNELS);
        return 2;
    }
    bxp_error error;
    self.mode = created((void *)bxp_mode_named(argv[2], 0, &error), &error);
    set_up(&self, argv[3]);

    double means[RECEIVERS] = {0}, tenths[RECEIVERS];
    for (long i = 0; i < channels; i++) {
        self.channel.seed = (uint64_t)i + 1;
        sound_channel(&self);
        for (int receiver = 0; receiver < RECEIVERS; receiver++) {
            thresholds[receiver][i] = find_threshold(&self, receiver);
            means[receiver] += thresholds[receiver][i] / (double)channels;
        }
    }
    for (int receiver = 0; receiver < RECEIVERS; receiver++) {
        qsort(thresholds[receiver], (size_t)channels, sizeof(double), compare);
        tenths[receiver] = thresholds[receiver][channels - 1 - channels / 10];
    }
    printf("| `%s` | %.1f | %.1f | %.2f | %.2f |\n", self.mode->mode.name, tenths[MODEM],
           tenths[IDEAL], means[MODEM] - means[IDEAL], means[SINGLE_PASS] - means[MODEM]);
    return means[MODEM] - means[IDEAL] <= 1.5 && tenths[MODEM] - tenths[IDEAL] <= 1.5 ? 0 : 3;
}
