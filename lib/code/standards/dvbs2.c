/* The LDPC codes of DVB-S2 (ETSI EN 302 307-1). With q block rows, check and parity bit r + q i
 * become number i of block r, which makes the matrix quasi-cyclic. */
#include "code/families.h"
#include "code/matrix.h"
#include "code/rate_matching.h"
#include "code/standards/tables.h"
#include "core/error.h"
#include "core/memory.h"

enum { Z = 360, NARROW_DEGREE = 3 };

static bool keep_standard_order(bxp_code *code)
{
    const uint32_t checks = code->graph.checks;
    code->variable_position = bxp_allocate(code->n, sizeof *code->variable_position);
    code->check_order = bxp_allocate(checks, sizeof *code->check_order);
    if (!code->variable_position || !code->check_order)
        return false;
    bxp_send_accumulator_in_order(code, code->k / Z, code->blocks.rows);
    for (uint32_t i = 0; i < code->n; i++)
        code->variable_position[code->sent[i]] = i;
    for (uint32_t i = 0; i < checks; i++)
        code->check_order[i] = code->sent[code->k + i] - code->k;
    return true;
}

bxp_code *bxp_build_dvbs2(bxp_spec *spec, bxp_error *error)
{
    static const char *const lengths[] = {"64800", "16200", NULL};
    static const uint32_t columns[] = {180, 45};
    static const char *const rates[] = {"1/4", "1/3", "2/5", "1/2", "3/5",  "2/3",
                                        "3/4", "4/5", "5/6", "8/9", "9/10", NULL};
    const int frame = bxp_read_listed_number(spec, "n", lengths);
    const bxp_dvbs2_table *table =
        &bxp_dvbs2_tables[frame][bxp_read_listed_number(spec, "rate", rates)];
    if (!table->addresses)
        bxp_spec_reject(spec, "rate 9/10 exists only for n = 64800");
    if (bxp_spec_finish(spec, error) || !table->addresses)
        return NULL;

    const uint32_t q = columns[frame] - table->rows;
    bxp_matrix matrix;
    bxp_matrix_start(&matrix, Z, q, columns[frame]);
    for (uint32_t column = 0, at = 0; column < table->rows; column++) {
        const uint32_t end = at + (column < table->wide_rows ? table->wide_degree : NARROW_DEGREE);
        for (; at < end; at++)
            bxp_matrix_add(&matrix, table->addresses[at] % q, column,
                           (Z - table->addresses[at] / q) % Z);
    }
    bxp_matrix_add_accumulator(&matrix, 0, table->rows, q);
    bxp_code *code = bxp_code_assemble(&matrix, error);
    if (!code || keep_standard_order(code))
        return code;
    bxp_code_destroy(code);
    bxp_fail_memory(error);
    return NULL;
}
