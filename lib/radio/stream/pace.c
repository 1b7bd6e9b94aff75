#include "radio/stream/pace.h"

#include <math.h>

#include "core/memory.h"

enum { LEAST_LIMIT = 6 };

static const double behind = 0.25, caught_up = 0.0625, halving_step = 0.125;
static const float headroom = 1.5F, forgetting = 0.125F;

void bxp_pace_set_backlog(bxp_pace *pace, double backlog)
{
    if (backlog >= behind)
        pace->halvings = 1 + (unsigned)((fmin(backlog, 1) - behind) / halving_step);
    else
        pace->halvings = pace->halvings > 0 && backlog > caught_up;
}

void bxp_pace_note_success(bxp_pace *pace, unsigned iterations)
{
    pace->usual += (pace->usual > 0 ? forgetting : 1) * ((float)iterations - pace->usual);
}

unsigned bxp_pace_limit(const bxp_pace *pace)
{
    const unsigned least = BXP_MAX((unsigned)ceilf(headroom * pace->usual), LEAST_LIMIT);
    return BXP_MIN(BXP_MAX(pace->full >> pace->halvings, least), pace->full);
}
