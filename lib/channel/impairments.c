#include <boxplus/impairments.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "channel/clarke.h"
#include "channel/noise.h"
#include "channel/paths.h"
#include "channel/power.h"
#include "channel/resampler.h"
#include "core/cf32.h"
#include "core/error.h"
#include "core/sized.h"
#include "core/waveform_kind.h"

enum {
    MEASURED_SAMPLES = 1 << 17, /* held back at the start of the signal, to measure its power */
    QUEUED_SAMPLES = 1 << 13,   /* the most that wait otherwise */
    BLOCK = 1024,
    FADING_STREAMS = 1000, /* of the seed, one for each antenna from here on */
};

typedef struct receiver {
    bxp_resampler queue;
    bxp_noise noise;
    bxp_clarke fading;
    float gain;
} receiver;

struct bxp_impairments {
    bxp_impairments_settings settings;
    double symbol_length; /* in samples: the sample rate over the symbol rate */
    double oversampling;  /* the sample rate over the signal's width */
    bxp_paths paths;
    receiver receivers[BXP_MAX_ANTENNAS]; /* in step, so the first speaks for all */
    uint64_t silence;                     /* zeros that are due out ahead of the queue */
    bool flushed;
    uint64_t phase, phase_step; /* in units of 2^-64 of a turn */
    bxp_noise phase_noise;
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

static bool valid(const bxp_impairments *impairments, bxp_error *error)
{
    const bxp_impairments_settings *settings = &impairments->settings;
    const double nyquist = impairments->symbol_length / 2;
    return valid_esn0(settings->esn0_db, error) &&
           in_range("the signal power", settings->signal_power, 0, 1e30, error) &&
           in_range("the samples a symbol", settings->samples_per_symbol, 1, 1e6, error) &&
           in_range("the carrier offset, in symbol rates,", settings->carrier_offset, -nyquist,
                    nyquist, error) &&
           in_range("the clock offset in ppm", settings->clock_ppm, -1e5, 1e5, error) &&
           in_range("the phase noise in degrees", settings->phase_noise_degrees, 0, 360, error) &&
           in_range("the Doppler shift, in symbol rates,", settings->doppler, 0, nyquist, error) &&
           in_range("the gain in dB", settings->gain_db, -300, 300, error) &&
           in_range("the DC offset's real part", settings->dc_offset.re, -1e30, 1e30, error) &&
           in_range("the DC offset's imaginary part", settings->dc_offset.im, -1e30, 1e30, error);
}

static bxp_status settle_waveform(bxp_impairments *impairments, bxp_error *error)
{
    const bxp_paths *paths = &impairments->paths;
    bxp_waveform_kind kind;
    if (bxp_waveform_parse(impairments->settings.waveform, paths->senders * paths->receivers > 1,
                           &kind, error) != BXP_OK)
        return BXP_ERROR_INVALID;
    impairments->oversampling = impairments->symbol_length =
        impairments->settings.samples_per_symbol;
    if (kind == BXP_WAVEFORM_OFDM) {
        impairments->symbol_length *= BXP_OFDM_BINS_PER_SAMPLE;
        impairments->oversampling = impairments->symbol_length / BXP_OFDM_USED;
    }
    return BXP_OK;
}

static void init_receivers(bxp_impairments *impairments)
{
    const bxp_impairments_settings *settings = &impairments->settings;
    bxp_random random = bxp_random_seeded(settings->seed, 0);
    for (unsigned i = 0; i < impairments->paths.receivers; i++) {
        receiver *each = &impairments->receivers[i];
        each->gain = (float)pow(10, (settings->gain_db + impairments->paths.gains_db[i]) / 20);
        bxp_resampler_init(&each->queue, settings->clock_ppm, MEASURED_SAMPLES, &impairments->pool);
        bxp_random rays = bxp_random_seeded(settings->seed, FADING_STREAMS + i);
        bxp_clarke_draw(&each->fading, settings->doppler / impairments->symbol_length, &rays);
        bxp_noise_init(&each->noise, &random);
        if (i == 0) /* so that more antennas leave the first one's draws alone */
            bxp_noise_init(&impairments->phase_noise, &random);
    }
}

static bxp_status init(bxp_impairments *impairments, const bxp_impairments_settings *given,
                       bxp_error *error)
{
    bxp_impairments_settings *settings = &impairments->settings;
    bxp_impairments_defaults(settings, sizeof *settings);
    if (bxp_take_settings(settings, sizeof *settings, given, error) != BXP_OK ||
        bxp_paths_init(&impairments->paths, settings, error) != BXP_OK ||
        settle_waveform(impairments, error) != BXP_OK || !valid(impairments, error))
        return BXP_ERROR_INVALID;
    impairments->silence = settings->delay;
    const double turns = settings->carrier_offset / impairments->symbol_length;
    impairments->phase_step = 4 * (uint64_t)llround(turns * 0x1p62);
    const bxp_status status = bxp_paths_trace(&impairments->paths, settings,
                                              impairments->oversampling, &impairments->pool, error);
    if (status != BXP_OK)
        return status;
    init_receivers(impairments);
    return impairments->pool.failed ? bxp_fail_memory(error) : BXP_OK;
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

unsigned bxp_impairments_input_antennas(const bxp_impairments *impairments)
{
    return impairments->paths.senders;
}

unsigned bxp_impairments_output_antennas(const bxp_impairments *impairments)
{
    return impairments->paths.receivers;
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
    const size_t waiting = bxp_resampler_waiting(&impairments->receivers->queue);
    const size_t taken = waiting < most ? BXP_MIN(count, most - waiting) : 0;
    if (!taken)
        return 0;
    impairments->flushed = false;
    for (unsigned i = 0; i < impairments->paths.receivers; i++)
        bxp_paths_apply(&impairments->paths, i, samples, taken,
                        bxp_resampler_append(&impairments->receivers[i].queue, taken));
    return taken;
}

static size_t leading_zeros(const bxp_cf32 *samples, size_t count)
{
    size_t zeros = 0;
    while (zeros < count && samples[zeros].re == 0 && samples[zeros].im == 0)
        zeros++;
    return zeros;
}

/* Tells whether output may go on. Leading zeros need their noise too, before its level is known,
 * so they are only counted: then there may be any number of them. */
static bool measure_power(bxp_impairments *impairments)
{
    receiver *first = impairments->receivers, *end = first + impairments->paths.receivers;
    const size_t waiting = bxp_resampler_waiting(&first->queue);
    size_t zeros = waiting;
    for (receiver *each = first; each < end; each++)
        zeros = leading_zeros(bxp_resampler_peek(&each->queue), zeros);
    for (receiver *each = first; each < end; each++)
        bxp_resampler_skip(&each->queue, zeros);
    impairments->silence += zeros;
    if (waiting - zeros < MEASURED_SAMPLES && !impairments->flushed)
        return false;
    for (receiver *each = first; each < end; each++)
        impairments->settings.signal_power +=
            bxp_active_power(bxp_resampler_peek(&each->queue), waiting - zeros) /
            impairments->paths.receivers;
    return true;
}

void bxp_impairments_flush(bxp_impairments *impairments)
{
    impairments->flushed = true;
    if (lacks_power(impairments))
        measure_power(impairments);
}

/* Gives each sample's phase, or false if the carrier is left alone. */
static bool run_carrier(bxp_impairments *impairments, size_t count, uint32_t *phases)
{
    const double deviation = impairments->settings.phase_noise_degrees / 360 * 0x1p32;
    if (!impairments->phase_step && deviation == 0)
        return false;
    bxp_cf32 walk[BLOCK]; /* only the real parts are used, and they have half the variance */
    const bool walks = deviation > 0;
    if (walks)
        bxp_noise_add(&impairments->phase_noise, NULL, count,
                      2 * deviation * deviation / impairments->symbol_length, walk);
    uint64_t phase = impairments->phase;
    for (size_t i = 0; i < count; i++) {
        phases[i] = (uint32_t)(phase >> 32);
        phase += impairments->phase_step + (walks ? (uint64_t)(int64_t)walk[i].re << 32 : 0);
    }
    impairments->phase = phase;
    return true;
}

static void add_receiver(const bxp_impairments *impairments, receiver *added, bxp_cf32 *samples,
                         size_t count)
{
    const bxp_impairments_settings *settings = &impairments->settings;
    if (settings->esn0_db != INFINITY) {
        const double power = settings->signal_power > 0 ? settings->signal_power : 1;
        bxp_noise_add(&added->noise, samples, count,
                      power * impairments->oversampling * pow(10, -settings->esn0_db / 10),
                      samples);
    }
    const float gain = added->gain;
    const bxp_cf32 offset = settings->dc_offset;
    if (gain == 1 && offset.re == 0 && offset.im == 0)
        return;
    for (size_t i = 0; i < count; i++)
        samples[i] = (bxp_cf32){samples[i].re * gain + offset.re, samples[i].im * gain + offset.im};
}

static size_t read_signal(const bxp_impairments *impairments, receiver *read, bxp_cf32 *samples,
                          size_t capacity)
{
    if (!impairments->silence)
        return bxp_resampler_read(&read->queue, impairments->flushed, samples, capacity);
    const size_t count = (size_t)BXP_MIN(impairments->silence, capacity);
    memset(samples, 0, count * sizeof *samples);
    return count;
}

static size_t read_block(bxp_impairments *impairments, bxp_cf32 *output, size_t count)
{
    const unsigned antennas = impairments->paths.receivers;
    uint32_t phases[BLOCK];
    bxp_cf32 apart[BLOCK], *samples = antennas == 1 ? output : apart;
    bool turns = false;
    for (unsigned antenna = 0; antenna < antennas; antenna++) {
        receiver *each = &impairments->receivers[antenna];
        count = read_signal(impairments, each, samples, count);
        if (!count)
            return 0;
        if (antenna == 0)
            turns = run_carrier(impairments, count, phases);
        if (turns)
            each->queue.kernels->rotate(phases, count, samples);
        for (size_t i = 0; impairments->settings.doppler > 0 && i < count; i++)
            samples[i] = bxp_product(samples[i], bxp_clarke_next(&each->fading));
        add_receiver(impairments, each, samples, count);
        for (size_t i = 0; antennas > 1 && i < count; i++)
            output[i * antennas + antenna] = samples[i];
    }
    impairments->silence -= BXP_MIN(impairments->silence, count);
    return count;
}

size_t bxp_impairments_read(bxp_impairments *impairments, bxp_cf32 *samples, size_t capacity)
{
    if (lacks_power(impairments) && !measure_power(impairments))
        return 0;
    size_t done = 0;
    for (size_t count = 1; done < capacity && count > 0; done += count)
        count = read_block(impairments, samples + done * impairments->paths.receivers,
                           BXP_MIN(capacity - done, BLOCK));
    return done;
}
