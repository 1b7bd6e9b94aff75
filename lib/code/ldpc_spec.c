/* The spec of the `ldpc` family. */
#include <math.h>

#include "code/families.h"

static const double RATE_TOLERANCE = 0.02; /* between the rate given and the profiles' */

/* False if the spec has neither key. */
static bool read_side(bxp_spec *spec, const char *node_key, const char *edge_key, uint32_t least,
                      bxp_profile *profile)
{
    const bool by_nodes = bxp_spec_has(spec, node_key), by_edges = bxp_spec_has(spec, edge_key);
    if (by_nodes && by_edges)
        bxp_spec_reject(spec, "give %s or %s, not both", node_key, edge_key);
    if (by_nodes || by_edges)
        bxp_profile_read(profile, spec, by_nodes ? node_key : edge_key, least);
    if (by_edges)
        bxp_profile_from_edge_fractions(profile);
    return by_nodes || by_edges;
}

static void read_size(bxp_spec *spec, bxp_ldpc_design *design)
{
    double own_rate = 0;
    if (design->checks.count) {
        own_rate = 1 - bxp_profile_mean(&design->variables) / bxp_profile_mean(&design->checks);
        if (own_rate <= 0)
            bxp_spec_reject(spec, "the mean check degree must exceed the mean variable degree");
    }
    const uint32_t k = bxp_spec_integer(spec, "k", 0, 1, BXP_CODE_MAX_VARIABLES - 1);
    if (k) {
        design->n = bxp_read_length(spec, k);
        if (design->n == 0 && own_rate > 0)
            design->n = (uint32_t)fmin(round(k / own_rate), UINT32_MAX);
        design->rate = design->n ? (double)k / design->n : 0;
    } else {
        design->n = bxp_spec_integer(spec, "n", 0, 2, BXP_CODE_MAX_VARIABLES);
        design->rate = bxp_read_rate(spec, "rate", 0);
    }
    if (design->rate == 0 && !design->checks.count)
        bxp_spec_reject(spec, "dc, rho or rate is missing");
    if (design->rate > 0 && own_rate > 0 && fabs(design->rate - own_rate) > RATE_TOLERANCE)
        bxp_spec_reject(spec, "the degrees give rate %.4f, not %.4f", own_rate, design->rate);
}

void bxp_outline_ldpc(bxp_spec *spec, bxp_code_outline *outline)
{
    static const char *const methods[] = {"auto", "peg", "random", NULL};
    static const char *const girths[] = {"4", "6", NULL};
    bxp_ldpc_design *design = &outline->ldpc;
    outline->kind = BXP_OUTLINE_LDPC;
    if (!read_side(spec, "dv", "lambda", 1, &design->variables))
        bxp_spec_reject(spec, "dv or lambda is missing");
    read_side(spec, "dc", "rho", 2, &design->checks);
    read_size(spec, design);
    design->z = bxp_read_circulant_size(spec);
    design->method = bxp_spec_choice(spec, "method", BXP_LDPC_AUTO, methods);
    design->no_four_cycles = bxp_spec_choice(spec, "girth", true, girths);
    design->seed = bxp_read_seed(spec);
}
