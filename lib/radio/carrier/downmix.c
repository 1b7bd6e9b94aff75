#include "radio/carrier/downmix.h"

enum { RUN = 512 }; /* samples that share one mean, and one exact phasor */

static const float step_in_variances = 16; /* between a run's mean and those before it */
static const float loudest_lead = 3; /* so that what came before the frame cannot drown its start */

/* An offset from the frame's DC, on the frame's scale. */
typedef struct estimate {
    float complex value;
    float variance;
} estimate;

/* The last run overlaps the one before, to be as long. */
static estimate mean_of_run(const bxp_intake *intake, const bxp_acquisition *frame, size_t first,
                            size_t count)
{
    const int64_t position = frame->start + (int64_t)BXP_MIN(first + RUN, count) - RUN;
    float power;
    const float complex mean =
        intake->dsp->moments(bxp_intake_at(intake, position), RUN, &frame->level, &power);
    /* The signal fills half the band, so half as many samples are independent. */
    return (estimate){mean, BXP_MAX(power - bxp_power(mean), 1e-6F * power + 1e-20F) * 2 / RUN};
}

/* Gives the DC offset removed. */
static float complex mix(const bxp_intake *intake, const bxp_acquisition *frame,
                         float complex offset, ptrdiff_t first, ptrdiff_t end, bxp_planar output)
{
    bxp_mixer level = frame->level;
    level.dc += offset * (1 / level.scale);
    for (; first < end; first += RUN)
        bxp_intake_mix(intake, frame->start + first, (size_t)BXP_MIN(RUN, end - first), level,
                       frame->turn, frame->start, bxp_planar_from(output, first));
    return level.dc;
}

/* Means are pooled by their precision, so that a loud part leaves no offset in a quiet one, and
 * afresh wherever the offset steps. */
float complex bxp_downmix(const bxp_intake *intake, const bxp_acquisition *frame, float dc_variance,
                          size_t count, bxp_planar output)
{
    estimate pooled = {0, dc_variance};
    ptrdiff_t unmixed = -BXP_DOWNMIX_LEAD;
    for (size_t first = 0; first < count; first += RUN) {
        const estimate run = mean_of_run(intake, frame, first, count);
        const float variance = pooled.variance + run.variance;
        if (bxp_power(run.value - pooled.value) > step_in_variances * variance) {
            mix(intake, frame, pooled.value, unmixed, (ptrdiff_t)first, output);
            unmixed = (ptrdiff_t)first;
            pooled = run;
        } else {
            const float share = pooled.variance / variance;
            pooled =
                (estimate){pooled.value + share * (run.value - pooled.value), share * run.variance};
        }
    }
    const float complex dc = mix(intake, frame, pooled.value, unmixed, (ptrdiff_t)count, output);
    bxp_planar_limit(bxp_planar_from(output, -BXP_DOWNMIX_LEAD), BXP_DOWNMIX_LEAD, loudest_lead);
    return dc;
}
