/* The link that the modem runs for a mode. */
#include <string.h>
#include <strings.h>

#include "core/error.h"
#include "core/sized.h"
#include "radio/stream/modes.h"

/* No waveform promises a differential payload its phase. The detector allows for as much phase
 * noise as the constellation can bear. */
const char *bxp_air_detector(const char *modulation)
{
    if (!bxp_is_differential(modulation))
        return NULL;
    const bool is_dense =
        strcasecmp(modulation, "de-bpsk") != 0 && strcasecmp(modulation, "de-qpsk") != 0;
    return is_dense ? "markov:phase-noise=3" : "markov:phase-noise=10";
}

/* With two streams of 16-QAM, APP is half of the receiver's work. A strong frame needs one rough
 * pass, and a weak one gets exact passes after it. */
const char *bxp_mode_detector(const bxp_air_mode *mode, const bxp_link_settings *settings)
{
    const bool has_usual_schedule = !settings->detector_passes && !settings->detector_period;
    const bool is_costly =
        strcmp(mode->mode.antennas, "2x2") == 0 && strcmp(mode->mode.modulation, "16qam") == 0;
    return has_usual_schedule && is_costly ? "app:first=max-log" : NULL;
}

bxp_status bxp_mode_apply(const char *name, bxp_link_settings *link, bxp_error *error)
{
    bxp_link_settings ours;
    bxp_link_defaults(&ours, sizeof ours);
    unsigned transmit, receive;
    if (bxp_take_settings(&ours, sizeof ours, link, error) ||
        bxp_antennas_parse(ours.antennas, &transmit, &receive, error))
        return BXP_ERROR_INVALID;
    const bxp_air_mode *mode = bxp_mode_named(name, ours.antennas ? transmit : 0, error);
    if (!mode)
        return BXP_ERROR_INVALID;
    if (ours.code || ours.modulation || ours.interleaver || ours.stbc)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the mode '%s' sets the code, modulation, interleaver and space-time code: "
                        "give it or them",
                        mode->mode.name);
    ours.code = mode->mode.code;
    ours.modulation = mode->mode.modulation;
    ours.stbc = mode->mode.stbc;
    if (!ours.antennas)
        ours.antennas = mode->mode.antennas;
    if (!ours.detector && !ours.custom_detector) {
        const char *own = bxp_mode_detector(mode, &ours);
        ours.detector = own ? own : bxp_air_detector(ours.modulation);
    }
    bxp_give_defaults(link, link->size, &ours, sizeof ours);
    return BXP_OK;
}
