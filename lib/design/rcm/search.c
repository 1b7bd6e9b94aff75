/* The parameter search: small random changes, each kept if it lowers the threshold. */
#include <math.h>
#include <stdio.h>

#include "core/error.h"
#include "core/random.h"
#include "core/sized.h"
#include "design/rcm/model.h"

enum { TRIALS = 160, Z = 32, MOST_WEIGHT = 16, MOST_PARITY_DEGREE = 5 };

static const double LEAST_GAIN_DB = 0.02;

typedef struct candidate {
    unsigned weights[BXP_RCM_MAX_WEIGHTS], count;
    unsigned parity_rows, parity_degree, amplitude;
} candidate;

typedef struct rcm_search {
    const bxp_rcm_model *start;
    candidate candidate;
    bxp_rcm_design best;
    bxp_random random;
} rcm_search;

static candidate first_candidate(const bxp_rcm_model *model)
{
    const bxp_rcm *rcm = model->rcm;
    candidate c = {.count = (unsigned)rcm->weights.degree / 2,
                   .parity_rows = (unsigned)BXP_MAX(rcm->parities, rcm->k / 256) / Z + 1,
                   .parity_degree = (unsigned)fmax(model->parity_degree, 1),
                   .amplitude = (unsigned)fmaxf(rcm->amplitude, 1)};
    for (size_t i = 0; i < c.count; i++)
        c.weights[i] = rcm->weights.sizes[2 * i];
    return c;
}

static unsigned nudged(unsigned value, unsigned most, bxp_random *random)
{
    const unsigned stride = 1 + bxp_random_below(random, value / 3 + 1);
    const bool up = value <= stride || bxp_random_below(random, 2);
    return up ? BXP_MIN(value + stride, most) : value - stride;
}

static void change(candidate *c, bxp_random *random)
{
    unsigned *weight = &c->weights[bxp_random_below(random, c->count)];
    const unsigned chosen = *weight, move = bxp_random_below(random, 10);
    if (move < 3) {
        *weight = nudged(chosen, MOST_WEIGHT, random);
    } else if (move < 5 && c->count < BXP_RCM_MAX_WEIGHTS) {
        c->weights[c->count++] = chosen;
    } else if (move == 5 && c->count > 2) {
        *weight = c->weights[--c->count];
    } else if (move == 6) {
        *weight = c->weights[0];
        c->weights[0] = chosen;
    } else if (move == 7) {
        c->parity_rows = nudged(c->parity_rows, UINT32_MAX, random);
    } else if (move == 8) {
        c->parity_degree = nudged(c->parity_degree, MOST_PARITY_DEGREE, random);
    } else {
        c->amplitude = nudged(c->amplitude, MOST_WEIGHT, random);
    }
}

/* Numbers go as digits and a point, whatever the caller's locale. */
static void print_specs(const rcm_search *search, const candidate *c, bxp_rcm_design *design)
{
    const size_t k = search->start->rcm->k, size = sizeof design->modulation;
    const size_t parities = (size_t)c->parity_rows * Z;
    snprintf(design->code, sizeof design->code, "ldgm:k=%zu,n=%zu,dv=%u,z=%d", k, k + parities,
             c->parity_degree, Z);
    int length = snprintf(design->modulation, size, "rcm:rate=%zu/%zu,p0=0.%06ld,amplitude=%u", k,
                          search->start->modulator->block_vectors,
                          lround(search->start->modulator->p0 * 1e6), c->amplitude);
    for (size_t i = 0; i < c->count; i++)
        length += snprintf(design->modulation + length, size - length, i ? "+%u" : ",weights=%u",
                           c->weights[i]);
}

static void try_candidate(rcm_search *search, const candidate *c)
{
    bxp_rcm_design design = search->best;
    print_specs(search, c, &design);
    bxp_rcm_settings settings = search->start->settings;
    settings.code = design.code;
    settings.modulation = design.modulation;
    bxp_rcm_model *model = bxp_rcm_model_create(&settings, NULL);
    const double bar_db = fmin(design.threshold_db - LEAST_GAIN_DB, design.limit_db + 20);
    design.threshold_db = model ? bxp_rcm_model_threshold(model, bar_db, bar_db) : INFINITY;
    bxp_rcm_model_destroy(model);
    if (design.threshold_db < search->best.threshold_db)
        search->best = design, search->candidate = *c;
}

static bool goes_on(rcm_search *search, double done)
{
    const bxp_rcm_settings *settings = &search->start->settings;
    bxp_design best = {.rate = search->best.rate,
                       .threshold_db = search->best.threshold_db,
                       .limit_db = search->best.limit_db};
    memcpy(best.code, search->best.code, sizeof search->best.code);
    if (settings->progress)
        search->best.interrupted =
            !settings->progress(settings->context, done, isinf(best.threshold_db) ? NULL : &best);
    return !search->best.interrupted;
}

static bxp_status climb(rcm_search *search, bxp_error *error)
{
    search->candidate = first_candidate(search->start);
    for (int trial = 0; trial < TRIALS && goes_on(search, (double)trial / TRIALS); trial++) {
        candidate c = search->candidate;
        /* Until some code works there is no slope to climb, so the changes pile up. */
        const int changes = isinf(search->best.threshold_db) ? trial : 1 + trial % 2;
        for (int i = 0; i < changes; i++)
            change(&c, &search->random);
        try_candidate(search, &c);
    }
    if (isinf(search->best.threshold_db))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "found no code that passes a BER of %g within 20 dB of the limit",
                        search->start->settings.ber);
    return BXP_OK;
}

bxp_status bxp_design_rcm(const bxp_rcm_settings *settings, bxp_rcm_design *design, size_t size,
                          bxp_error *error)
{
    bxp_rcm_model *start = bxp_rcm_model_create(settings, error);
    rcm_search search = {start, .best.threshold_db = INFINITY, .random = bxp_random_seeded(1, 1)};
    bxp_status status = start ? bxp_rcm_model_limit(start, &search.best, error) : BXP_ERROR_INVALID;
    if (status == BXP_OK)
        status = climb(&search, error);
    if (status == BXP_OK)
        bxp_give_results(design, size, &search.best, sizeof search.best);
    bxp_rcm_model_destroy(start);
    return status;
}
