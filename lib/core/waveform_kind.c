#include "core/waveform_kind.h"

#include <strings.h>

#include "core/error.h"

bxp_status bxp_waveform_parse(const char *name, bool several_antennas, bxp_waveform_kind *kind,
                              bxp_error *error)
{
    if (!name || !*name)
        *kind = several_antennas ? BXP_WAVEFORM_OFDM : BXP_WAVEFORM_UNSAID;
    else if (strcasecmp(name, "ofdm") == 0)
        *kind = BXP_WAVEFORM_OFDM;
    else if (strcasecmp(name, "single-carrier") == 0)
        *kind = BXP_WAVEFORM_SINGLE_CARRIER;
    else
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the waveform must be single-carrier or ofdm, not '%.200s'", name);
    return BXP_OK;
}
