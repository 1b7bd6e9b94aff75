#include "channel/paths.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#include "channel/number_list.h"
#include "core/error.h"
#include "core/random.h"

enum { MOST_MULTIPATH = 1024, MULTIPATH_STREAM = 1 };

static const double multipath_decay = 3; /* of the power, in nepers over all the taps */

/* What every pair's taps are made from. */
typedef struct recipe {
    bxp_cf32 taps[BXP_MAX_TAPS];
    size_t tap_count, multipath;
    double skews[BXP_MAX_ANTENNAS], phases[BXP_MAX_ANTENNAS];
    bxp_random random;
    double complex response[BXP_MAX_TAPS]; /* of the pair in hand */
} recipe;

static bxp_status read_matrix(bxp_paths *paths, const bxp_impairments_settings *settings,
                              bxp_error *error)
{
    bxp_number_list list = {"matrix gain", "1,0.3j;-0.2,1", .has_rows = true,
                            .numbers = paths->matrix, .capacity = BXP_COUNT_OF(paths->matrix)};
    const bxp_status status = bxp_number_list_read(settings->matrix, &list, error);
    if (status != BXP_OK)
        return status;
    const size_t rows = list.count / list.columns;
    if (rows > BXP_MAX_ANTENNAS || list.columns > BXP_MAX_ANTENNAS ||
        (settings->antennas && (rows != paths->receivers || list.columns != paths->senders)))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the matrix needs a row for each receive antenna and a column for each "
                        "transmit antenna (%s), not %zu rows of %zu",
                        settings->antennas ? settings->antennas : "up to 8x8", rows, list.columns);
    paths->senders = (unsigned)list.columns;
    paths->receivers = (unsigned)rows;
    return BXP_OK;
}

bxp_status bxp_paths_init(bxp_paths *paths, const bxp_impairments_settings *settings,
                          bxp_error *error)
{
    paths->kernels = bxp_channel_kernels_best();
    if (bxp_antennas_parse(settings->antennas, &paths->senders, &paths->receivers, error) != BXP_OK)
        return BXP_ERROR_INVALID;
    if (!bxp_number_list_is_empty(settings->matrix))
        return read_matrix(paths, settings, error);
    const unsigned fewer = BXP_MIN(paths->senders, paths->receivers);
    for (unsigned r = 0; r < paths->receivers; r++)
        for (unsigned t = 0; t < paths->senders; t++)
            paths->matrix[r * paths->senders + t].re =
                settings->multipath || r % fewer == t % fewer;
    return BXP_OK;
}

/* One number for each receive antenna, or none. */
static bool read_each(const bxp_paths *paths, const char *text, const char *noun, double least,
                      double most, double *values, bxp_error *error)
{
    bxp_cf32 numbers[BXP_MAX_ANTENNAS];
    bxp_number_list list = {noun, "0,3", .is_real = true, .numbers = numbers,
                            .capacity = BXP_COUNT_OF(numbers)};
    if (bxp_number_list_is_empty(text))
        return true;
    if (bxp_number_list_read(text, &list, error) != BXP_OK)
        return false;
    if (list.count != paths->receivers) {
        bxp_fail(error, BXP_ERROR_INVALID,
                 "give one %s for each of the %u receive antennas, not %zu", noun, paths->receivers,
                 list.count);
        return false;
    }
    for (size_t i = 0; i < list.count; i++) {
        values[i] = numbers[i].re;
        if (values[i] < least || values[i] > most) {
            bxp_fail(error, BXP_ERROR_INVALID, "a %s must be from %g to %g, not %g", noun, least,
                     most, values[i]);
            return false;
        }
    }
    return true;
}

static bxp_status read_recipe(bxp_paths *paths, const bxp_impairments_settings *settings,
                              recipe *made, bxp_error *error)
{
    bxp_number_list list = {"tap", "1,0,0.3-0.2j", .numbers = made->taps, .capacity = BXP_MAX_TAPS};
    const bxp_status status = bxp_number_list_read(
        bxp_number_list_is_empty(settings->taps) ? "1" : settings->taps, &list, error);
    if (status != BXP_OK)
        return status;
    made->tap_count = list.count;
    made->multipath = settings->multipath;
    made->random = bxp_random_seeded(settings->seed, MULTIPATH_STREAM);
    if (made->multipath > MOST_MULTIPATH)
        return bxp_fail(error, BXP_ERROR_LIMIT, "multipath may have at most %d taps, not %zu",
                        MOST_MULTIPATH, made->multipath);
    if (!read_each(paths, settings->skews, "skew", 0, BXP_MAX_TAPS, made->skews, error) ||
        !read_each(paths, settings->phases_degrees, "phase", -360, 360, made->phases, error) ||
        !read_each(paths, settings->gains_db, "gain", -200, 200, paths->gains_db, error))
        return BXP_ERROR_INVALID;
    for (unsigned r = 0; r < paths->receivers; r++) {
        if (made->skews[r] != floor(made->skews[r]))
            return bxp_fail(error, BXP_ERROR_INVALID, "a skew is a whole number of samples, not %g",
                            made->skews[r]);
        if ((size_t)made->skews[r] + made->tap_count + BXP_MAX(made->multipath, 1) - 1 >
            BXP_MAX_TAPS)
            return bxp_fail(error, BXP_ERROR_LIMIT,
                            "taps, multipath and skew may span at most %d samples", BXP_MAX_TAPS);
    }
    return BXP_OK;
}

