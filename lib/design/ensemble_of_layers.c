/* The ensemble of a layered code, from its design. */
#include <math.h>

#include "core/error.h"
#include "core/memory.h"
#include "design/ensemble.h"

/* Layer j meets groups 0 to j, and its own parity, which is group j + 1. */
static uint32_t edge_type(uint32_t group, uint32_t layer)
{
    return layer * (layer + 3) / 2 + group;
}

static uint32_t own_degree(const bxp_layer *layer)
{
    return layer->accumulated ? 2 : 1;
}

/* A bit's degrees into the layers from `layer` on are independent. */
static void add_variables(bxp_ensemble *draft, const bxp_layered_design *design, uint32_t group,
                          uint32_t layer, bxp_node_class class)
{
    if (layer >= BXP_MIN(design->layer_count, BXP_MAX_LAYERS)) {
        bxp_ensemble_add(draft, &draft->variables, &class);
        return;
    }
    const bxp_profile *profile = &design->layers[layer].degrees[group];
    const double count = class.count;
    for (uint32_t i = 0; i < profile->count && !draft->fault.status; i++) {
        class.count = count * profile->fraction[i];
        class.degree[edge_type(group, layer)] = profile->degree[i];
        add_variables(draft, design, group, layer + 1, class);
    }
}

/* Dealing the groups in turn gives the check at `place`, from 0 to 1, floor(total + place) edges
 * from the groups so far, where `total` is their mean load. */
static void add_checks(bxp_ensemble *draft, const bxp_layered_design *design, uint32_t layer,
                       double count)
{
    for (double place = 0; place < 1 - 1e-9;) {
        bxp_node_class class = {.degree = {0}};
        double total = place + 1e-9, width = 1 - place;
        for (uint32_t group = 0; group <= layer; group++) {
            const double before = floor(total);
            total += draft->variables.edges[edge_type(group, layer)] / count;
            class.degree[edge_type(group, layer)] = (uint32_t)(floor(total) - before);
            width = fmin(width, floor(total) + 1 - total + 1e-9);
        }
        class.degree[edge_type(layer + 1, layer)] = own_degree(&design->layers[layer]);
        class.count = count * width;
        bxp_ensemble_add(draft, &draft->checks, &class);
        place += width;
    }
}

bxp_ensemble *bxp_ensemble_of_layers(const bxp_layered_design *design, bxp_error *error)
{
    bxp_ensemble draft = {.rate = (double)design->k / design->n};
    add_variables(&draft, design, 0, 0, (bxp_node_class){draft.rate, {0}, 1, true});
    double unspent = 1 - draft.rate;
    for (uint32_t i = 0; i < design->layer_count; i++) {
        const bxp_layer *layer = &design->layers[i];
        const bool last = i + 1 == design->layer_count;
        bxp_node_class parity = {last ? unspent : (double)layer->rows * design->z / design->n,
                                 .copies = !layer->punctured};
        if (parity.count < 0.5 / design->n) {
            bxp_fail(&draft.fault, BXP_ERROR_INVALID, "n = %u leaves no parity bits for layer %u",
                     design->n, i + 1);
            break;
        }
        parity.degree[edge_type(i + 1, i)] = own_degree(layer);
        add_variables(&draft, design, i + 1, i + 1, parity);
        add_checks(&draft, design, i, parity.count);
        unspent -= parity.count * parity.copies;
    }
    return bxp_ensemble_finish(&draft, error);
}
