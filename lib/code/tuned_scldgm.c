/* The tuned quasi-cyclic SCLDGM family: a circulant size and a profile for each length and rate. */
#include "code/layered.h"
#include "core/error.h"
#include "core/memory.h"

enum { OUTER_DEGREE = 3, LEAST_OUTER_ROWS = 4, PARITY_ROWS_PER_OUTER_ROW = 32 };

static uint32_t circulant_size(uint32_t parity_bits)
{
    uint32_t z = 64;
    while (z > 1 && parity_bits / z < 16)
        z /= 2;
    return z;
}

bxp_code *bxp_tuned_scldgm(uint32_t k, uint32_t n, uint64_t seed, bxp_error *error)
{
    const uint32_t z = circulant_size(n - k), rows = bxp_divide_up(n - k, z);
    const uint32_t outer_rows = BXP_MAX(LEAST_OUTER_ROWS, rows / PARITY_ROWS_PER_OUTER_ROW);
    if (rows < 2 * outer_rows) {
        bxp_fail(error, BXP_ERROR_INVALID, "a tuned SCLDGM code needs %u parity bits, not %u",
                 2 * outer_rows, n - k);
        return NULL;
    }
    const uint32_t inner_rows = rows - outer_rows;
    const uint32_t d2 = n >= 3 * k ? 9 : 2 * n > 3 * k ? 6 : 3;
    const uint32_t dp = BXP_MIN(30, inner_rows / outer_rows);

    bxp_layered_design design = {
        .k = k, .n = n, .z = z, .layer_count = 2, .even_groups = true, .seed = seed};
    design.layers[0].rows = outer_rows;
    design.layers[0].degrees[0] = bxp_regular_profile(OUTER_DEGREE);
    design.layers[1].degrees[0] = bxp_regular_profile(BXP_MIN(d2, inner_rows));
    design.layers[1].degrees[1] = bxp_regular_profile(dp);
    return bxp_layered_code(&design, error);
}
