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

/* Where the rate and the checks' degrees differ by more than printed digits would, the graph
 * follows the rate, and so does this. */
static bxp_ensemble *of_ldpc(const bxp_code_outline *outline, bxp_error *error)
{
    bxp_degrees degrees = {edge_fractions(outline->ldpc.variables),
                           edge_fractions(outline->ldpc.checks)};
    const double rate = outline->ldpc.rate;
    if (!outline->ldpc.checks.count ||
        (rate > 0 && fabs(bxp_degrees_rate(&degrees) - rate) > 0.002))
        degrees.rho =
            bxp_concentrated_degrees(bxp_profile_mean(&outline->ldpc.variables) / (1 - rate));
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
