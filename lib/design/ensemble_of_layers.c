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

/* A layer deals its edges like cards, last group first, shuffling its checks for each round. */
typedef struct deal {
    bxp_ensemble *draft;
    uint32_t layer;
    double checks;
    double mean; /* edges dealt so far, to the mean check and to this class */
    uint32_t held;
} deal;

static void add_checks(deal d, uint32_t groups_left, bxp_node_class class)
{
    if (groups_left == 0 || groups_left > BXP_MAX_LAYERS) {
        bxp_ensemble_add(d.draft, &d.draft->checks, &class);
        return;
    }
    const uint32_t type = edge_type(groups_left - 1, d.layer), held = d.held;
    const double before = d.mean, count = class.count;
    d.mean += d.draft->variables.edges[type] / d.checks;
    const double rounds = floor(d.mean + 1e-9);
    double served = d.mean - rounds; /* the chance of a card in the round that is under way */
    if (before > rounds)
        served = held > rounds ? 1 : (d.mean - before) / (rounds + 1 - before);
    for (uint32_t extra = 0; extra <= (served > 1e-9); extra++) {
        d.held = (uint32_t)rounds + extra;
        class.degree[type] = d.held - held;
        class.count = count * (extra ? served : 1 - served);
        if (class.count > 0 && d.held >= held)
            add_checks(d, groups_left - 1, class);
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
        bxp_node_class checks = {.count = parity.count};
        parity.degree[edge_type(i + 1, i)] = checks.degree[edge_type(i + 1, i)] =
            layer->accumulated ? 2 : 1;
        add_variables(&draft, design, i + 1, i + 1, parity);
        add_checks((deal){&draft, i, .checks = checks.count}, i + 1, checks);
        unspent -= parity.count * parity.copies;
    }
    return bxp_ensemble_finish(&draft, error);
}
