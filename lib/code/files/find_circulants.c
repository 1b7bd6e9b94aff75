/* Finds the blocks of a quasi-cyclic matrix that came as a plain graph. */
#include <stdlib.h>

#include "code/files/matrix_file.h"
#include "core/error.h"
#include "core/memory.h"

enum { LEAST_USEFUL_Z = 8 };

/* Whether the check is the one before it, moved one place within each block. */
static bool follows(const bxp_graph *graph, uint32_t check, uint32_t z, uint8_t *marks)
{
    const uint32_t degree = bxp_graph_degree(graph, check);
    if (degree != bxp_graph_degree(graph, check - 1))
        return false;
    const uint32_t *own = graph->edge_variable + graph->check_start[check], *before = own - degree;
    for (uint32_t i = 0; i < degree; i++)
        marks[own[i]] = true;
    bool same = true;
    for (uint32_t i = 0; i < degree; i++)
        same &= marks[(before[i] + 1) % z ? before[i] + 1 : before[i] + 1 - z];
    for (uint32_t i = 0; i < degree; i++)
        marks[own[i]] = false;
    return same;
}

static uint32_t find_circulant_size(const bxp_graph *graph, uint8_t *marks)
{
    for (uint32_t z = BXP_CODE_MAX_Z; z >= LEAST_USEFUL_Z; z--) {
        bool fits = graph->variables % z == 0 && graph->checks % z == 0;
        for (uint32_t check = 1; fits && check < graph->checks; check++)
            fits = check % z == 0 || follows(graph, check, z, marks);
        if (fits)
            return z;
    }
    return 1;
}

void bxp_matrix_from_graph(bxp_matrix *matrix, const bxp_graph *graph)
{
    uint8_t *marks = bxp_allocate(graph->variables, 1);
    const uint32_t z = marks ? find_circulant_size(graph, marks) : 1;
    bxp_matrix_start(matrix, z, graph->checks / z, graph->variables / z);
    if (!marks)
        bxp_fail_memory(&matrix->fault);
    free(marks);
    for (uint32_t check = 0; check < graph->checks; check += z)
        for (uint32_t edge = graph->check_start[check]; edge < graph->check_start[check + 1];
             edge++)
            bxp_matrix_add(matrix, check / z, graph->edge_variable[edge] / z,
                           graph->edge_variable[edge] % z);
}
