#include "code/rate_matching.h"

#include <stdlib.h>
#include <string.h>

#include "code/matrix.h"
#include "core/error.h"
#include "core/memory.h"

void bxp_withhold(bxp_code *code, uint32_t first, uint32_t end)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < code->n; i++)
        if (code->sent[i] < first || code->sent[i] >= end)
            code->sent[kept++] = code->sent[i];
    code->n = kept;
}

static int compare_variables(const void *first, const void *second)
{
    const uint32_t a = *(const uint32_t *)first, b = *(const uint32_t *)second;
    return (a > b) - (a < b);
}

void bxp_shorten(bxp_code *code, uint32_t first, uint32_t count)
{
    uint32_t *fixed = code->information + first; /* rising, like all the information */
    uint32_t kept = 0;
    for (uint32_t i = 0; i < code->n; i++)
        if (!bsearch(&code->sent[i], fixed, count, sizeof *fixed, compare_variables))
            code->sent[kept++] = code->sent[i];
    code->n = kept;
    memcpy(code->shortened + code->shortened_count, fixed, count * sizeof *fixed);
    code->shortened_count += count;
    code->k -= count;
    memmove(fixed, fixed + count, (code->k - first) * sizeof *fixed);
}

bxp_status bxp_send_circularly(bxp_code *code, uint64_t n, bxp_error *error)
{
    if (bxp_check_code_size(n, 0, 0, error))
        return BXP_ERROR_LIMIT;
    uint32_t *sent = bxp_allocate(n, sizeof *sent);
    if (!sent)
        return bxp_fail_memory(error);
    for (uint32_t i = 0; i < n; i++)
        sent[i] = i < code->n ? code->sent[i] : sent[i - code->n];
    free(code->sent);
    code->sent = sent;
    code->n = (uint32_t)n;
    return BXP_OK;
}

void bxp_send_accumulator_in_order(bxp_code *code, uint32_t first_column, uint32_t count)
{
    const uint32_t z = code->blocks.z;
    for (uint32_t t = 0; t < count * z; t++)
        code->sent[first_column * z + t] = (first_column + t % count) * z + t / count;
}

typedef struct puncturer {
    bxp_graph columns;
    uint8_t *heard;       /* variables that are sent or known */
    uint32_t *candidates; /* the parity bits sent, in order */
    uint32_t *unheard;    /* how many variables of each check are not heard */
    uint32_t candidate_count;
} puncturer;

static void list_candidates(puncturer *p, const bxp_code *code)
{
    for (uint32_t i = 0; i < code->shortened_count; i++)
        p->heard[code->shortened[i]] = true;
    for (uint32_t i = 0; i < code->n; i++) {
        const uint32_t variable = code->sent[i];
        if (!p->heard[variable] &&
            !bsearch(&variable, code->information, code->k, sizeof variable, compare_variables))
            p->candidates[p->candidate_count++] = variable;
        p->heard[variable] = true;
    }
}

static void count_unheard(puncturer *p, uint32_t variable)
{
    const uint32_t *start = p->columns.check_start + variable;
    for (uint32_t edge = start[0]; edge < start[1]; edge++)
        p->unheard[p->columns.edge_variable[edge]]++;
}

/* The degree, since a punctured bit silences its checks at first, plus the punctured bits that
 * they already have, since those must wait for each other. */
static uint64_t harm_of(const puncturer *p, uint32_t variable)
{
    const uint32_t *start = p->columns.check_start + variable;
    uint64_t harm = 0;
    for (uint32_t edge = start[0]; edge < start[1]; edge++)
        harm += 1 + 2 * (uint64_t)p->unheard[p->columns.edge_variable[edge]];
    return harm;
}

static void puncture_spread(puncturer *p, uint32_t count)
{
    bxp_random random = bxp_random_seeded(0, 0);
    bxp_random_shuffle(&random, p->candidates, p->candidate_count);
    for (uint32_t variable = 0; variable < p->columns.checks; variable++)
        if (!p->heard[variable])
            count_unheard(p, variable);
    for (uint64_t allowed = 1; count > 0; allowed += 1 + allowed / 8) {
        for (uint32_t i = 0; i < p->candidate_count && count > 0; i++) {
            const uint32_t variable = p->candidates[i];
            if (p->heard[variable] && harm_of(p, variable) <= allowed) {
                p->heard[variable] = false;
                count_unheard(p, variable);
                count--;
            }
        }
    }
}

