#include "faults.h"

#include <math.h>
#include <string.h>

#include "core/memory.h"

static const double signal_level = 0.25; /* the transmitter's RMS */

void radio_init(radio *self, unsigned antennas, uint64_t seed)
{
    self->random = bxp_random_seeded(seed, 1);
    bxp_noise_init(&self->noise, &self->random);
    self->antennas = antennas;
    self->gain = 1;
}

double radio_draw(radio *self, double least, double most)
{
    return least * pow(most / least, bxp_random_uniform(&self->random));
}

static stretch part_of(const radio *self, stretch whole, size_t first, size_t count)
{
    return (stretch){whole.samples + first * self->antennas, count};
}

void radio_pass(const radio *self, stretch heard)
{
    const float gain = self->gain;
    const bxp_cf32 offset = self->dc_offset;
    for (size_t i = 0; i < heard.count * self->antennas; i++)
        heard.samples[i] = (bxp_cf32){heard.samples[i].re * gain + offset.re,
                                      heard.samples[i].im * gain + offset.im};
}

/* Up to 60 dB either way. The DC offset, from -30 to 20 dB, changes with it. */
static void step_gain(radio *self)
{
    self->gain = (float)radio_draw(self, fmax(self->gain / 1e3, 1e-9), fmin(self->gain * 1e3, 1e9));
    const double offset = self->gain * signal_level * radio_draw(self, 0.03, 10);
    const double angle = 2 * M_PI * bxp_random_uniform(&self->random);
    self->dc_offset = (bxp_cf32){(float)(offset * cos(angle)), (float)(offset * sin(angle))};
}

static double interference_level(radio *self)
{
    return self->gain * signal_level * radio_draw(self, 0.3, 1e3);
}

static void add_noise(radio *self, stretch hit)
{
    bxp_noise_add(&self->noise, hit.samples, hit.count * self->antennas,
                  pow(interference_level(self), 2), hit.samples);
}

/* The sweep's rate is drawn about that of the preambles' chirps. */
static void add_tone(radio *self, stretch hit, double sweep)
{
    const double level = interference_level(self), turn = bxp_random_uniform(&self->random) - 0.5;
    for (size_t i = 0; i < hit.count; i++) {
        const double cycles = (turn + sweep * (double)i / 2) * (double)i;
        const float angle = (float)(2 * M_PI * (cycles - floor(cycles)));
        for (size_t k = i * self->antennas; k < (i + 1) * self->antennas; k++) {
            hit.samples[k].re += (float)level * cosf(angle);
            hit.samples[k].im += (float)level * sinf(angle);
        }
    }
}

static void add_steady_tone(radio *self, stretch hit)
{
    add_tone(self, hit, 0);
}

static void add_sweep(radio *self, stretch hit)
{
    add_tone(self, hit, radio_draw(self, 1e-3, 8e-3));
}

static void put_zeros(radio *self, stretch hit)
{
    memset(hit.samples, 0, hit.count * self->antennas * sizeof *hit.samples);
}

static void put_extremes(radio *self, stretch hit)
{
    static const float values[] = {NAN, INFINITY, -INFINITY, 3e38F, -1e33F, 1e20F, 1e-42F};
    const float value = values[bxp_random_below(&self->random, BXP_COUNT_OF(values))];
    const unsigned parts = 1 + bxp_random_below(&self->random, 3);
    for (size_t i = 0; i < hit.count * self->antennas; i++)
        hit.samples[i] = (bxp_cf32){parts & 1 ? value : hit.samples[i].re,
                                    parts & 2 ? value : hit.samples[i].im};
}

static void put_random_bits(radio *self, stretch hit)
{
    for (size_t i = 0; i < hit.count * self->antennas; i++) {
        const uint64_t bits = bxp_random_next(&self->random);
        memcpy(&hit.samples[i], &bits, sizeof bits);
    }
}

const char *radio_pass_with_fault(radio *self, stretch *heard, size_t first)
{
    static const struct {
        const char *name;
        void (*spoil)(radio *self, stretch hit);
    } bursts[] = {
        {"a burst of noise", add_noise},
        {"a tone", add_steady_tone},
        {"a sweep", add_sweep},
        {"zeros", put_zeros},
        {"NaN, infinite or extreme samples", put_extremes},
        {"random bits", put_random_bits},
    };
    enum { GAP = BXP_COUNT_OF(bursts), GAIN_STEP, KINDS };
    const unsigned kind = bxp_random_below(&self->random, KINDS);
    const size_t left = heard->count - first;
    radio_pass(self, part_of(self, *heard, 0, first));
    if (kind == GAIN_STEP)
        step_gain(self);
    radio_pass(self, part_of(self, *heard, first, left));
    if (kind == GAIN_STEP)
        return "a gain step";

    const size_t length = (size_t)fmin(radio_draw(self, 1, 1e5), (double)left);
    const stretch hit = part_of(self, *heard, first, length);
    if (kind != GAP) {
        bursts[kind].spoil(self, hit);
        return bursts[kind].name;
    }
    memmove(hit.samples, hit.samples + length * self->antennas,
            (left - length) * self->antennas * sizeof *hit.samples);
    heard->count -= length;
    return "a gap";
}
