#include "link/interleaver.h"

#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/random.h"

static const uint64_t interleaver_seed = 0x1eaf;

/* Strong places for the information bits pay at high rates and cost at low ones, where they leave
 * the many parity bits too weak to start the decoder; docs/links.md has the figures. */
static bxp_interleaver default_interleaver(const bxp_code *code, const bxp_modulator *modulator)
{
    if (modulator->bits_alike || modulator->levels > 1 || modulator->rateless)
        return BXP_INTERLEAVER_NONE;
    const bool plain = modulator->kind == &bxp_memoryless_modulator && modulator->antennas == 1;
    const bool high_rate = 5 * (uint64_t)code->k > 4 * (uint64_t)code->n;
    return plain && high_rate ? BXP_INTERLEAVER_SYSTEMATIC : BXP_INTERLEAVER_RANDOM;
}

static size_t words_of(const bxp_modulator *modulator)
{
    return (size_t)modulator->levels * modulator->users;
}

static bxp_status check_fit(bxp_interleaver interleaver, const char *name,
                            const bxp_modulator *modulator, bxp_error *error)
{
    if (modulator->rateless && interleaver != BXP_INTERLEAVER_NONE)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the interleaver for this modulation must be none, not %s", name);
    if (words_of(modulator) > 1 && interleaver > BXP_INTERLEAVER_RANDOM)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the interleaver for levels or users must be none or random, not %s", name);
    return BXP_OK;
}

bxp_status bxp_interleaver_choose(const char *name, const bxp_code *code,
                                  const bxp_modulator *modulator, bxp_interleaver *interleaver,
                                  bxp_error *error)
{
    static const char *const names[] = {"none", "random", "systematic", "degree"};
    *interleaver = default_interleaver(code, modulator);
    if (!name || !*name)
        return BXP_OK;
    for (*interleaver = 0; *interleaver < BXP_COUNT_OF(names); ++*interleaver)
        if (strcmp(names[*interleaver], name) == 0)
            return check_fit(*interleaver, name, modulator, error);
    return bxp_fail(error, BXP_ERROR_INVALID,
                    "the interleaver must be one of none, random, systematic, degree, not '%.60s'",
                    name);
}

/* Lists the coded bits with the information bits first, each part in the order of `order`. */
static void rank_bits(const bxp_code *code, const uint32_t *order, bool *informative,
                      uint32_t *ranked)
{
    for (size_t i = 0; i < code->k; i++)
        informative[code->information[i]] = true;
    for (int wanted = 1; wanted >= 0; wanted--)
        for (size_t i = 0; i < code->n; i++)
            if (informative[code->sent[order[i]]] == wanted)
                *ranked++ = order[i];
}

/* Deals the ranked bits to the places, strongest first. In every constellation a label's bits
 * weaken pair by pair. Each level is then shuffled, for the one that holds both kinds of bit. */
static void deal_bits(uint32_t *ranked, size_t count, unsigned symbol_bits, bxp_random *random,
                      uint32_t *order)
{
    for (size_t level = 0; 2 * level < symbol_bits; level++) {
        size_t places = 0;
        for (size_t place = 0; place < count; place++)
            places += place % symbol_bits / 2 == level;
        bxp_random_shuffle(random, ranked, places);
        for (size_t place = 0; place < count; place++)
            if (place % symbol_bits / 2 == level)
                order[place] = *ranked++;
    }
}

static int compare_keys(const void *a, const void *b)
{
    const uint64_t first = *(const uint64_t *)a, second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

/* Sorts the shuffled bits by their variables' degrees, so that those that the decoder learns first
 * share their vectors and help each other through the detector. */
static bxp_status group_by_degree(const bxp_code *code, uint32_t *order, bxp_error *error)
{
    bxp_pool pool = {0};
    uint32_t *degrees = bxp_pool_allocate(&pool, code->graph.variables, sizeof *degrees);
    uint32_t *shuffled = bxp_pool_allocate(&pool, code->n, sizeof *shuffled);
    uint64_t *keys = bxp_pool_allocate(&pool, code->n, sizeof *keys);
    const bxp_status status = pool.failed ? bxp_fail_memory(error) : BXP_OK;
    if (status == BXP_OK) {
        for (uint32_t edge = 0; edge < bxp_graph_edges(&code->graph); edge++)
            degrees[code->graph.edge_variable[edge]]++;
        memcpy(shuffled, order, code->n * sizeof *order);
        for (uint32_t i = 0; i < code->n; i++)
            keys[i] = (uint64_t)degrees[code->sent[order[i]]] << 32 | i;
        qsort(keys, code->n, sizeof *keys, compare_keys);
        for (uint32_t i = 0; i < code->n; i++)
            order[i] = shuffled[(uint32_t)keys[i]];
    }
    bxp_pool_free(&pool);
    return status;
}

static bxp_status deal_words(bool shuffle, uint32_t n, const bxp_modulator *modulator,
                             uint32_t *order, bxp_error *error)
{
    uint32_t *bits = bxp_allocate(n, sizeof *bits);
    if (!bits)
        return bxp_fail_memory(error);
    const size_t words = words_of(modulator), run = modulator->block_bits / words;
    for (uint32_t word = 0; word < words; word++) {
        for (uint32_t i = 0; i < n; i++)
            bits[i] = word * n + i;
        bxp_random random = bxp_random_seeded(interleaver_seed + word, n);
        if (shuffle)
            bxp_random_shuffle(&random, bits, n);
        for (size_t i = 0; i < n; i++)
            order[i / run * modulator->block_bits + word * run + i % run] = bits[i];
    }
    free(bits);
    return BXP_OK;
}

bxp_status bxp_interleaver_order(bxp_interleaver interleaver, const bxp_code *code,
                                 const bxp_modulator *modulator, uint32_t *order, bxp_error *error)
{
    if (interleaver <= BXP_INTERLEAVER_RANDOM && words_of(modulator) > 1)
        return deal_words(interleaver == BXP_INTERLEAVER_RANDOM, code->n, modulator, order, error);
    for (uint32_t i = 0; i < code->n; i++)
        order[i] = i;
    if (interleaver == BXP_INTERLEAVER_NONE)
        return BXP_OK;
    bxp_random random = bxp_random_seeded(interleaver_seed, code->n);
    bxp_random_shuffle(&random, order, code->n);
    if (interleaver == BXP_INTERLEAVER_RANDOM)
        return BXP_OK;
    if (interleaver == BXP_INTERLEAVER_DEGREE)
        return group_by_degree(code, order, error);

    bxp_pool pool = {0};
    bool *informative = bxp_pool_allocate(&pool, code->graph.variables, sizeof *informative);
    uint32_t *ranked = bxp_pool_allocate(&pool, code->n, sizeof *ranked);
    const bxp_status status = pool.failed ? bxp_fail_memory(error) : BXP_OK;
    if (status == BXP_OK) {
        rank_bits(code, order, informative, ranked);
        deal_bits(ranked, code->n, modulator->constellation.bits, &random, order);
    }
    bxp_pool_free(&pool);
    return status;
}
