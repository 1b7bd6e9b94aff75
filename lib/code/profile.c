#include "code/profile.h"

#include <math.h>

#include "core/memory.h"

/* Printed tables are rounded, so their fractions miss 1 by a little. */
static const double SUM_TOLERANCE = 0.01;

static void skip_spaces(const char **text)
{
    while (**text == ' ')
        ++*text;
}

static bool scan_term(const char **text, double *degree, double *fraction)
{
    *fraction = 1;
    if (!bxp_scan_number(text, degree))
        return false;
    skip_spaces(text);
    if (**text == ':') {
        ++*text;
        if (!bxp_scan_number(text, fraction))
            return false;
        skip_spaces(text);
    }
    return **text == '+' || !**text;
}

/* False if the degree is there already. */
static bool insert_term(bxp_profile *profile, uint32_t degree, double fraction)
{
    uint32_t at = profile->count++;
    for (; at > 0 && profile->degree[at - 1] > degree; at--) {
        profile->degree[at] = profile->degree[at - 1];
        profile->fraction[at] = profile->fraction[at - 1];
    }
    profile->degree[at] = degree;
    profile->fraction[at] = fraction;
    return at == 0 || profile->degree[at - 1] != degree;
}

/* Gives the sum that the fractions had. */
static double normalise(bxp_profile *profile)
{
    double sum = 0;
    for (uint32_t i = 0; i < profile->count; i++)
        sum += profile->fraction[i];
    for (uint32_t i = 0; sum > 0 && i < profile->count; i++)
        profile->fraction[i] /= sum;
    return sum;
}

void bxp_profile_read(bxp_profile *profile, bxp_spec *spec, const char *key, uint32_t least)
{
    bxp_spec_require(spec, key);
    const char *const whole = bxp_spec_text(spec, key, ""), *text = whole;
    profile->count = 0;
    do {
        double degree, fraction;
        if (!scan_term(&text, &degree, &fraction))
            bxp_spec_reject(spec, "%s must be a degree or a list like 2:0.4+3:0.6, not '%.60s'",
                            key, whole);
        else if (degree < least || degree > BXP_PROFILE_MAX_DEGREE || degree != floor(degree))
            bxp_spec_reject(spec, "a degree of %s must be a whole number from %u to %d, not %g",
                            key, least, BXP_PROFILE_MAX_DEGREE, degree);
        else if (fraction < 0 || fraction > 1)
            bxp_spec_reject(spec, "a fraction of %s must be from 0 to 1, not %g", key, fraction);
        else if (profile->count == BXP_PROFILE_MAX_TERMS)
            bxp_spec_reject(spec, "%s may have at most %d degrees", key, BXP_PROFILE_MAX_TERMS);
        else if (!insert_term(profile, (uint32_t)degree, fraction))
            bxp_spec_reject(spec, "%s gives degree %g twice", key, degree);
    } while (spec->fault.status == BXP_OK && *text++ == '+');

    const double sum = normalise(profile);
    if (fabs(sum - 1) > SUM_TOLERANCE)
        bxp_spec_reject(spec, "the fractions of %s must add up to 1, not %g", key, sum);
    if (spec->fault.status != BXP_OK)
        *profile = bxp_regular_profile(1);
}

void bxp_profile_from_edge_fractions(bxp_profile *profile)
{
    for (uint32_t i = 0; i < profile->count; i++)
        profile->fraction[i] /= profile->degree[i];
    normalise(profile);
}

double bxp_profile_mean(const bxp_profile *profile)
{
    double mean = 0;
    for (uint32_t i = 0; i < profile->count; i++)
        mean += profile->degree[i] * profile->fraction[i];
    return mean;
}

void bxp_profile_assign(const bxp_profile *profile, uint32_t *degrees, uint32_t count)
{
    double share = 0;
    for (uint32_t term = 0, node = 0; term < profile->count; term++) {
        share += profile->fraction[term];
        const uint32_t end = term + 1 == profile->count ? count : (uint32_t)round(share * count);
        for (; node < BXP_MIN(end, count); node++)
            degrees[node] = profile->degree[term];
    }
}
