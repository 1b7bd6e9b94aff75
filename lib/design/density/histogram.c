#include "design/density/histogram.h"

#include <math.h>
#include <string.h>

#include "core/error.h"
#include "core/random.h"
#include "link/link.h"

enum { FRAMES = 64 };

static const char STAND_IN_CODE[] = "ldgm:k=8192,rate=1/2,dv=1"; /* it only sets a frame's length */

bxp_status bxp_histogram_init(bxp_histogram *histogram, const bxp_link_settings *link,
                              const char *channel, bxp_pool *pool, bxp_error *error)
{
    bxp_link_settings settings = *link;
    settings.code = STAND_IN_CODE;
    settings.batch = settings.iterations = 1;
    const bxp_link *made = histogram->link = bxp_link_create(&settings, error);
    if (!made)
        return BXP_ERROR_INVALID;
    histogram->channel = bxp_link_create_channel(made, channel, 1, error);
    if (!histogram->channel)
        return BXP_ERROR_INVALID;
    histogram->bits = bxp_pool_allocate(pool, made->places, 1);
    histogram->llrs = bxp_pool_allocate(pool, made->places, sizeof(float));
    histogram->symbols =
        bxp_pool_allocate(pool, made->vectors * made->modulator->antennas, sizeof(bxp_cf32));
    return pool->failed ? bxp_fail_memory(error) : BXP_OK;
}

void bxp_histogram_release(bxp_histogram *histogram)
{
    bxp_link_destroy(histogram->link);
    bxp_channel_destroy(histogram->channel);
}

bxp_status bxp_histogram_measure(bxp_histogram *histogram, double snr, double mismatch,
                                 bxp_grid *grid, bxp_error *error)
{
    const bxp_link *link = histogram->link;
    const bxp_modulator *modulator = link->modulator;
    const double places = (double)link->places, top = grid->levels - 1;
    const double n0 = bxp_channel_energy(histogram->channel) * (double)link->vectors / places / snr;
    memset(grid->pmf - grid->levels, 0, 2 * grid->levels * sizeof(double));
    bxp_random random = bxp_random_seeded(1, UINT64_MAX);
    bxp_channel_seek(histogram->channel, 0);
    for (int frame = 0; frame < FRAMES; frame++) {
        bxp_random_bits(&random, histogram->bits, link->places);
        modulator->kind->map(modulator, histogram->bits, link->places / modulator->block_bits,
                             histogram->symbols);
        bxp_observation seen = *bxp_channel_pass(histogram->channel, histogram->symbols, n0);
        seen.n0 = (float)(seen.n0 / mismatch);
        const bxp_status status = bxp_detector_load(link->detectors[0], &seen, error);
        if (status != BXP_OK)
            return status;
        bxp_detector_run(link->detectors[0], NULL, histogram->llrs);
        for (size_t i = 0; i < link->places; i++) {
            const double level = (1 - 2 * histogram->bits[i]) * histogram->llrs[i] / grid->step;
            grid->pmf[(int)(BXP_MAX(BXP_MIN(level, top), -top) + top + 0.5) - (int)top] +=
                1 / (places * FRAMES);
        }
    }
    return BXP_OK;
}
