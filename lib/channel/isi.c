/* Intersymbol interference: y[k] = sum h[i] s[k - i] + n[k], with silence before the frame and no
 * tail after it. */
#include <math.h>
#include <string.h>

#include "channel/channel.h"
#include "channel/traits.h"
#include "core/cf32.h"

static const double LARGEST_GAIN = 100, SMALLEST_GAIN = 1e-6;

/* Adds 0.5, -2j, +j or the like, and moves `*text` past it. */
static bool scan_term(const char **text, double tap[2])
{
    double value = **text == '-' ? -1 : 1;
    const char *unsigned_part = *text + (**text == '-' || **text == '+');
    if (*unsigned_part == 'j')
        *text = unsigned_part;
    else if (!bxp_scan_number(text, &value))
        return false;
    const bool imaginary = **text == 'j';
    *text += imaginary;
    tap[imaginary] += value;
    return true;
}

/* One term, or two in brackets. */
static bool scan_tap(const char **text, double tap[2])
{
    const bool negated = strncmp(*text, "-(", 2) == 0;
    if ((*text)[negated] != '(')
        return scan_term(text, tap);
    *text += 1 + negated;
    if (!scan_term(text, tap) || ((**text == '+' || **text == '-') && !scan_term(text, tap)) ||
        **text != ')')
        return false;
    ++*text;
    if (negated)
        tap[0] = -tap[0], tap[1] = -tap[1];
    return true;
}

/* Gives their number, or 0. A sign parts them. */
static size_t scan_taps(bxp_spec *spec, const char *list, double taps[][2])
{
    const char *text = list;
    for (size_t count = 0; count < BXP_MAX_TAPS; count++) {
        text += *text == '+';
        if (!scan_tap(&text, taps[count]) || (*text && *text != '+' && *text != '-')) {
            bxp_spec_reject(
                spec, "give taps such as isi:1+2-1 or isi:1+(0.3-0.4j)+0.2j, not '%.60s'", list);
            return 0;
        }
        if (!*text)
            return count + 1;
    }
    bxp_spec_reject(spec, "it takes at most %d taps", BXP_MAX_TAPS);
    return 0;
}

bool bxp_read_isi_traits(bxp_spec *spec, bxp_channel_traits *traits)
{
    static const char *const scales[] = {"unit", "none", NULL};
    if (strcmp(spec->name, bxp_isi_channel.name) != 0)
        return false;
    double taps[BXP_MAX_TAPS][2] = {{0}}, gain = 0;
    const size_t count = scan_taps(spec, bxp_spec_text(spec, BXP_SPEC_BARE, ""), taps);
    const bool as_given = bxp_spec_choice(spec, "scale", false, scales);
    for (size_t i = 0; i < count; i++)
        gain = hypot(gain, hypot(taps[i][0], taps[i][1]));
    if (gain == 0 || isinf(gain))
        bxp_spec_reject(spec, "the taps' energy must be finite and above 0");
    else if (as_given && (gain < SMALLEST_GAIN || gain > LARGEST_GAIN))
        bxp_spec_reject(spec, "with scale=none the taps' norm must be from %g to %g, not %g",
                        SMALLEST_GAIN, LARGEST_GAIN, gain);
    traits->memory = BXP_MEMORY_ISI;
    for (size_t i = 0; i < count && spec->fault.status == BXP_OK; i++) {
        const double divisor = as_given ? 1 : gain;
        traits->taps[i] = (bxp_cf32){(float)(taps[i][0] / divisor), (float)(taps[i][1] / divisor)};
        if (taps[i][0] != 0 || taps[i][1] != 0)
            traits->tap_count = i + 1;
    }
    return true;
}

static void init(bxp_channel *channel, bxp_spec *spec)
{
    bxp_channel_require_single_antennas(channel, spec);
    bxp_channel_traits *traits = channel->state =
        bxp_pool_allocate(&channel->pool, 1, sizeof *traits);
    if (!traits)
        return;
    bxp_read_isi_traits(spec, traits);
    for (const bxp_cf32 *tap = traits->taps; tap < traits->taps + traits->tap_count; tap++)
        channel->energy += (double)tap->re * tap->re + (double)tap->im * tap->im;
}

static void pass(bxp_channel *channel, const bxp_cf32 *symbols, double n0)
{
    const bxp_channel_traits *traits = channel->state;
    bxp_cf32 *samples = channel->samples;
    bxp_noise_add(&channel->noise, NULL, channel->vectors, n0, samples);
    for (size_t delay = 0; delay < traits->tap_count; delay++)
        for (size_t i = delay; i < channel->vectors; i++) {
            const bxp_cf32 echo = bxp_product(traits->taps[delay], symbols[i - delay]);
            samples[i] = (bxp_cf32){samples[i].re + echo.re, samples[i].im + echo.im};
        }
}

const bxp_channel_kind bxp_isi_channel = {"isi", init, pass};
