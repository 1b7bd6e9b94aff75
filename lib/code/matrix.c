#include "code/matrix.h"

#include <stdlib.h>

#include "code/solver.h"
#include "core/error.h"
#include "core/memory.h"

static bxp_status check_limit(const char *what, uint64_t count, int limit, bxp_error *error)
{
    if (count <= (uint64_t)limit)
        return BXP_OK;
    return bxp_fail(error, BXP_ERROR_LIMIT, "a code may have at most %d %s, and this needs %llu",
                    limit, what, (unsigned long long)count);
}

bxp_status bxp_check_code_size(uint64_t variables, uint64_t checks, uint64_t edges,
                               bxp_error *error)
{
    if (check_limit("bits", variables, BXP_CODE_MAX_VARIABLES, error) ||
        check_limit("checks", checks, BXP_CODE_MAX_VARIABLES, error) ||
        check_limit("edges", edges, BXP_CODE_MAX_EDGES, error))
        return BXP_ERROR_LIMIT;
    return BXP_OK;
}

void bxp_matrix_start(bxp_matrix *matrix, uint32_t z, uint32_t rows, uint32_t columns)
{
    *matrix = (bxp_matrix){.z = z, .rows = rows, .columns = columns};
    bxp_check_code_size((uint64_t)columns * z, (uint64_t)rows * z, 0, &matrix->fault);
}

static void add_entry(bxp_matrix *matrix, bxp_entry entry)
{
    if (matrix->fault.status ||
        bxp_check_code_size(0, 0, (matrix->count + 1) * (uint64_t)matrix->z, &matrix->fault))
        return;
    if (matrix->count == matrix->capacity) {
        const size_t capacity = BXP_MAX(2 * matrix->capacity, 256);
        bxp_entry *entries = realloc(matrix->entries, capacity * sizeof *entries);
        if (!entries) {
            bxp_fail_memory(&matrix->fault);
            return;
        }
        matrix->entries = entries;
        matrix->capacity = capacity;
    }
    matrix->entries[matrix->count++] = entry;
}

void bxp_matrix_add(bxp_matrix *matrix, uint32_t row, uint32_t column, uint32_t shift)
{
    add_entry(matrix, (bxp_entry){row, {column, matrix->z == 1 ? 0 : shift, BXP_NO_GAP}});
}

void bxp_matrix_add_accumulator(bxp_matrix *matrix, uint32_t first_row, uint32_t first_column,
                                uint32_t count)
{
    if (matrix->z > 1)
        add_entry(matrix, (bxp_entry){first_row, {first_column + count - 1, matrix->z - 1, 0}});
    for (uint32_t i = 0; i < count; i++) {
        if (i > 0)
            bxp_matrix_add(matrix, first_row + i, first_column + i - 1, 0);
        bxp_matrix_add(matrix, first_row + i, first_column + i, 0);
    }
}

void bxp_matrix_free(bxp_matrix *matrix)
{
    free(matrix->entries);
    matrix->entries = NULL;
    matrix->count = matrix->capacity = 0;
}

static int compare_circulants(const void *first, const void *second)
{
    const bxp_circulant *a = first, *b = second;
    if (a->column != b->column)
        return a->column < b->column ? -1 : 1;
    return (a->shift > b->shift) - (a->shift < b->shift);
}

static bool sort_into_rows(const bxp_matrix *matrix, bxp_blocks *blocks)
{
    uint32_t *start = bxp_allocate(matrix->rows + 2, sizeof *start);
    bxp_circulant *circulants = bxp_allocate(matrix->count, sizeof *circulants);
    *blocks = (bxp_blocks){matrix->z, matrix->rows, matrix->columns, start, circulants};
    if (!start || !circulants)
        return false;
    for (size_t i = 0; i < matrix->count; i++)
        start[matrix->entries[i].row + 2]++;
    for (uint32_t row = 0; row < matrix->rows; row++)
        start[row + 2] += start[row + 1];
    for (size_t i = 0; i < matrix->count; i++)
        circulants[start[matrix->entries[i].row + 1]++] = matrix->entries[i].circulant;
    for (uint32_t row = 0; row < matrix->rows; row++)
        qsort(circulants + start[row], start[row + 1] - start[row], sizeof *circulants,
              compare_circulants);
    return true;
}

static bool expand_blocks(const bxp_blocks *blocks, bxp_graph *graph)
{
    const uint32_t z = blocks->z;
    graph->variables = blocks->columns * z;
    graph->checks = blocks->rows * z;
    graph->check_start = bxp_allocate(graph->checks + 1, sizeof(uint32_t));
    graph->edge_variable = bxp_allocate(blocks->row_start[blocks->rows] * z, sizeof(uint32_t));
    if (!graph->check_start || !graph->edge_variable)
        return false;
    uint32_t edges = 0;
    for (uint32_t check = 0; check < graph->checks; check++) {
        const uint32_t row = check / z, i = check % z;
        for (uint32_t at = blocks->row_start[row]; at < blocks->row_start[row + 1]; at++) {
            const bxp_circulant circulant = blocks->circulants[at];
            const uint32_t offset = i + circulant.shift - (i + circulant.shift >= z ? z : 0);
            if (i != circulant.gap)
                graph->edge_variable[edges++] = circulant.column * z + offset;
        }
        graph->check_start[check + 1] = edges;
    }
    return true;
}

static bxp_status fill_code(bxp_code *code, bxp_matrix *matrix, bxp_error *error)
{
    if (matrix->fault.status)
        return bxp_fail(error, matrix->fault.status, "%s", matrix->fault.message);
    if (!sort_into_rows(matrix, &code->blocks))
        return bxp_fail_memory(error);
    bxp_matrix_free(matrix);
    if (!expand_blocks(&code->blocks, &code->graph))
        return bxp_fail_memory(error);
    if (code->blocks.z == 1) {
        free(code->blocks.row_start);
        free(code->blocks.circulants);
        code->blocks = (bxp_blocks){0};
    }

    const uint32_t variables = code->graph.variables;
    code->sent = bxp_allocate(variables, sizeof *code->sent);
    code->information = bxp_allocate(variables, sizeof *code->information);
    code->shortened = bxp_allocate(variables, sizeof *code->shortened);
    if (!code->sent || !code->information || !code->shortened)
        return bxp_fail_memory(error);
    for (code->n = 0; code->n < variables; code->n++)
        code->sent[code->n] = code->n;
    return bxp_solve_code(code, error);
}

bxp_code *bxp_code_assemble(bxp_matrix *matrix, bxp_error *error)
{
    bxp_code *code = bxp_allocate(1, sizeof *code);
    if (code)
        atomic_init(&code->references, 1);
    const bxp_status status = code ? fill_code(code, matrix, error) : bxp_fail_memory(error);
    bxp_matrix_free(matrix);
    if (status == BXP_OK)
        return code;
    bxp_code_destroy(code);
    return NULL;
}
