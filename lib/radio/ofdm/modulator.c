/* OFDM frames to IQ. */
#include <math.h>
#include <string.h>

#include "core/error.h"
#include "radio/dsp/fft.h"
#include "radio/ofdm/layout.h"

/* Times the RMS level. Noise-like samples pass it 3 times in 1e7, and are then cut back to it. */
static const float peak_limit = 3.9F;

typedef struct modulator {
    bxp_waveform_sender base;
    bxp_pool pool;
    bxp_ofdm_layout layout;
    bxp_fft fft;
    size_t size, prefix, ramp, period; /* in samples, as they are sent */
    float amplitude;
    float *rise;             /* over the ramp */
    float complex *overlaps; /* each antenna's fall from the symbol before */
    bxp_ofdm_row delays[BXP_MAX_ANTENNAS], head[BXP_OFDM_HEAD];
    float complex *samples;
    size_t last_symbols; /* of the burst's latest frame; 0 between bursts */
} modulator;

static float complex limited(float complex sample, float amplitude)
{
    const float power = bxp_power(sample);
    if (power > peak_limit * peak_limit)
        sample *= peak_limit / sqrtf(power);
    return sample * amplitude;
}

static void send_symbol(modulator *self, const float complex *row, unsigned antenna,
                        float complex *output)
{
    const float scale = 1 / sqrtf(BXP_OFDM_USED);
    memset(self->fft.frequency, 0, self->size * sizeof *self->fft.frequency);
    for (size_t slot = 0; slot < BXP_OFDM_USED; slot++) {
        const int k = self->layout.subcarriers[slot];
        self->fft.frequency[k < 0 ? (ptrdiff_t)self->size + k : k] = row[slot] * scale;
    }
    bxp_fft_backward(&self->fft);

    const size_t stride = self->base.antennas, ramp = self->ramp;
    const float complex *body = self->fft.time, *prefix = body + self->size - self->prefix;
    const float complex *rising = prefix - ramp;
    const float amplitude = self->amplitude;
    float complex *overlap = self->overlaps + antenna * ramp;
    output += antenna;
    for (size_t i = 0; i < ramp; i++, output += stride) {
        *output = limited(overlap[i] + rising[i] * self->rise[i], amplitude);
        overlap[i] = body[i] * (1 - self->rise[i]);
    }
    for (size_t i = 0; i < self->prefix; i++, output += stride)
        *output = limited(prefix[i], amplitude);
    for (size_t i = 0; i < self->size; i++, output += stride)
        *output = limited(body[i], amplitude);
}

static void compose(const modulator *self, const bxp_cf32 *symbols, const bxp_payload_shape *shape,
                    size_t symbol, unsigned antenna, float complex *row)
{
    const size_t first_payload = bxp_ofdm_first_payload_symbol(shape->antennas);
    const float complex *known =
        symbol < BXP_OFDM_HEAD ? self->head[symbol] : bxp_ofdm_known(&self->layout, symbol);
    size_t slot = 0;
    if (symbol >= first_payload) {
        const size_t filled = bxp_ofdm_slots_before(shape, symbol - first_payload, shape->vectors);
        for (size_t vector = bxp_ofdm_first_vector(shape, symbol - first_payload); slot < filled;
             vector += shape->block)
            memcpy(row + slot++, symbols + vector * shape->antennas + antenna, sizeof *row);
    } else if (symbol >= BXP_OFDM_HEAD) {
        const float complex cover =
            bxp_ofdm_cover((unsigned)symbol - BXP_OFDM_HEAD + 1, antenna, shape->antennas);
        for (; slot < BXP_OFDM_DATA; slot++)
            row[slot] = bxp_times(bxp_times(known[slot], cover), self->delays[antenna][slot]);
    }
    for (; slot < BXP_OFDM_USED; slot++)
        row[slot] = bxp_times(known[slot], self->delays[antenna][slot]);
}

