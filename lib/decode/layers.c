#include "decode/layers.h"

static bxp_circulant circulant_at(const bxp_code *code, uint32_t index)
{
    if (code->blocks.z)
        return code->blocks.circulants[index];
    return (bxp_circulant){code->graph.edge_variable[index], 0, BXP_NO_GAP};
}

static void mark_columns(bool *marks, const uint32_t *variables, size_t count, uint32_t z)
{
    for (size_t i = 0; i < count; i++)
        marks[variables[i] / z] = true;
}

static bool is_idle(const bxp_code *code, uint32_t first, uint32_t end, const bool *matters,
                    const uint32_t *degree)
{
    for (uint32_t i = first; i < end; i++) {
        const bxp_circulant circulant = circulant_at(code, i);
        if (!matters[circulant.column] && degree[circulant.column] == 1 &&
            circulant.gap == BXP_NO_GAP)
            return true;
    }
    return first == end;
}

bool bxp_layers_build(bxp_blocks *layers, const bxp_code *code, size_t element_bytes,
                      bxp_pool *pool)
{
    const bool cyclic = code->blocks.z != 0;
    const uint32_t z = cyclic ? code->blocks.z : 1;
    const uint32_t rows = cyclic ? code->blocks.rows : code->graph.checks;
    const uint32_t *row_start = cyclic ? code->blocks.row_start : code->graph.check_start;

    *layers = (bxp_blocks){.z = z, .columns = code->graph.variables / z};
    layers->row_start = bxp_pool_allocate(pool, rows + 1, sizeof *layers->row_start);
    layers->circulants = bxp_pool_allocate(pool, row_start[rows], sizeof *layers->circulants);
    bool *matters = bxp_pool_allocate(pool, layers->columns, sizeof *matters);
    uint32_t *degree = bxp_pool_allocate(pool, layers->columns, sizeof *degree);
    if (pool->failed)
        return false;

    mark_columns(matters, code->sent, code->n, z);
    mark_columns(matters, code->information, code->k, z);
    mark_columns(matters, code->shortened, code->shortened_count, z);
    for (uint32_t i = 0; i < row_start[rows]; i++)
        degree[circulant_at(code, i).column]++;

    uint32_t kept = 0;
    for (uint32_t row = 0; row < rows; row++) {
        if (is_idle(code, row_start[row], row_start[row + 1], matters, degree))
            continue;
        for (uint32_t i = row_start[row]; i < row_start[row + 1]; i++) {
            bxp_circulant circulant = circulant_at(code, i);
            circulant.shift *= (uint32_t)element_bytes;
            if (circulant.gap != BXP_NO_GAP)
                circulant.gap *= (uint32_t)element_bytes;
            layers->circulants[kept++] = circulant;
        }
        layers->row_start[++layers->rows] = kept;
    }
    return true;
}
