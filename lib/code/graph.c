#include <stdlib.h>

#include "code/code.h"
#include "core/memory.h"

bool bxp_graph_transpose(const bxp_graph *graph, bxp_graph *transposed)
{
    const uint32_t edges = bxp_graph_edges(graph);
    uint32_t *start = bxp_allocate(graph->variables + 2, sizeof *start);
    uint32_t *neighbours = bxp_allocate(edges, sizeof *neighbours);
    *transposed = (bxp_graph){graph->checks, graph->variables, start, neighbours};
    if (!start || !neighbours) {
        bxp_graph_free(transposed);
        return false;
    }
    /* A counting sort whose cursors, kept one place late, end up as the offsets. */
    for (uint32_t edge = 0; edge < edges; edge++)
        start[graph->edge_variable[edge] + 2]++;
    for (uint32_t variable = 0; variable < graph->variables; variable++)
        start[variable + 2] += start[variable + 1];
    for (uint32_t check = 0; check < graph->checks; check++)
        for (uint32_t edge = graph->check_start[check]; edge < graph->check_start[check + 1];
             edge++)
            neighbours[start[graph->edge_variable[edge] + 1]++] = check;
    return true;
}

void bxp_graph_free(bxp_graph *graph)
{
    free(graph->check_start);
    free(graph->edge_variable);
    *graph = (bxp_graph){0};
}
