#include <boxplus/impairments.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "channel/echoes.h"
#include "channel/noise.h"
#include "channel/power.h"
#include "channel/resampler.h"
#include "core/error.h"
#include "core/sized.h"

enum {
    MEASURED_SAMPLES = 1 << 17, /* held back at the start of the signal, to measure its power */
    QUEUED_SAMPLES = 1 << 13,   /* the most that wait otherwise */
    BLOCK = 1024,
};

struct bxp_impairments {
    bxp_impairments_settings settings;
    bxp_echoes echoes;
    bxp_resampler queue;
    uint64_t silence; /* zeros that are due out ahead of the queue */
    bool flushed;
    uint64_t phase, phase_step; /* in units of 2^-64 of a turn */
    bxp_noise noise, phase_noise;
    bxp_pool pool;
};

void bxp_impairments_defaults(bxp_impairments_settings *settings, size_t size)
{
    const bxp_impairments_settings defaults = {
        .esn0_db = INFINITY, .samples_per_symbol = 2, .seed = 1};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bool in_range(const char *name, double value, double least, double most, bxp_error *error)
{
    if (value >= least && value <= most)
        return true;
    bxp_fail(error, BXP_ERROR_INVALID, "%s must be from %g to %g, not %g", name, least, most,
             value);
    return false;
}

static bool valid_esn0(double esn0_db, bxp_error *error)
{
    return esn0_db == INFINITY || in_range("Es/N0 in dB", esn0_db, -100, 300, error);
}

static bool valid(const bxp_impairments_settings *settings, bxp_error *error)
{
    const double nyquist = settings->samples_per_symbol / 2;
    return valid_esn0(settings->esn0_db, error) &&
           in_range("the signal power", settings->signal_power, 0, 1e30, error) &&
           in_range("the samples a symbol", settings->samples_per_symbol, 1, 1e6, error) &&
           in_range("the carrier offset, in symbol rates,", settings->carrier_offset, -nyquist,
                    nyquist, error) &&
           in_range("the clock offset in ppm", settings->clock_ppm, -1e5, 1e5, error) &&
           in_range("the phase noise in degrees", settings->phase_noise_degrees, 0, 360, error) &&
           in_range("the gain in dB", settings->gain_db, -300, 300, error) &&
           in_range("the DC offset's real part", settings->dc_offset.re, -1e30, 1e30, error) &&
           in_range("the DC offset's imaginary part", settings->dc_offset.im, -1e30, 1e30, error);
}

static bxp_status init(bxp_impairments *impairments, const bxp_impairments_settings *given,
                       bxp_error *error)
{
    bxp_impairments_settings *settings = &impairments->settings;
    bxp_impairments_defaults(settings, sizeof *settings);
    if (bxp_take_settings(settings, sizeof *settings, given, error) != BXP_OK ||
        !valid(settings, error))
        return BXP_ERROR_INVALID;
    impairments->silence = settings->delay;
    const double turns = settings->carrier_offset / settings->samples_per_symbol;
    impairments->phase_step = 4 * (uint64_t)llround(turns * 0x1p62);
    bxp_random random = bxp_random_seeded(settings->seed, 0);
    bxp_noise_init(&impairments->noise, &random);
    bxp_noise_init(&impairments->phase_noise, &random);
    bxp_resampler_init(&impairments->queue, settings->clock_ppm, MEASURED_SAMPLES,
                       &impairments->pool);
    if (impairments->pool.failed)
        return bxp_fail_memory(error);
    return bxp_echoes_init(&impairments->echoes, settings->taps, settings->samples_per_symbol,
                           error);
}

bxp_impairments *bxp_impairments_create(const bxp_impairments_settings *settings, bxp_error *error)
{
    bxp_impairments *impairments = bxp_allocate(1, sizeof *impairments);
    if (!impairments) {
        bxp_fail_memory(error);
        return NULL;
    }
    if (init(impairments, settings, error) == BXP_OK)
        return impairments;
    bxp_impairments_destroy(impairments);
    return NULL;
}

void bxp_impairments_destroy(bxp_impairments *impairments)
{
    if (impairments)
        bxp_pool_free(&impairments->pool);
    free(impairments);
}

bxp_status bxp_impairments_set_esn0(bxp_impairments *impairments, double esn0_db, bxp_error *error)
{
    if (!valid_esn0(esn0_db, error))
        return BXP_ERROR_INVALID;
    impairments->settings.esn0_db = esn0_db;
    return BXP_OK;
}

static bool lacks_power(const bxp_impairments *impairments)
{
    return impairments->settings.signal_power == 0 && impairments->settings.esn0_db != INFINITY;
}

size_t bxp_impairments_write(bxp_impairments *impairments, const bxp_cf32 *samples, size_t count)
{
    const size_t most = lacks_power(impairments) ? MEASURED_SAMPLES : QUEUED_SAMPLES;
    const size_t waiting = bxp_resampler_waiting(&impairments->queue);
    const size_t taken = waiting < most ? BXP_MIN(count, most - waiting) : 0;
    if (!taken)
        return 0;
    impairments->flushed = false;
    bxp_echoes_apply(&impairments->echoes, samples, taken,
                     bxp_resampler_append(&impairments->queue, taken));
    return taken;
}

/* Tells whether output may go on. Leading zeros need their noise too, before its level is known,
 * so they are only counted: then there may be any number of them. */
static bool measure_power(bxp_impairments *impairments)
{
    bxp_resampler *queue = &impairments->queue;
    const bxp_cf32 *samples = bxp_resampler_peek(queue);
    const size_t waiting = bxp_resampler_waiting(queue);
    size_t zeros = 0;
    while (zeros < waiting && samples[zeros].re == 0 && samples[zeros].im == 0)
        zeros++;
    bxp_resampler_skip(queue, zeros);
    impairments->silence += zeros;
    if (waiting - zeros < MEASURED_SAMPLES && !impairments->flushed)
        return false;
    impairments->settings.signal_power = bxp_active_power(samples + zeros, waiting - zeros);
    return true;
}

void bxp_impairments_flush(bxp_impairments *impairments)
{
    impairments->flushed = true;
    if (lacks_power(impairments))
        measure_power(impairments);
}

static void turn_carrier(bxp_impairments *impairments, bxp_cf32 *samples, size_t count)
{
    const bxp_impairments_settings *settings = &impairments->settings;
    const double deviation = settings->phase_noise_degrees / 360 * 0x1p32;
    if (!impairments->phase_step && deviation == 0)
        return;
    uint32_t phases[BLOCK];
    bxp_cf32 walk[BLOCK]; /* only the real parts are used, and they have half the variance */
    const bool walks = deviation > 0;
    if (walks)
        bxp_noise_add(&impairments->phase_noise, NULL, count,
                      2 * deviation * deviation / settings->samples_per_symbol, walk);
    uint64_t phase = impairments->phase;
    for (size_t i = 0; i < count; i++) {
        phases[i] = (uint32_t)(phase >> 32);
        phase += impairments->phase_step + (walks ? (uint64_t)(int64_t)walk[i].re << 32 : 0);
    }
    impairments->phase = phase;
    impairments->queue.kernels->rotate(phases, count, samples);
}

static void add_receiver(bxp_impairments *impairments, bxp_cf32 *samples, size_t count)
{
    const bxp_impairments_settings *settings = &impairments->settings;
    if (settings->esn0_db != INFINITY) {
        const double power = settings->signal_power > 0 ? settings->signal_power : 1;
        bxp_noise_add(&impairments->noise, samples, count,
                      power * settings->samples_per_symbol * pow(10, -settings->esn0_db / 10),
                      samples);
    }
    const float gain = (float)pow(10, settings->gain_db / 20);
    const bxp_cf32 offset = settings->dc_offset;
    if (gain == 1 && offset.re == 0 && offset.im == 0)
        return;
    for (size_t i = 0; i < count; i++)
        samples[i] = (bxp_cf32){samples[i].re * gain + offset.re, samples[i].im * gain + offset.im};
}

static size_t read_signal(bxp_impairments *impairments, bxp_cf32 *samples, size_t capacity)
{
    if (!impairments->silence)
        return bxp_resampler_read(&impairments->queue, impairments->flushed, samples, capacity);
    const size_t count = (size_t)BXP_MIN(impairments->silence, capacity);
    impairments->silence -= count;
    memset(samples, 0, count * sizeof *samples);
    return count;
}

size_t bxp_impairments_read(bxp_impairments *impairments, bxp_cf32 *samples, size_t capacity)
{
    if (lacks_power(impairments) && !measure_power(impairments))
        return 0;
    size_t done = 0;
    while (done < capacity) {
        bxp_cf32 *block = samples + done;
        const size_t count = read_signal(impairments, block, BXP_MIN(capacity - done, BLOCK));
        if (!count)
            break;
        turn_carrier(impairments, block, count);
        add_receiver(impairments, block, count);
        done += count;
    }
    return done;
}
