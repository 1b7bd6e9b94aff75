#include "code/code.h"

#include <stdlib.h>

#include "code/solver.h"
#include "core/random.h"
#include "core/sized.h"

bxp_code *bxp_code_retain(const bxp_code *code)
{
    bxp_code *shared = (bxp_code *)code;
    atomic_fetch_add(&shared->references, 1);
    return shared;
}

void bxp_code_destroy(bxp_code *code)
{
    if (!code || atomic_fetch_sub(&code->references, 1) > 1)
        return;
    bxp_graph_free(&code->graph);
    free(code->blocks.row_start);
    free(code->blocks.circulants);
    free(code->sent);
    free(code->information);
    free(code->shortened);
    free(code->variable_position);
    free(code->check_order);
    bxp_solver_destroy(code->solver);
    free(code);
}

size_t bxp_code_n(const bxp_code *code)
{
    return code->n;
}

size_t bxp_code_k(const bxp_code *code)
{
    return code->k;
}

static uint64_t hash_positions(const bxp_code *code, uint64_t hash, const uint32_t *variables,
                               uint32_t count)
{
    hash = bxp_hash(hash, count);
    for (uint32_t i = 0; i < count; i++)
        hash = bxp_hash(hash, bxp_code_position(code, variables[i]));
    return hash;
}

/* Sums make it blind to the order of the checks, and of the variables within one. */
void bxp_code_set_fingerprint(bxp_code *code)
{
    const bxp_graph *graph = &code->graph;
    uint64_t checks = 0;
    for (uint32_t check = 0; check < graph->checks; check++) {
        uint64_t variables = 0;
        for (uint32_t edge = graph->check_start[check]; edge < graph->check_start[check + 1];
             edge++)
            variables += bxp_hash(1, bxp_code_position(code, graph->edge_variable[edge]));
        checks += bxp_hash(2, variables);
    }
    const uint64_t hash = hash_positions(code, checks, code->sent, code->n);
    code->fingerprint = hash_positions(code, hash, code->information, code->k);
}

uint64_t bxp_code_fingerprint(const bxp_code *code)
{
    return code->fingerprint;
}

void bxp_code_get_structure(const bxp_code *code, bxp_code_structure *structure, size_t size)
{
    const bxp_code_structure ours = {.variables = code->graph.variables,
                                     .checks = code->graph.checks,
                                     .edges = bxp_graph_edges(&code->graph),
                                     .rank = code->solver->rank,
                                     .circulant_size = code->blocks.z,
                                     .shortened = code->shortened_count,
                                     .punctured = code->punctured_count,
                                     .dense_checks = code->solver->bits.leftover_count};
    bxp_give_results(structure, size, &ours, sizeof ours);
}

static uint32_t check_at(const bxp_code *code, uint32_t row)
{
    return code->check_order ? code->check_order[row] : row;
}

size_t bxp_code_check(const bxp_code *code, size_t row, uint32_t *columns)
{
    const uint32_t check = check_at(code, row), degree = bxp_graph_degree(&code->graph, check);
    const uint32_t *variables = code->graph.edge_variable + code->graph.check_start[check];
    for (uint32_t i = 0; columns && i < degree; i++)
        columns[i] = bxp_code_position(code, variables[i]);
    return degree;
}

void bxp_code_columns(const bxp_code *code, uint32_t *information, uint32_t *sent)
{
    for (uint32_t i = 0; information && i < code->k; i++)
        information[i] = bxp_code_position(code, code->information[i]);
    for (uint32_t i = 0; sent && i < code->n; i++)
        sent[i] = bxp_code_position(code, code->sent[i]);
}
