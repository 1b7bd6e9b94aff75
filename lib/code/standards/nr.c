/* The LDPC codes of 5G NR (3GPP TS 38.212), with redundancy version 0 of its rate matching. */
#include "code/families.h"
#include "code/matrix.h"
#include "code/rate_matching.h"
#include "code/standards/tables.h"
#include "core/memory.h"

enum { LARGEST_Z = 384, WITHHELD_COLUMNS = 2, CORE_ROWS = 4 };

typedef struct base_graph {
    const bxp_nr_entry *entries;
    uint32_t entry_count, rows, information_columns;
} base_graph;

static const base_graph base_graphs[] = {{bxp_nr_graph1, BXP_NR_GRAPH1_ENTRIES, 46, 22},
                                         {bxp_nr_graph2, BXP_NR_GRAPH2_ENTRIES, 42, 10}};

/* Set i holds 2i + 1 times the powers of two. Gives -1 for a size that is in no set. */
static int set_of(uint32_t z)
{
    const uint32_t odd_part = z >> __builtin_ctz(z);
    return odd_part < 2 * BXP_NR_SETS ? (int)odd_part / 2 : -1;
}

/* Section 5.2.2: short blocks of graph 2 fill fewer columns. */
static uint32_t size_for(const base_graph *graph, uint32_t k)
{
    uint32_t columns = graph->information_columns;
    if (graph == &base_graphs[1] && k <= 640)
        columns = k > 560 ? 9 : k > 192 ? 8 : 6;
    uint32_t z = 2;
    while (set_of(z) < 0 || z * columns < k)
        z++;
    return z;
}

/* Rows whose parity is never sent tell a decoder nothing, so they are left out. */
static uint32_t rows_needed(const base_graph *graph, uint32_t z, uint32_t k, uint32_t n)
{
    const uint32_t information_sent = k - BXP_MIN(k, WITHHELD_COLUMNS * z);
    const uint32_t rows = n ? bxp_divide_up(n - information_sent, z) : graph->rows;
    return BXP_MIN(BXP_MAX(rows, CORE_ROWS), graph->rows);
}

bxp_code *bxp_build_nr(bxp_spec *spec, bxp_error *error)
{
    bxp_spec_require(spec, "bg");
    const base_graph *graph = &base_graphs[bxp_spec_integer(spec, "bg", 1, 1, 2) - 1];
    uint32_t z = bxp_spec_integer(spec, "z", LARGEST_Z, 2, LARGEST_Z);
    const uint32_t largest_k = graph->information_columns * z;
    const uint32_t k = bxp_spec_integer(spec, "k", largest_k, 1, largest_k);
    if (!bxp_spec_has(spec, "z") && !bxp_spec_has(spec, "k"))
        bxp_spec_reject(spec, "z or k is missing");
    if (!bxp_spec_has(spec, "z"))
        z = size_for(graph, k);
    if (set_of(z) < 0)
        bxp_spec_reject(spec, "z must be 2, 3, 5, 7, 9, 11, 13 or 15 times a power of two, not %u",
                        z);
    const uint32_t n = bxp_read_length(spec, k);
    if (bxp_spec_finish(spec, error))
        return NULL;

    const uint32_t rows = rows_needed(graph, z, k, n);
    bxp_matrix matrix;
    bxp_matrix_start(&matrix, z, rows, graph->information_columns + rows);
    for (uint32_t i = 0; i < graph->entry_count && graph->entries[i].row < rows; i++) {
        const bxp_nr_entry *entry = &graph->entries[i];
        bxp_matrix_add(&matrix, entry->row, entry->column, entry->shift[set_of(z)] % z);
    }
    bxp_code *code = bxp_code_assemble(&matrix, error);
    if (!code)
        return NULL;
    bxp_withhold(code, 0, WITHHELD_COLUMNS * z);
    bxp_shorten(code, k, code->k - k);
    if (n == 0 || bxp_send_circularly(code, n, error) == BXP_OK)
        return code;
    bxp_code_destroy(code);
    return NULL;
}
