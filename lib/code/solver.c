/* Picks the information positions, and between solving block by block and bit by bit. */
#include "code/solver.h"

#include <stdlib.h>

#include "core/error.h"
#include "core/memory.h"

/* The time that working on blocks saves for an edge, in bits of the dense inverse. */
enum { DENSE_BITS_PER_EDGE = 512 };

void bxp_solver_destroy(bxp_solver *solver)
{
    if (!solver)
        return;
    bxp_schedule_free(&solver->bits);
    bxp_schedule_free(&solver->blocks);
    free(solver->gap);
    free(solver->inverse);
    free(solver);
}

/* A circulant with a gap cannot be inverted, so the protograph lists its column twice. */
static bool triangulate_blocks(const bxp_blocks *blocks, uint32_t first_parity,
                               bxp_schedule *schedule)
{
    bxp_graph protograph = {blocks->columns, blocks->rows,
                            bxp_allocate(blocks->rows + 1, sizeof(uint32_t)),
                            bxp_allocate(2 * blocks->row_start[blocks->rows], sizeof(uint32_t))};
    bool done = protograph.check_start && protograph.edge_variable;
    for (uint32_t row = 0, edges = 0; done && row < blocks->rows; row++) {
        for (uint32_t at = blocks->row_start[row]; at < blocks->row_start[row + 1]; at++) {
            protograph.edge_variable[edges++] = blocks->circulants[at].column;
            if (blocks->circulants[at].gap != BXP_NO_GAP)
                protograph.edge_variable[edges++] = blocks->circulants[at].column;
        }
        protograph.check_start[row + 1] = edges;
    }
    done = done && bxp_triangulate(&protograph, bxp_divide_up(first_parity, blocks->z), schedule);
    bxp_graph_free(&protograph);
    return done;
}

static bool expand_schedule(const bxp_blocks *blocks, const bxp_schedule *coarse,
                            bxp_schedule *fine)
{
    const uint32_t z = blocks->z;
    *fine =
        (bxp_schedule){bxp_allocate(coarse->step_count * z, sizeof(bxp_step)),
                       bxp_allocate(coarse->leftover_count * z, sizeof(uint32_t)),
                       coarse->step_count * z, coarse->leftover_count * z, coarse->early_count * z};
    if (!fine->steps || !fine->leftover)
        return false;
    for (uint32_t at = 0; at < coarse->step_count; at++) {
        const bxp_step step = coarse->steps[at];
        const uint32_t shift = bxp_step_shift(blocks, step);
        for (uint32_t i = 0; i < z; i++)
            fine->steps[at * z + i] =
                (bxp_step){step.check * z + i, step.variable * z + (i + shift) % z};
    }
    for (uint32_t i = 0; i < fine->leftover_count; i++)
        fine->leftover[i] = coarse->leftover[i / z] * z + i % z;
    return true;
}

static bool choose_schedule(const bxp_code *code, uint32_t first_parity, bxp_solver *solver)
{
    if (!code->blocks.z)
        return bxp_triangulate(&code->graph, first_parity, &solver->bits);
    if (!triangulate_blocks(&code->blocks, first_parity, &solver->blocks))
        return false;
    const uint64_t by_blocks = (uint64_t)solver->blocks.leftover_count * code->blocks.z;
    const uint64_t saving = (uint64_t)DENSE_BITS_PER_EDGE * bxp_graph_edges(&code->graph);
    if (by_blocks * by_blocks > saving || by_blocks > BXP_SOLVER_MAX_LEFTOVER) {
        if (!bxp_triangulate(&code->graph, first_parity, &solver->bits))
            return false;
        const uint64_t by_bits = solver->bits.leftover_count;
        if (by_blocks * by_blocks > by_bits * by_bits + saving ||
            by_blocks > BXP_SOLVER_MAX_LEFTOVER) {
            bxp_schedule_free(&solver->blocks);
            return true;
        }
        bxp_schedule_free(&solver->bits);
    }
    return expand_schedule(&code->blocks, &solver->blocks, &solver->bits);
}

static void list_information(bxp_code *code)
{
    const bxp_solver *solver = code->solver;
    uint32_t *list = code->information;
    for (uint32_t variable = 0; variable < code->graph.variables; variable++)
        list[variable] = variable;
    for (uint32_t i = 0; i < solver->bits.step_count; i++)
        list[solver->bits.steps[i].variable] = BXP_NO_VARIABLE;
    for (uint32_t i = 0; i < solver->bits.leftover_count; i++)
        if (solver->gap[i] != BXP_NO_VARIABLE)
            list[solver->gap[i]] = BXP_NO_VARIABLE;
    code->k = 0;
    for (uint32_t variable = 0; variable < code->graph.variables; variable++)
        if (list[variable] != BXP_NO_VARIABLE)
            list[code->k++] = variable;
}

/* Takes the parity bits from `first_parity` on, as far as those variables reach the rank. */
static bxp_status solve_from(bxp_code *code, uint32_t first_parity, bxp_error *error)
{
    bxp_solver_destroy(code->solver);
    bxp_solver *solver = code->solver = bxp_allocate(1, sizeof *solver);
    if (!solver || !choose_schedule(code, first_parity, solver))
        return bxp_fail_memory(error);
    if (solver->bits.leftover_count > BXP_SOLVER_MAX_LEFTOVER)
        return bxp_fail(error, BXP_ERROR_LIMIT,
                        "encoding may solve at most %d checks densely, and this code needs %u",
                        BXP_SOLVER_MAX_LEFTOVER, solver->bits.leftover_count);
    if (!bxp_invert_gap(&code->graph, solver))
        return bxp_fail_memory(error);
    list_information(code);
    return BXP_OK;
}

/* A check among the first variables alone rules them out as the information. */
static bool could_be_information(const bxp_graph *graph, uint32_t count)
{
    for (uint32_t check = 0; check < graph->checks; check++) {
        uint32_t edge = graph->check_start[check];
        const uint32_t end = graph->check_start[check + 1];
        while (edge < end && graph->edge_variable[edge] < count)
            edge++;
        if (edge == end && end > graph->check_start[check])
            return false;
    }
    return true;
}

bxp_status bxp_solve_code(bxp_code *code, bxp_error *error)
{
    const bxp_graph *graph = &code->graph;
    const uint32_t least_k = graph->variables - BXP_MIN(graph->checks, graph->variables);
    if (!could_be_information(graph, least_k))
        return solve_from(code, 0, error);

    bxp_status status = solve_from(code, least_k, error);
    if (status == BXP_OK && code->k == 0)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the matrix has rank %u, which leaves no information bits",
                        graph->variables);
    /* With redundant checks, k is known only now. */
    if (status == BXP_OK && code->k > least_k && code->information[code->k - 1] >= code->k &&
        could_be_information(graph, code->k))
        status = solve_from(code, code->k, error);
    return status == BXP_ERROR_LIMIT ? solve_from(code, 0, error) : status;
}
