#include "radio/intake.h"

#include <float.h>
#include <liquid/liquid.h>
#include <math.h>
#include <string.h>

enum {
    SPARE = 2048,        /* samples that a write takes beyond the reader's need */
    STALE = 8192,        /* old samples that may pile up before the rest are moved down */
    DECIMATOR_REACH = 4, /* symbols on each side: flat to 0.72 of the symbol rate, 70 dB down */
    HELD = 4096,         /* input samples that the decimator works on at once */
};

/* Odd positions fall between two input samples when the ratio is odd, so one low-pass filter is
 * designed at twice the input rate, and each parity takes every other tap. */
static void design_decimator(bxp_intake *intake, bxp_pool *pool)
{
    const unsigned ratio = intake->samples_per_symbol;
    intake->tap_count = 2 * DECIMATOR_REACH * ratio + 1;
    const size_t length = 2 * intake->tap_count - 1;
    float *prototype = bxp_pool_allocate(pool, length, sizeof *prototype);
    for (int parity = 0; parity < 2; parity++)
        intake->taps[parity] = bxp_pool_allocate(pool, intake->tap_count, sizeof(float));
    intake->held = bxp_pool_allocate(pool, HELD, sizeof *intake->held);
    if (pool->failed)
        return;
    liquid_firdes_kaiser((unsigned)length, 0.5F / ratio, 70, 0, prototype);
    for (size_t t = 0; t < intake->tap_count; t++) {
        intake->taps[0][t] = prototype[2 * t] * 2 / ratio;
        intake->taps[1][t] = 2 * t < ratio % 2 ? 0 : prototype[2 * t - ratio % 2] * 2 / ratio;
    }
}

void bxp_intake_init(bxp_intake *intake, const bxp_dsp *dsp, unsigned samples_per_symbol,
                     size_t longest, bxp_pool *pool)
{
    intake->dsp = dsp;
    intake->samples_per_symbol = samples_per_symbol;
    intake->capacity = BXP_MAX(intake->capacity, STALE + BXP_INTAKE_HISTORY + longest + SPARE);
    intake->samples = bxp_pool_allocate(pool, intake->capacity, sizeof *intake->samples);
    intake->needed_from = -BXP_INTAKE_EARLY;
    intake->kept_from = INT64_MAX;
    intake->first = intake->needed_from - BXP_INTAKE_HISTORY;
    if (samples_per_symbol > 2)
        design_decimator(intake, pool);
}

static void fill(float complex *samples, size_t count, float complex value)
{
    for (size_t i = 0; i < count; i++)
        samples[i] = value;
}

/* Gives the room after `end`. Taking little more than the reader needs keeps the window in the
 * cache, and leaves little to move when the reader goes on. */
static size_t make_room(bxp_intake *intake)
{
    const int64_t needed_from = BXP_MIN(intake->needed_from, intake->kept_from);
    const int64_t keep = BXP_MIN(needed_from, intake->end) - BXP_INTAKE_HISTORY;
    if (keep - intake->first > STALE) {
        memmove(intake->samples, bxp_intake_at(intake, keep),
                (size_t)(intake->end - keep) * sizeof *intake->samples);
        intake->first = keep;
    }
    const size_t wanted = (size_t)BXP_MAX(intake->awaited - intake->end, 0) + SPARE;
    return BXP_MIN(wanted, intake->capacity - (size_t)(intake->end - intake->first));
}

/* The time before the input is filled with its first sample. */
static void start(bxp_intake *intake, const float complex *input)
{
    float complex value;
    bxp_sample_faults uncounted = {0};
    intake->dsp->screen(input, 1, &value, &uncounted);
    fill(intake->samples, (size_t)-intake->first, value);
    intake->held_count = intake->tap_count / 2;
    fill(intake->held, intake->held_count, value);
    intake->started = true;
}

static size_t decimate(bxp_intake *intake, const float complex *input, size_t count, size_t room)
{
    const unsigned ratio = intake->samples_per_symbol;
    const size_t taken = BXP_MIN(count, BXP_MIN(HELD - intake->held_count, room / 2 * ratio));
    intake->dsp->screen(input, taken, intake->held + intake->held_count, &intake->faults);
    intake->held_count += taken;

    size_t used = 0;
    while (used + intake->tap_count <= intake->held_count) {
        const unsigned parity = intake->end & 1;
        intake->samples[intake->end++ - intake->first] =
            intake->dsp->weigh(intake->held + used, intake->taps[parity], intake->tap_count);
        used += (ratio + parity) / 2;
    }
    intake->held_count -= used;
    memmove(intake->held, intake->held + used, intake->held_count * sizeof *intake->held);
    return taken;
}

size_t bxp_intake_write(bxp_intake *intake, const float complex *input, size_t count)
{
    if (count == 0 || intake->finished)
        return 0;
    if (!intake->started)
        start(intake, input);
    const size_t room = make_room(intake);
    if (intake->samples_per_symbol > 2)
        return decimate(intake, input, count, room);
    const size_t taken = BXP_MIN(count, room);
    intake->dsp->screen(input, taken, intake->samples + (intake->end - intake->first),
                        &intake->faults);
    intake->end += (int64_t)taken;
    return taken;
}

bool bxp_intake_reaches(bxp_intake *intake, int64_t position)
{
    if (position <= intake->end)
        return true;
    intake->awaited = position;
    if (!intake->finished)
        return false;
    const size_t missing = (size_t)(position - intake->end);
    make_room(intake);
    float complex *end = intake->samples + (intake->end - intake->first);
    fill(end, missing, end[-1]);
    return true;
}

bxp_mixer bxp_intake_level(const bxp_intake *intake, int64_t position, size_t count)
{
    float peak;
    const float complex dc = intake->dsp->mean(bxp_intake_at(intake, position), count, &peak);
    return (bxp_mixer){.dc = dc, .scale = 1 / fmaxf(peak, FLT_MIN)};
}

void bxp_intake_window(const bxp_intake *intake, int64_t position, size_t count,
                       float complex *output)
{
    const size_t last = count / 4;
    const bxp_mixer level = bxp_intake_level(intake, position + (int64_t)(count - last), last);
    intake->dsp->centre(bxp_intake_at(intake, position), count, level.dc, level.scale, output);
}

void bxp_intake_mix(const bxp_intake *intake, int64_t position, size_t count, bxp_mixer mixer,
                    double turn, int64_t origin, bxp_planar output)
{
    mixer.phasor = bxp_phasor(-turn * (double)(position - origin));
    mixer.step = bxp_phasor(-turn);
    intake->dsp->mix(bxp_intake_at(intake, position), count, &mixer, output);
}