static bxp_status choose_punctured(puncturer *p, bxp_code *code, const bxp_rate_matching *settings,
                                   bxp_error *error)
{
    const uint32_t count = settings->puncture;
    list_candidates(p, code);
    const uint32_t most = BXP_MIN(p->candidate_count, code->n - BXP_MIN(code->k, code->n));
    if (count > most)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "puncture must be at most %u, the parity bits that can be spared, not %u",
                        most, count);
    if (settings->spread)
        puncture_spread(p, count);
    for (uint32_t i = 1; !settings->spread && i <= count; i++)
        p->heard[p->candidates[p->candidate_count - i]] = false;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < code->n; i++)
        if (p->heard[code->sent[i]])
            code->sent[kept++] = code->sent[i];
    code->n = kept;
    return BXP_OK;
}

static bxp_status puncture(bxp_code *code, const bxp_rate_matching *settings, bxp_error *error)
{
    bxp_pool pool = {0};
    puncturer p = {0};
    p.heard = bxp_pool_allocate(&pool, code->graph.variables, 1);
    p.candidates = bxp_pool_allocate(&pool, code->n, sizeof *p.candidates);
    p.unheard = bxp_pool_allocate(&pool, code->graph.checks, sizeof *p.unheard);
    const bxp_status status = !pool.failed && bxp_graph_transpose(&code->graph, &p.columns)
                                  ? choose_punctured(&p, code, settings, error)
                                  : bxp_fail_memory(error);
    bxp_graph_free(&p.columns);
    bxp_pool_free(&pool);
    return status;
}

static bxp_status count_punctured(bxp_code *code, bxp_error *error)
{
    bool *heard = bxp_allocate(code->graph.variables, sizeof *heard);
    if (!heard)
        return bxp_fail_memory(error);
    for (uint32_t i = 0; i < code->shortened_count; i++)
        heard[code->shortened[i]] = true;
    for (uint32_t i = 0; i < code->n; i++)
        heard[code->sent[i]] = true;
    for (uint32_t variable = 0; variable < code->graph.variables; variable++)
        code->punctured_count += !heard[variable];
    free(heard);
    return BXP_OK;
}

bxp_rate_matching bxp_rate_matching_read(bxp_spec *spec, bool spread_by_default)
{
    static const char *const places[] = {"last", "spread", NULL};
    bxp_rate_matching settings;
    settings.shorten = bxp_spec_integer(spec, "shorten", 0, 0, BXP_CODE_MAX_VARIABLES);
    settings.puncture = bxp_spec_integer(spec, "puncture", 0, 0, BXP_CODE_MAX_VARIABLES);
    settings.spread = bxp_spec_choice(spec, "puncture-at", spread_by_default, places);
    settings.repeat = bxp_spec_integer(spec, "repeat", 0, 0, BXP_CODE_MAX_VARIABLES);
    return settings;
}

bxp_status bxp_rate_matching_apply(const bxp_rate_matching *settings, bxp_code *code,
                                   bxp_error *error)
{
    if (settings->shorten >= code->k)
        return bxp_fail(error, BXP_ERROR_INVALID, "shorten must be less than k = %u, not %u",
                        code->k, settings->shorten);
    bxp_shorten(code, code->k - settings->shorten, settings->shorten);
    bxp_status status = settings->puncture ? puncture(code, settings, error) : BXP_OK;
    if (status != BXP_OK)
        return status;
    if (code->n < code->k)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the code sends %u bits, too few for its %u information bits", code->n,
                        code->k);
    if (settings->repeat)
        status = bxp_send_circularly(code, (uint64_t)code->n + settings->repeat, error);
    return status == BXP_OK ? count_punctured(code, error) : status;
}
