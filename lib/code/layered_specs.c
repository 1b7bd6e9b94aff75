/* The specs of the families that layered.h builds. */
#include <math.h>

#include "code/families.h"
#include "core/memory.h"

static void require_length(bxp_spec *spec, bxp_layered_design *design)
{
    design->n = bxp_read_length(spec, design->k);
    if (design->n == 0)
        bxp_spec_reject(spec, "rate or n is missing");
}

static bxp_layered_design *start_design(bxp_spec *spec, bxp_code_outline *outline)
{
    outline->kind = BXP_OUTLINE_LAYERED;
    bxp_spec_require(spec, "k");
    outline->layers.k = bxp_spec_integer(spec, "k", 1, 1, BXP_CODE_MAX_VARIABLES - 1);
    outline->layers.z = bxp_read_circulant_size(spec);
    outline->layers.seed = bxp_read_seed(spec);
    return &outline->layers;
}

static void read_one_layer(bxp_spec *spec, bool accumulated, bxp_code_outline *outline)
{
    bxp_layered_design *design = start_design(spec, outline);
    design->layer_count = 1;
    require_length(spec, design);
    design->layers[0].accumulated = accumulated;
    bxp_profile_read(&design->layers[0].degrees[0], spec, "dv", 1);
}

void bxp_outline_ldgm(bxp_spec *spec, bxp_code_outline *outline)
{
    read_one_layer(spec, false, outline);
}

void bxp_outline_ira(bxp_spec *spec, bxp_code_outline *outline)
{
    read_one_layer(spec, true, outline);
}

static uint32_t nearest_rows(double checks, uint32_t z)
{
    return (uint32_t)BXP_MAX(round(checks / z), 1);
}

void bxp_outline_scldgm(bxp_spec *spec, bxp_code_outline *outline)
{
    static const char *const outer_choices[] = {"sent", "punctured", NULL};
    static const char *const profile_keys[] = {"p", "d1", "d2", "dp", "outer", "z"};
    bxp_layered_design *design = start_design(spec, outline);
    require_length(spec, design);
    bool has_profile = false;
    for (size_t i = 0; i < BXP_COUNT_OF(profile_keys); i++)
        has_profile |= bxp_spec_has(spec, profile_keys[i]);
    if (!has_profile) {
        outline->kind = BXP_OUTLINE_NONE;
        return;
    }

    if (!bxp_spec_has(spec, "p"))
        bxp_spec_reject(spec, "p is missing: give all of p, d1, d2 and dp, or only k and rate");
    const double share = bxp_spec_number(spec, "p", 0, 0.0001, 0.9);
    bxp_layer *outer = &design->layers[0], *inner = &design->layers[1];
    design->layer_count = 2;
    design->even_groups = true;
    outer->punctured = bxp_spec_choice(spec, "outer", false, outer_choices);
    /* p is a share of all the parity bits, sent or not. */
    const double parity = ((double)design->n - design->k) / (outer->punctured ? 1 - share : 1);
    outer->rows = nearest_rows(share * parity, design->z);
    bxp_profile_read(&outer->degrees[0], spec, "d1", 0);
    bxp_profile_read(&inner->degrees[0], spec, "d2", 0);
    bxp_profile_read(&inner->degrees[1], spec, "dp", 0);
}

/* Layer j has the rate rj, and dij edges from each bit of group i. */
static void read_layers(bxp_spec *spec, bool accumulated, bxp_code_outline *outline)
{
    static const char *const rate_keys[BXP_MAX_LAYERS] = {"r1", "r2", "r3", "r4"};
    static const char *const degree_keys[BXP_MAX_LAYERS][BXP_MAX_LAYERS] = {
        {"d01"}, {"d02", "d12"}, {"d03", "d13", "d23"}, {"d04", "d14", "d24", "d34"}};
    bxp_layered_design *design = start_design(spec, outline);
    design->layers[0].accumulated = accumulated;
    bxp_spec_require(spec, rate_keys[0]);
    double length = design->k;
    for (uint32_t j = 0; j < BXP_MAX_LAYERS && bxp_spec_has(spec, rate_keys[j]); j++) {
        const double longer = round(length / bxp_read_rate(spec, rate_keys[j], 1));
        if (longer > BXP_CODE_MAX_VARIABLES) {
            bxp_spec_reject(spec, "%s makes %.0f bits, and a code may have at most %d",
                            rate_keys[j], longer, BXP_CODE_MAX_VARIABLES);
            break;
        }
        design->layers[j].rows = nearest_rows(longer - length, design->z);
        for (uint32_t i = 0; i <= j; i++)
            bxp_profile_read(&design->layers[j].degrees[i], spec, degree_keys[j][i], 0);
        design->layer_count++;
        length = longer;
    }
    /* Rounded layer rates miss the round length that was meant, so `n` or `rate` may state it. */
    design->n = bxp_read_length(spec, design->k);
    if (design->n == 0)
        design->n = (uint32_t)length;
}

void bxp_outline_layered_ldgm(bxp_spec *spec, bxp_code_outline *outline)
{
    read_layers(spec, false, outline);
}

void bxp_outline_ira_ldgm(bxp_spec *spec, bxp_code_outline *outline)
{
    read_layers(spec, true, outline);
}
