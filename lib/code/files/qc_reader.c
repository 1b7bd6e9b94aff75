/* AFF3CT's .qc format: a line of shifts for each block row, then perhaps a line of flags that says
 * which block columns are sent. We also take a sum of circulants, written 0+7. */
#include <stdlib.h>

#include "code/files/matrix_file.h"
#include "core/error.h"
#include "core/memory.h"

enum { ZERO_BLOCK = -1 };

static bool add_shift(bxp_scanner *scanner, bxp_matrix *matrix, uint32_t row, uint32_t column,
                      int64_t shift, size_t first_term)
{
    if (shift < 0)
        return bxp_scanner_reject(
            scanner, "entry %u must be a shift from 0, or -1 for a zero block, not %lld",
            column + 1, (long long)shift);
    shift %= matrix->z;
    for (size_t term = first_term; term < matrix->count; term++)
        if (matrix->entries[term].circulant.shift == shift)
            return bxp_scanner_reject(scanner, "entry %u has the shift %lld twice", column + 1,
                                      (long long)shift);
    bxp_matrix_add(matrix, row, column, (uint32_t)shift);
    return bxp_scanner_check_size(scanner, 0, 0, (uint64_t)matrix->count * matrix->z);
}

static bool read_row(bxp_scanner *scanner, bxp_matrix *matrix, uint32_t row)
{
    if (!bxp_scanner_start_item(scanner))
        return bxp_scanner_reject(scanner, "the file ends after %u of its %u block rows", row,
                                  matrix->rows);
    uint32_t column = 0;
    for (int64_t shift; bxp_scanner_number(scanner, &shift); column++) {
        const size_t first_term = matrix->count;
        bool more = shift != ZERO_BLOCK;
        while (more && add_shift(scanner, matrix, row, column, shift, first_term)) {
            more = bxp_scanner_take(scanner, '+');
            if (more && !bxp_scanner_number(scanner, &shift))
                return bxp_scanner_reject(scanner, "entry %u ends with a +", column + 1);
        }
    }
    if (column != matrix->columns)
        bxp_scanner_reject(scanner, "a block row must have %u entries, not %u", matrix->columns,
                           column);
    return scanner->fault.status == BXP_OK;
}

static bool read_flags(bxp_scanner *scanner, const bxp_matrix *matrix, bool *punctured)
{
    if (!bxp_scanner_start_item(scanner))
        return true;
    uint32_t column = 0;
    int64_t flag;
    while (column < matrix->columns && bxp_scanner_number(scanner, &flag) &&
           (flag == 0 || flag == 1))
        punctured[column++] = flag == 0;
    if (column < matrix->columns || bxp_scanner_number(scanner, &flag))
        return bxp_scanner_reject(scanner,
                                  "after the %u block rows there may only be a line of %u "
                                  "puncturing flags, each 0 or 1",
                                  matrix->rows, matrix->columns);
    if (bxp_scanner_start_item(scanner))
        bxp_scanner_reject(scanner, "there is more after the puncturing flags");
    return scanner->fault.status == BXP_OK;
}

bxp_code *bxp_read_qc(bxp_scanner *scanner, const int64_t *header)
{
    const int64_t columns = header[0], rows = header[1], z = header[2];
    if (z > BXP_CODE_MAX_Z) {
        bxp_scanner_reject(scanner, "z must be at most %d, not %lld", BXP_CODE_MAX_Z, (long long)z);
        return NULL;
    }
    if (!bxp_scanner_check_size(scanner, columns * z, rows * z, 0))
        return NULL;
    bxp_matrix matrix;
    bxp_matrix_start(&matrix, z, rows, columns);
    bool *punctured = bxp_allocate(columns, sizeof *punctured);
    if (!punctured) {
        bxp_fail_memory(&scanner->fault);
        return NULL;
    }
    bool good = true;
    for (uint32_t row = 0; good && row < rows; row++)
        good = read_row(scanner, &matrix, row);
    good = good && read_flags(scanner, &matrix, punctured);
    bxp_code *code = good ? bxp_code_assemble(&matrix, &scanner->fault) : NULL;
    if (code) {
        code->n = 0;
        for (uint32_t variable = 0; variable < code->graph.variables; variable++)
            if (!punctured[variable / z])
                code->sent[code->n++] = variable;
    }
    bxp_matrix_free(&matrix);
    free(punctured);
    return code;
}
