#include <stdlib.h>

#include "code/code.h"
#include "core/error.h"
#include "core/memory.h"

static uint32_t largest_weight(const bxp_graph *lists)
{
    uint32_t largest = 0;
    for (uint32_t list = 0; list < lists->checks; list++)
        largest = BXP_MAX(largest, bxp_graph_degree(lists, list));
    return largest;
}

static void write_weights(FILE *file, const bxp_graph *lists)
{
    for (uint32_t list = 0; list < lists->checks; list++)
        fprintf(file, "%u%c", bxp_graph_degree(lists, list), list + 1 < lists->checks ? ' ' : '\n');
}

static void write_lists(FILE *file, const bxp_graph *lists, bool padded)
{
    const uint32_t width = padded ? largest_weight(lists) : 0;
    for (uint32_t list = 0; list < lists->checks && !ferror(file); list++) {
        const uint32_t *entries = lists->edge_variable + lists->check_start[list];
        const uint32_t weight = bxp_graph_degree(lists, list);
        for (uint32_t i = 0; i < weight; i++)
            fprintf(file, i ? " %u" : "%u", entries[i] + 1);
        for (uint32_t i = weight; i < width; i++)
            fputs(i ? " 0" : "0", file);
        fputc('\n', file);
    }
}

/* In the order of the code's standard. Transposing sorts the lists. */
static bool list_columns(const bxp_code *code, bxp_graph *columns)
{
    bxp_graph rows = {code->graph.variables, code->graph.checks,
                      bxp_allocate(code->graph.checks + 1, sizeof(uint32_t)),
                      bxp_allocate(bxp_graph_edges(&code->graph), sizeof(uint32_t))};
    bool done = rows.check_start && rows.edge_variable;
    for (uint32_t row = 0; done && row < rows.checks; row++) {
        const uint32_t start = rows.check_start[row];
        rows.check_start[row + 1] = start + bxp_code_check(code, row, rows.edge_variable + start);
    }
    done = done && bxp_graph_transpose(&rows, columns);
    bxp_graph_free(&rows);
    return done;
}

bxp_status bxp_code_write_alist(const bxp_code *code, FILE *file, bool padded, bxp_error *error)
{
    bxp_graph columns = {0}, rows = {0};
    bxp_status status = BXP_OK;
    if (list_columns(code, &columns) && bxp_graph_transpose(&columns, &rows)) {
        fprintf(file, "%u %u\n%u %u\n", columns.checks, rows.checks, largest_weight(&columns),
                largest_weight(&rows));
        write_weights(file, &columns);
        write_weights(file, &rows);
        write_lists(file, &columns, padded);
        write_lists(file, &rows, padded);
        if (fflush(file) != 0 || ferror(file))
            status = bxp_fail_errno(error, "cannot write the matrix");
    } else {
        status = bxp_fail_memory(error);
    }
    bxp_graph_free(&columns);
    bxp_graph_free(&rows);
    return status;
}
