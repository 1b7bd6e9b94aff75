#include "core/antennas.h"

#include <ctype.h>
#include <stdlib.h>

#include "core/error.h"

bxp_status bxp_antennas_check(unsigned long transmit, unsigned long receive, bxp_error *error)
{
    if (transmit >= 1 && transmit <= BXP_MAX_ANTENNAS && receive >= 1 &&
        receive <= BXP_MAX_ANTENNAS)
        return BXP_OK;
    return bxp_fail(error, transmit && receive ? BXP_ERROR_LIMIT : BXP_ERROR_INVALID,
                    "antennas must number 1 to %d on each side, not %lux%lu", BXP_MAX_ANTENNAS,
                    transmit, receive);
}

bxp_status bxp_antennas_parse(const char *text, unsigned *transmit, unsigned *receive,
                              bxp_error *error)
{
    text = text ? text : "1x1";
    char *end;
    const unsigned long first = strtoul(text, &end, 10);
    const bool paired = isdigit((unsigned char)*text) && (*end == 'x' || *end == 'X') &&
                        isdigit((unsigned char)end[1]);
    const unsigned long second = paired ? strtoul(end + 1, &end, 10) : 0;
    if (!paired || *end)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "antennas must be transmit x receive, such as 2x2, not '%.60s'", text);
    *transmit = (unsigned)first;
    *receive = (unsigned)second;
    return bxp_antennas_check(first, second, error);
}
