/* From a spec string to an ensemble. */
#include <math.h>

#include "code/outline.h"
#include "design/ensemble.h"

static bxp_profile edge_fractions(bxp_profile nodes)
{
    const double mean = bxp_profile_mean(&nodes);
    for (uint32_t i = 0; i < nodes.count; i++)
        nodes.fraction[i] *= nodes.degree[i] / mean;
    return nodes;
}

/* As in the graph: the lightest checks gain an edge, or the heaviest lose one, in turn. */
static bxp_profile moved_to_mean(const bxp_profile *nodes, double mean)
{
    const double change = mean - bxp_profile_mean(nodes), for_all = floor(change);
    double gainers = change - for_all;
    bxp_profile moved = {0};
    for (uint32_t i = 0; i < nodes->count; i++) {
        const double degree = nodes->degree[i] + for_all;
        const double gaining = fmin(gainers, nodes->fraction[i]);
        bxp_profile_append(&moved, (uint32_t)fmax(degree, 1), nodes->fraction[i] - gaining);
        bxp_profile_append(&moved, (uint32_t)fmax(degree + 1, 1), gaining);
        gainers -= gaining;
    }
    return moved;
}

/* Where the rate and the checks' degrees differ by more than printed digits would, the graph
 * follows the rate, and so does this. */
static bxp_ensemble *of_ldpc(const bxp_code_outline *outline, bxp_error *error)
{
    const bxp_ldpc_design *ldpc = &outline->ldpc;
    bxp_degrees degrees = {edge_fractions(ldpc->variables), edge_fractions(ldpc->checks)};
    const double mean = bxp_profile_mean(&ldpc->variables) / (1 - ldpc->rate);
    if (!ldpc->checks.count)
        degrees.rho = bxp_concentrated_degrees(mean);
    else if (ldpc->rate > 0 && fabs(bxp_degrees_rate(&degrees) - ldpc->rate) > 0.002)
        degrees.rho = edge_fractions(moved_to_mean(&ldpc->checks, mean));
    return bxp_ensemble_of_degrees(&degrees, error);
}

bxp_ensemble *bxp_ensemble_create(const char *code, bxp_error *error)
{
    bxp_code_outline outline;
    if (bxp_code_outline_read(code, &outline, error))
        return NULL;
    if (outline.kind == BXP_OUTLINE_LDPC)
        return of_ldpc(&outline, error);
    if (outline.kind == BXP_OUTLINE_LAYERED)
        return bxp_ensemble_of_layers(&outline.layers, error);
    bxp_code *built = bxp_code_create(code, error);
    bxp_ensemble *ensemble = built ? bxp_ensemble_of_code(built, error) : NULL;
    bxp_code_destroy(built);
    return ensemble;
}
