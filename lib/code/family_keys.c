/* Spec keys that several families share. */
#include <math.h>

#include "code/families.h"

uint32_t bxp_read_circulant_size(bxp_spec *spec)
{
    return bxp_spec_integer(spec, "z", 1, 1, BXP_CODE_MAX_Z);
}

uint64_t bxp_read_seed(bxp_spec *spec)
{
    return bxp_spec_integer(spec, "seed", 0, 0, INT64_MAX);
}

double bxp_read_rate(bxp_spec *spec, const char *key, double fallback)
{
    return bxp_spec_number(spec, key, fallback, 0.001, 0.9999);
}

uint32_t bxp_read_length(bxp_spec *spec, uint32_t k)
{
    const uint32_t n = bxp_spec_integer(spec, "n", 0, k + 1, BXP_CODE_MAX_VARIABLES);
    const double rate = bxp_read_rate(spec, "rate", 0);
    if (rate == 0)
        return n;
    const double length = round(k / rate);
    if (n != 0 && n != length)
        bxp_spec_reject(spec, "k = %u at rate %g gives n = %.0f, not %u", k, rate, length, n);
    else if (length <= k || length > BXP_CODE_MAX_VARIABLES)
        bxp_spec_reject(spec,
                        "k = %u at rate %g gives n = %.0f, which must be above k and at most %d", k,
                        rate, length, BXP_CODE_MAX_VARIABLES);
    return spec->fault.status == BXP_OK ? (uint32_t)length : 0;
}

int bxp_read_listed_number(bxp_spec *spec, const char *key, const char *const *names)
{
    bxp_spec_require(spec, key);
    const char *text = bxp_spec_text(spec, key, "");
    double value, listed;
    if (bxp_scan_number(&text, &value) && !*text) {
        for (int i = 0; names[i]; i++) {
            const char *name = names[i];
            if (bxp_scan_number(&name, &listed) && fabs(listed - value) < BXP_RATE_TOLERANCE)
                return i;
        }
    }
    return bxp_spec_choice(spec, key, 0, names);
}
