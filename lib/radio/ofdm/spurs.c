#include "radio/ofdm/spurs.h"

#include <math.h>

enum { REACH = 2, FLOOR_ROUNDS = 3 }; /* the first in subcarriers, on each side */

/* Over the floor. White noise passes the first in about 1 head in 30000, so it costs nothing where
 * there is no spur. The second, which it passes on 1 subcarrier in 200, takes in a spur's skirts.
 */
static const float surely_high = 3.2F, likely_high = 1.8F;

/* One slot's scatter has only three degrees of freedom, so its neighbours' is taken too. */
static void average_neighbours(const bxp_ofdm_layout *layout, const float *scatter, float *means)
{
    float values[BXP_OFDM_SIZE] = {0}, used[BXP_OFDM_SIZE] = {0};
    for (size_t slot = 0; slot < BXP_OFDM_USED; slot++) {
        values[BXP_OFDM_SIZE / 2 + layout->subcarriers[slot]] = scatter[slot];
        used[BXP_OFDM_SIZE / 2 + layout->subcarriers[slot]] = 1;
    }
    for (size_t slot = 0; slot < BXP_OFDM_USED; slot++) {
        const int centre = BXP_OFDM_SIZE / 2 + layout->subcarriers[slot];
        float sum = 0, count = 0;
        for (int i = -REACH; i <= REACH; i++)
            sum += values[centre + i], count += used[centre + i];
        means[slot] = sum / count;
    }
}

/* The mean of those that are not high. */
static float floor_of(const float *means)
{
    float floor = INFINITY;
    for (int round = 0; round < FLOOR_ROUNDS; round++) {
        float sum = 0, count = 0;
        for (size_t slot = 0; slot < BXP_OFDM_USED; slot++)
            if (means[slot] <= likely_high * floor)
                sum += means[slot], count++;
        floor = sum / count;
    }
    return floor;
}

void bxp_ofdm_spurs_find(bxp_ofdm_spurs *spurs, const bxp_ofdm_layout *layout, const float *scatter,
                         float least)
{
    float means[BXP_OFDM_USED];
    average_neighbours(layout, scatter, means);
    const float floor = floor_of(means) + least;
    spurs->found = false;
    for (size_t slot = 0; slot < BXP_OFDM_USED; slot++)
        spurs->found |= means[slot] > surely_high * floor;
    for (size_t slot = 0; spurs->found && slot < BXP_OFDM_SLOTS; slot++) {
        const bool is_high = slot < BXP_OFDM_USED && means[slot] > likely_high * floor;
        spurs->weights[slot] = is_high ? sqrtf(floor / BXP_MAX(means[slot], scatter[slot])) : 1;
    }
}