static void add_frame(bxp_waveform_sender *base, const uint8_t *header, const bxp_cf32 *symbols,
                      const bxp_payload_shape *shape, bxp_tx_output *output)
{
    modulator *self = (modulator *)base;
    const size_t count = bxp_ofdm_symbols(shape);
    bxp_ofdm_make_head(&self->layout, header, self->head);
    for (size_t symbol = 0; symbol < count; symbol++, output->count += self->period) {
        for (unsigned antenna = 0; antenna < base->antennas; antenna++) {
            bxp_ofdm_row row;
            compose(self, symbols, shape, symbol, antenna, row);
            send_symbol(self, row, antenna, self->samples + output->count * base->antennas);
        }
    }
    output->samples = (const bxp_cf32 *)self->samples;
    output->starts_burst = self->last_symbols == 0;
    self->last_symbols = count;
}

static size_t tail_samples(const modulator *self, size_t symbols)
{
    return bxp_ofdm_tail(symbols) * self->size / BXP_OFDM_SIZE;
}

static void end_burst(bxp_waveform_sender *base, bxp_tx_output *output)
{
    modulator *self = (modulator *)base;
    if (self->last_symbols == 0)
        return;
    const size_t count = self->ramp + tail_samples(self, self->last_symbols);
    float complex *tail = self->samples + output->count * base->antennas;
    memset(tail, 0, count * base->antennas * sizeof *tail);
    for (size_t i = 0; i < self->ramp; i++)
        for (unsigned antenna = 0; antenna < base->antennas; antenna++)
            *tail++ = limited(self->overlaps[antenna * self->ramp + i], self->amplitude);
    memset(self->overlaps, 0, base->antennas * self->ramp * sizeof *self->overlaps);
    output->samples = (const bxp_cf32 *)self->samples;
    output->count += count;
    output->ends_burst = true;
    self->last_symbols = 0;
}

static void destroy(bxp_waveform_sender *base)
{
    modulator *self = (modulator *)base;
    bxp_fft_release(&self->fft);
    bxp_pool_free(&self->pool);
}

static bool set_up(modulator *self, const bxp_waveform_settings *settings)
{
    const unsigned ratio = settings->samples_per_symbol, antennas = settings->antennas;
    self->size = BXP_OFDM_SIZE / 2 * ratio;
    self->prefix = BXP_OFDM_PREFIX / 2 * ratio;
    self->ramp = BXP_OFDM_RAMP / 2 * ratio;
    self->period = BXP_OFDM_PERIOD / 2 * ratio;
    self->amplitude = settings->amplitude;

    const size_t symbols = bxp_ofdm_most_symbols(settings);
    const size_t longest = symbols * self->period + self->ramp + tail_samples(self, symbols);
    bxp_fft_init(&self->fft, self->size, &self->pool);
    self->rise = bxp_pool_allocate(&self->pool, self->ramp, sizeof *self->rise);
    self->overlaps = bxp_pool_allocate(&self->pool, antennas * self->ramp, sizeof *self->overlaps);
    self->samples = bxp_pool_allocate(&self->pool, antennas * longest, sizeof *self->samples);
    if (self->pool.failed)
        return false;

    bxp_ofdm_layout_init(&self->layout);
    for (size_t i = 0; i < self->ramp; i++)
        self->rise[i] = (float)(1 - cos(M_PI * ((double)i + 0.5) / (double)self->ramp)) / 2;
    for (unsigned antenna = 0; antenna < antennas; antenna++) {
        const double turn = -2 * M_PI / BXP_OFDM_SIZE * bxp_ofdm_cyclic_delay(antenna, antennas);
        for (size_t slot = 0; slot < BXP_OFDM_USED; slot++)
            self->delays[antenna][slot] = bxp_phasor(turn * self->layout.subcarriers[slot]);
    }
    return true;
}

bxp_waveform_sender *bxp_ofdm_modulator_create(const bxp_waveform_settings *settings,
                                               bxp_error *error)
{
    bxp_pool pool = {0};
    modulator *self = bxp_pool_allocate(&pool, 1, sizeof *self);
    if (self) {
        self->base = (bxp_waveform_sender){settings->antennas, add_frame, end_burst, destroy};
        self->pool = pool;
        if (set_up(self, settings))
            return &self->base;
        destroy(&self->base);
    }
    bxp_fail_memory(error);
    return NULL;
}
