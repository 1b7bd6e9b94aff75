/* The twelve LDPC codes of IEEE 802.11n. */
#include "code/families.h"
#include "code/matrix.h"
#include "code/standards/tables.h"

bxp_code *bxp_build_wifi(bxp_spec *spec, bxp_error *error)
{
    static const char *const lengths[] = {"648", "1296", "1944", NULL};
    static const char *const rates[] = {"1/2", "2/3", "3/4", "5/6", NULL};
    static const uint32_t rows[] = {12, 8, 6, 4};
    const int length = bxp_read_listed_number(spec, "n", lengths);
    const int rate = bxp_read_listed_number(spec, "rate", rates);
    if (bxp_spec_finish(spec, error))
        return NULL;

    bxp_matrix matrix;
    bxp_matrix_start(&matrix, 27 * (length + 1), rows[rate], BXP_WIFI_COLUMNS);
    for (uint32_t row = 0; row < matrix.rows; row++) {
        const int8_t *shifts = bxp_wifi_shifts[length][rate][row];
        for (uint32_t column = 0; column < matrix.columns; column++)
            if (shifts[column] >= 0)
                bxp_matrix_add(&matrix, row, column, (uint32_t)shifts[column]);
    }
    return bxp_code_assemble(&matrix, error);
}
