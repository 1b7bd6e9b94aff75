#include "code/code.h"

#include <stdlib.h>

#include "code/solver.h"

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
    free(code->variable_order);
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

uint64_t bxp_code_fingerprint(const bxp_code *code)
{
    return code->fingerprint;
}
