/* From a spec string to a code. */
#include "code/families.h"

#include <string.h>

#include "code/rate_matching.h"
#include "core/error.h"
#include "core/memory.h"
#include "core/random.h"

typedef struct family {
    const char *name;
    bxp_family_builder *build;
    bool spread_puncturing;
} family;

static const family families[] = {
    {"scldgm", bxp_build_scldgm, false},
    {"ldgm", bxp_build_ldgm, false},
    {"layered-ldgm", bxp_build_layered_ldgm, false},
    {"ira", bxp_build_ira, true},
    {"ira-ldgm", bxp_build_ira_ldgm, false},
    {"wifi", bxp_build_wifi, false},
    {"nr", bxp_build_nr, false},
    {"dvbs2", bxp_build_dvbs2, true},
    {"ccsds", bxp_build_ccsds, true},
};

static uint64_t hash_list(uint64_t hash, const uint32_t *values, uint32_t count)
{
    hash = bxp_hash(hash, count);
    for (uint32_t i = 0; i < count; i++)
        hash = bxp_hash(hash, values[i]);
    return hash;
}

/* Sums make it blind to the order of the checks, and of the variables within one. */
static uint64_t fingerprint(const bxp_code *code)
{
    const bxp_graph *graph = &code->graph;
    uint64_t checks = 0;
    for (uint32_t check = 0; check < graph->checks; check++) {
        uint64_t variables = 0;
        for (uint32_t edge = graph->check_start[check]; edge < graph->check_start[check + 1];
             edge++)
            variables += bxp_hash(1, graph->edge_variable[edge]);
        checks += bxp_hash(2, variables);
    }
    return hash_list(hash_list(checks, code->sent, code->n), code->information, code->k);
}

bxp_code *bxp_code_create(const char *text, bxp_error *error)
{
    bxp_spec spec;
    if (bxp_spec_parse(&spec, "code", text, error))
        return NULL;
    for (size_t i = 0; i < BXP_COUNT_OF(families); i++) {
        if (strcmp(families[i].name, spec.name) != 0)
            continue;
        const bxp_rate_matching matching =
            bxp_rate_matching_read(&spec, families[i].spread_puncturing);
        bxp_code *code = families[i].build(&spec, error);
        if (!code || bxp_rate_matching_apply(&matching, code, error)) {
            bxp_code_destroy(code);
            return NULL;
        }
        code->fingerprint = fingerprint(code);
        return code;
    }
    bxp_fail(error, BXP_ERROR_INVALID, "unknown code family '%.60s'", spec.name);
    return NULL;
}
