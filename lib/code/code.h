/* The inside of a code: what constructions fill in, and what encoders and decoders read. */
#ifndef BOXPLUS_CODE_CODE_H
#define BOXPLUS_CODE_CODE_H

#include <stdatomic.h>

#include <boxplus/code.h>

enum { BXP_CODE_MAX_VARIABLES = 1 << 22, BXP_CODE_MAX_EDGES = 1 << 24, BXP_CODE_MAX_Z = 8192 };

/* A parity-check matrix, check by check. No check lists a variable twice. */
typedef struct bxp_graph {
    uint32_t variables, checks;
    uint32_t *check_start; /* checks + 1 offsets into edge_variable */
    uint32_t *edge_variable;
} bxp_graph;

#define BXP_NO_GAP UINT32_MAX

/* Check i of its block row meets variable column * z + (i + shift) mod z. */
typedef struct bxp_circulant {
    uint32_t column, shift;
    uint32_t gap; /* the one i that has no edge, as at the open end of an accumulator */
} bxp_circulant;

/* The same matrix as blocks of z x z. A block row may hold several circulants of one column. */
typedef struct bxp_blocks {
    uint32_t z; /* 0 when the graph is not quasi-cyclic */
    uint32_t rows, columns;
    uint32_t *row_start; /* rows + 1 offsets into circulants */
    bxp_circulant *circulants;
} bxp_blocks;

/* A check outside the graph, which picks a subcode: the block columns in `mask` hold an even
 * number of ones. The encoder meets it by inverting `column`, whose ones are a codeword. */
typedef struct bxp_block_parity {
    uint32_t column, mask;
} bxp_block_parity;

struct bxp_code {
    bxp_graph graph;
    bxp_blocks blocks;
    uint32_t n, k, shortened_count, punctured_count;
    uint32_t *sent;        /* the variable of each bit sent; repeats are allowed */
    uint32_t *information; /* the variable of each information bit */
    uint32_t *shortened;   /* variables that are always 0; sent only as a standard's fill bits */

    /* Where the code's standard has each variable, and its order of checks; NULL if as here. */
    uint32_t *variable_position, *check_order;

    struct bxp_solver *solver;
    bxp_block_parity subcode[2];
    uint32_t subcode_count;

    uint64_t fingerprint;
    atomic_uint references;
};

static inline uint32_t bxp_graph_edges(const bxp_graph *graph)
{
    return graph->check_start[graph->checks];
}

static inline uint32_t bxp_graph_degree(const bxp_graph *graph, uint32_t check)
{
    return graph->check_start[check + 1] - graph->check_start[check];
}

static inline uint32_t bxp_code_position(const bxp_code *code, uint32_t variable)
{
    return code->variable_position ? code->variable_position[variable] : variable;
}

/* Variables become checks, each listing its neighbours in rising order. False without memory. */
bool bxp_graph_transpose(const bxp_graph *graph, bxp_graph *transposed);
void bxp_graph_free(bxp_graph *graph);

/* Call it once the code is complete. */
void bxp_code_set_fingerprint(bxp_code *code);

/* Takes another reference, which bxp_code_destroy() gives up. */
bxp_code *bxp_code_retain(const bxp_code *code);

#endif
