#include "core/sized.h"

#include <string.h>

#include "core/error.h"
#include "core/memory.h"

enum { LARGEST_SETTINGS = 4096 }; /* bytes; a larger size is an uninitialised one */

void bxp_give_results(void *theirs, size_t their_size, const void *ours, size_t our_size)
{
    memset(theirs, 0, their_size);
    memcpy(theirs, ours, BXP_MIN(their_size, our_size));
}

void bxp_give_defaults(void *theirs, size_t their_size, const void *ours, size_t our_size)
{
    bxp_give_results(theirs, their_size, ours, our_size);
    if (their_size >= sizeof their_size)
        memcpy(theirs, &their_size, sizeof their_size);
}

bxp_status bxp_take_settings(void *ours, size_t our_size, const void *theirs, bxp_error *error)
{
    if (!theirs)
        return BXP_OK;
    size_t their_size;
    memcpy(&their_size, theirs, sizeof their_size);
    if (their_size <= sizeof their_size || their_size > LARGEST_SETTINGS)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the settings' size is %zu: fill them with their _defaults function first",
                        their_size);
    memcpy(ours, theirs, BXP_MIN(their_size, our_size));
    memcpy(ours, &our_size, sizeof our_size);
    return BXP_OK;
}