static double complex draw_tap(recipe *made, size_t delay)
{
    const double deviation = exp(-multipath_decay / 2 * (double)delay / (double)made->multipath);
    const double re = bxp_random_normal(&made->random);
    return deviation * (re + I * bxp_random_normal(&made->random));
}

static void trace_pair(recipe *made, unsigned receiver, bxp_cf32 entry, bxp_echoes *echoes)
{
    const double complex gain =
        (entry.re + I * entry.im) * cexp(I * made->phases[receiver] * M_PI / 180);
    const size_t draws = BXP_MAX(made->multipath, 1), length = draws + made->tap_count - 1;
    memset(made->response, 0, length * sizeof *made->response);
    for (size_t delay = 0; delay < draws; delay++) {
        const double complex path = made->multipath ? gain * draw_tap(made, delay) : gain;
        for (size_t i = 0; i < made->tap_count; i++)
            made->response[delay + i] += path * (made->taps[i].re + I * made->taps[i].im);
    }
    for (size_t delay = 0; delay < length; delay++) {
        const bxp_cf32 tap = {(float)creal(made->response[delay]),
                              (float)cimag(made->response[delay])};
        if (tap.re != 0 || tap.im != 0)
            echoes->paths[echoes->count++] = (bxp_echo){delay + (size_t)made->skews[receiver], tap};
    }
}

bxp_status bxp_paths_trace(bxp_paths *paths, const bxp_impairments_settings *settings,
                           double oversampling, bxp_pool *pool, bxp_error *error)
{
    const unsigned pairs = paths->senders * paths->receivers;
    recipe *made = bxp_pool_allocate(pool, 1, sizeof *made);
    paths->pairs = bxp_pool_allocate(pool, pairs, sizeof *paths->pairs);
    if (pool->failed)
        return bxp_fail_memory(error);
    const bxp_status status = read_recipe(paths, settings, made, error);
    if (status != BXP_OK)
        return status;
    double power = 0;
    for (unsigned pair = 0; pair < pairs; pair++) {
        trace_pair(made, pair / paths->senders, paths->matrix[pair], &paths->pairs[pair]);
        power += bxp_echoes_power(&paths->pairs[pair], oversampling) / paths->receivers;
    }
    if (!(power > 0 && isfinite(power)))
        return bxp_fail(error, BXP_ERROR_INVALID, "the taps and the matrix %s",
                        power == 0 ? "pass no signal" : "are too large together");
    for (bxp_echoes *pair = paths->pairs; pair < paths->pairs + pairs; pair++)
        for (bxp_echo *path = pair->paths; path < pair->paths + pair->count; path++)
            path->gain = (bxp_cf32){(float)(path->gain.re / sqrt(power)),
                                    (float)(path->gain.im / sqrt(power))};
    return BXP_OK;
}

static void apply_to_block(bxp_paths *paths, bxp_echoes *pairs, const bxp_cf32 *input, size_t count,
                           bxp_cf32 *output)
{
    bool heard = false;
    for (unsigned sender = 0; sender < paths->senders; sender++) {
        if (pairs[sender].count == 0)
            continue;
        bxp_echoes_apply(&pairs[sender], paths->kernels, input + sender, paths->senders, count,
                         heard ? paths->part : output);
        for (size_t i = 0; heard && i < count; i++)
            output[i] =
                (bxp_cf32){output[i].re + paths->part[i].re, output[i].im + paths->part[i].im};
        heard = true;
    }
    if (!heard)
        memset(output, 0, count * sizeof *output);
}

void bxp_paths_apply(bxp_paths *paths, unsigned receiver, const bxp_cf32 *input, size_t count,
                     bxp_cf32 *output)
{
    for (size_t done = 0; done < count; done += BXP_ECHO_BLOCK)
        apply_to_block(paths, paths->pairs + receiver * paths->senders,
                       input + done * paths->senders, BXP_MIN(count - done, BXP_ECHO_BLOCK),
                       output + done);
}
