#include "channel/echoes.h"

#include <math.h>
#include <string.h>

#include "core/error.h"
#include "core/memory.h"
#include "core/spec.h"

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " \t\r\n");
}

/* A signed number, an imaginary one, or "j" alone. */
static bool scan_term(const char **text, double *value, bool *imaginary)
{
    const double sign = **text == '-' ? -1 : 1;
    const char *next = skip_spaces(*text + (**text == '-' || **text == '+'));
    *value = 1;
    if (*next != 'j' && *next != 'i' && !bxp_scan_number(&next, value))
        return false;
    *value *= sign;
    *imaginary = *next == 'j' || *next == 'i';
    *text = skip_spaces(next + *imaginary);
    return fabs(*value) <= 1e30;
}

/* Python prints complex numbers in brackets, so those are allowed. */
static bool scan_tap(const char **text, bxp_cf32 *tap)
{
    *text = skip_spaces(*text);
    const bool bracketed = **text == '(';
    *text += bracketed;
    double first, second = 0;
    bool imaginary;
    if (!scan_term(text, &first, &imaginary))
        return false;
    *tap = imaginary ? (bxp_cf32){0, (float)first} : (bxp_cf32){(float)first, 0};
    if (!imaginary && (**text == '+' || **text == '-')) {
        if (!scan_term(text, &second, &imaginary) || !imaginary)
            return false;
        tap->im = (float)second;
    }
    if (bracketed && **text != ')')
        return false;
    *text = skip_spaces(*text + bracketed);
    return **text == ',' || !**text;
}

static bxp_status read_taps(bxp_echoes *echoes, const char *text, bxp_error *error)
{
    for (size_t delay = 0;; delay++, text++) {
        const char *start = text;
        bxp_cf32 tap;
        if (delay == BXP_MAX_TAPS)
            return bxp_fail(error, BXP_ERROR_LIMIT, "there may be at most %d taps", BXP_MAX_TAPS);
        if (!scan_tap(&text, &tap))
            return bxp_fail(error, BXP_ERROR_INVALID,
                            "taps must be numbers such as 1,0,0.3-0.2j, but tap %zu is '%.*s'",
                            delay + 1, (int)BXP_MIN(strcspn(start, ","), 60), start);
        if (tap.re != 0 || tap.im != 0)
            echoes->paths[echoes->count++] = (bxp_echo){delay, tap};
        if (!*text)
            return BXP_OK;
    }
}

/* Such a signal's autocorrelation is sinc(lag / samples_per_symbol). */
static double power_gain(const bxp_echoes *echoes, double samples_per_symbol)
{
    double power = 0;
    for (const bxp_echo *a = echoes->paths; a < echoes->paths + echoes->count; a++) {
        for (const bxp_echo *b = echoes->paths; b <= a; b++) {
            const double angle = M_PI * (double)(a->delay - b->delay) / samples_per_symbol;
            power += ((double)a->gain.re * b->gain.re + (double)a->gain.im * b->gain.im) *
                     (a == b ? 1 : 2 * sin(angle) / angle);
        }
    }
    return power;
}

bxp_status bxp_echoes_init(bxp_echoes *echoes, const char *taps, double samples_per_symbol,
                           bxp_error *error)
{
    if (!taps || !*skip_spaces(taps))
        return BXP_OK;
    const bxp_status status = read_taps(echoes, taps, error);
    if (status != BXP_OK)
        return status;
    const double power = power_gain(echoes, samples_per_symbol);
    if (!(power > 0))
        return bxp_fail(error, BXP_ERROR_INVALID, "the taps '%.60s' pass no signal", taps);
    for (bxp_echo *path = echoes->paths; path < echoes->paths + echoes->count; path++)
        path->gain =
            (bxp_cf32){(float)(path->gain.re / sqrt(power)), (float)(path->gain.im / sqrt(power))};
    echoes->kernels = bxp_channel_kernels_best();
    return BXP_OK;
}

void bxp_echoes_apply(bxp_echoes *echoes, const bxp_cf32 *input, size_t count, bxp_cf32 *output)
{
    if (!echoes->count) {
        memcpy(output, input, count * sizeof *input);
        return;
    }
    const size_t history = echoes->paths[echoes->count - 1].delay;
    for (size_t done = 0; done < count; done += BXP_ECHO_BLOCK) {
        const size_t block = BXP_MIN(count - done, BXP_ECHO_BLOCK);
        memcpy(echoes->input + history, input + done, block * sizeof *input);
        echoes->kernels->add_echoes(echoes->paths, echoes->count, echoes->input + history, block,
                                    output + done);
        memmove(echoes->input, echoes->input + block, history * sizeof *input);
    }
}
