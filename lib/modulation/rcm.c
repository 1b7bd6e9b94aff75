#include "modulation/rcm.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "core/random.h"

enum { MAX_BITS = 1 << 22, MAX_EDGES = 1 << 24, MAX_PEAK = 255 };

/* The weights as the spec lists them, which sets the layout, and the first edge of each. */
typedef struct weight_list {
    size_t count;
    unsigned sizes[BXP_RCM_MAX_WEIGHTS];
    size_t edges[BXP_RCM_MAX_WEIGHTS];
} weight_list;

static bool answers_to(const char *name)
{
    return strcasecmp(name, "rcm") == 0;
}

const bxp_rcm *bxp_rcm_of(const bxp_modulator *modulator)
{
    return modulator->kind == &bxp_rcm_modulator ? modulator->state : NULL;
}

const char *bxp_rcm_complete_spec(const char *modulation, size_t k, size_t n, bxp_pool *pool)
{
    bxp_spec spec;
    if (!modulation || bxp_spec_parse(&spec, "modulation", modulation, NULL) != BXP_OK ||
        !answers_to(spec.name) || bxp_spec_has(&spec, "k") || bxp_spec_has(&spec, "parities"))
        return modulation;
    const size_t size = strlen(modulation) + 64;
    char *text = bxp_pool_allocate(pool, size, 1);
    if (!text)
        return modulation;
    snprintf(text, size, "%s%ck=%zu,parities=%zu", spec.field_count ? modulation : spec.name,
             spec.field_count ? ',' : ':', k, n - BXP_MIN(k, n));
    return text;
}

static bool scan_weights(const char *text, weight_list *list)
{
    for (double size, sum = 0; list->count < BXP_RCM_MAX_WEIGHTS; text++) {
        if (!bxp_scan_number(&text, &size) || size < 1 || size != floor(size))
            return false;
        sum += size;
        if (sum > MAX_PEAK)
            return false;
        list->sizes[list->count++] = (unsigned)size;
        if (*text != '+')
            return !*text;
    }
    return false;
}

static void read_weights(bxp_spec *spec, weight_list *list, bxp_rcm_weights *weights)
{
    const char *text = bxp_spec_text(spec, "weights", "2+3+4+8");
    if (!scan_weights(text, list))
        bxp_spec_reject(spec,
                        "weights must be 1 to %d positive whole numbers that add up to at most %d, "
                        "such as 2+3+4+8, not '%.60s'",
                        BXP_RCM_MAX_WEIGHTS, MAX_PEAK, text);
    weights->degree = 2 * list->count;
    for (size_t i = 0; i < list->count; i++) {
        size_t rank = 0;
        for (size_t j = 0; j < list->count; j++)
            rank += list->sizes[j] < list->sizes[i] || (list->sizes[j] == list->sizes[i] && j < i);
        list->edges[i] = 2 * rank;
        weights->sizes[2 * rank] = weights->sizes[2 * rank + 1] = list->sizes[i];
        weights->peak += list->sizes[i];
    }
}

static void read_sizes(bxp_spec *spec, bxp_rcm *rcm)
{
    bxp_spec_require(spec, "k");
    rcm->k = (size_t)bxp_spec_integer(spec, "k", 1, 1, MAX_BITS);
    rcm->parities = (size_t)bxp_spec_integer(spec, "parities", 0, 0, MAX_BITS);
    if (bxp_spec_has(spec, "rows") == bxp_spec_has(spec, "rate"))
        bxp_spec_reject(spec, "give either rows or rate, such as rcm:rate=4 for 4 bits a symbol");
    const double rate = bxp_spec_number(spec, "rate", 1, 0.01, 1000);
    const int64_t reals = llround(2 * (double)rcm->k / rate);
    const int64_t rows =
        bxp_spec_integer(spec, "rows", reals - (int64_t)rcm->parities, 1, MAX_EDGES);
    if (rows < 1)
        bxp_spec_reject(
            spec,
            "that rate allows %lld real symbols, and the code's %zu parity bits leave "
            "no rows; take a code such as ldgm:k=8192,n=8256,dv=1,z=64 or uncoded:k=8192",
            (long long)reals, rcm->parities);
    rcm->rows = (size_t)BXP_MAX(rows, 1);
    if (rcm->k < rcm->weights.degree)
        bxp_spec_reject(spec, "a row sums %zu bits, but k is only %zu", rcm->weights.degree,
                        rcm->k);
    if (rcm->rows * rcm->weights.degree > MAX_EDGES)
        bxp_spec_reject(spec, "the rows may have at most %d edges, and these need %zu", MAX_EDGES,
                        rcm->rows * rcm->weights.degree);
}

/* The weight that a layer gives to a block of columns: a Latin square, in which a block that had an
 * early weight of the list gets a late one next. That for four weights is the paper's. */
static size_t weight_of_block(size_t count, size_t layer, size_t block)
{
    static const size_t published[] = {2, 0, 3, 1};
    layer %= count;
    if (count == BXP_COUNT_OF(published))
        return block ^ published[layer];
    return (block + layer / 2 + layer % 2 * bxp_divide_up(count, 2)) % count;
}

/* In each layer, a row takes two bits from each shuffled block of columns. The draws do not depend
 * on the number of rows, so a longer code starts with the shorter one. */
static void draw_rows(bxp_rcm *rcm, const weight_list *list, uint64_t seed, uint32_t *shuffled)
{
    bxp_random random = bxp_random_seeded(seed, rcm->k);
    for (uint32_t bit = 0; bit < rcm->k; bit++)
        shuffled[bit] = bit;
    for (size_t first = 0, layer = 0; first < rcm->rows; first += rcm->layer_rows, layer++) {
        for (size_t block = 0; block < list->count; block++) {
            const size_t start = block * rcm->k / list->count;
            bxp_random_shuffle(&random, shuffled + start,
                               (block + 1) * rcm->k / list->count - start);
            const size_t edge = list->edges[weight_of_block(list->count, layer, block)];
            for (size_t i = 0; i < 2 * BXP_MIN(rcm->layer_rows, rcm->rows - first); i++)
                rcm->columns[(edge + i % 2) * rcm->rows + first + i / 2] = shuffled[start + i];
        }
    }
}

static float unit_scale(const bxp_rcm *rcm, double p0, size_t vectors)
{
    double squares = 0;
    for (size_t edge = 0; edge < rcm->weights.degree; edge++)
        squares += rcm->weights.sizes[edge] * rcm->weights.sizes[edge];
    const double energy = (double)rcm->rows * p0 * (1 - p0) * squares +
                          (double)rcm->parities * rcm->amplitude * rcm->amplitude;
    return (float)sqrt((double)vectors / energy);
}

static uint64_t fingerprint(const bxp_rcm *rcm, const weight_list *list, uint64_t seed, double p0)
{
    uint64_t hash = bxp_hash(bxp_hash(seed, rcm->rows), (uint64_t)llround(p0 * 1e9));
    hash = bxp_hash(hash, (uint64_t)llroundf(rcm->amplitude * 1e4F));
    for (size_t i = 0; i < list->count; i++)
        hash = bxp_hash(hash, list->sizes[i]);
    return hash;
}

static void init(bxp_modulator *modulator, bxp_spec *spec)
{
    bxp_rcm *rcm = modulator->state = bxp_pool_allocate(&modulator->pool, 1, sizeof *rcm);
    if (!rcm)
        return;
    if (modulator->antennas != 1)
        bxp_spec_reject(spec, "it needs one transmit antenna, not %u", modulator->antennas);
    weight_list list = {0};
    read_weights(spec, &list, &rcm->weights);
    read_sizes(spec, rcm);
    rcm->amplitude = (float)bxp_spec_number(spec, "amplitude", 1, 0.1, MAX_PEAK);
    modulator->p0 = bxp_spec_number(spec, "p0", 0.5, 0.001, 0.999);
    const uint64_t seed = (uint64_t)bxp_spec_integer(spec, "seed", 0, 0, INT32_MAX);
    if (spec->fault.status || !list.count)
        return;
    modulator->rateless = true;
    modulator->source_bits = rcm->k;
    modulator->block_bits = rcm->k + rcm->parities;
    modulator->block_vectors = bxp_divide_up(rcm->parities + rcm->rows, 2);
    modulator->fingerprint = fingerprint(rcm, &list, seed, modulator->p0);
    rcm->layer_rows = rcm->k / (2 * list.count);
    rcm->scale = unit_scale(rcm, modulator->p0, modulator->block_vectors);
    rcm->columns =
        bxp_pool_allocate(&modulator->pool, rcm->weights.degree * rcm->rows, sizeof(uint32_t));
    uint32_t *shuffled = bxp_pool_allocate(&modulator->pool, rcm->k, sizeof *shuffled);
    if (!modulator->pool.failed)
        draw_rows(rcm, &list, seed, shuffled);
}

static int signed_weight(const bxp_rcm *rcm, size_t edge)
{
    return (edge % 2 ? -1 : 1) * (int)rcm->weights.sizes[edge];
}

static void map(const bxp_modulator *modulator, const uint8_t *bits, size_t blocks,
                bxp_cf32 *symbols)
{
    const bxp_rcm *rcm = modulator->state;
    for (; blocks > 0; blocks--) {
        float *reals = (float *)symbols;
        symbols[modulator->block_vectors - 1].im = 0;
        for (size_t i = 0; i < rcm->parities; i++)
            *reals++ = (bits[rcm->k + i] & 1 ? -rcm->scale : rcm->scale) * rcm->amplitude;
        for (size_t row = 0; row < rcm->rows; row++) {
            int sum = 0;
            for (size_t edge = 0; edge < rcm->weights.degree; edge++)
                sum += signed_weight(rcm, edge) * (bits[rcm->columns[edge * rcm->rows + row]] & 1);
            *reals++ = (float)sum * rcm->scale;
        }
        bits += modulator->block_bits;
        symbols += modulator->block_vectors;
    }
}

/* Of one real symbol, before scaling. A bit is (1 - bias) / 2, and the weights add up to 0. */
static float expect_real(const bxp_rcm *rcm, const float *llrs, size_t index, float *variance)
{
    if (index < rcm->parities) {
        const float bias = tanhf(llrs[rcm->k + index] / 2);
        *variance += rcm->amplitude * rcm->amplitude * (1 - bias * bias);
        return rcm->amplitude * bias;
    }
    const size_t row = index - rcm->parities;
    float mean = 0;
    for (size_t edge = 0; row < rcm->rows && edge < rcm->weights.degree; edge++) {
        const float bias = tanhf(llrs[rcm->columns[edge * rcm->rows + row]] / 2);
        const float half = (float)signed_weight(rcm, edge) / 2;
        mean -= half * bias;
        *variance += half * half * (1 - bias * bias);
    }
    return mean;
}

static void expect(const bxp_modulator *modulator, const float *llrs, size_t blocks,
                   bxp_cf32 *means, float *variances)
{
    const bxp_rcm *rcm = modulator->state;
    for (size_t i = 0; i < blocks * modulator->block_vectors; i++) {
        const float *block = llrs + i / modulator->block_vectors * modulator->block_bits;
        const size_t first = 2 * (i % modulator->block_vectors);
        float variance = 0;
        means[i].re = rcm->scale * expect_real(rcm, block, first, &variance);
        means[i].im = rcm->scale * expect_real(rcm, block, first + 1, &variance);
        if (variances)
            variances[i] = variance * rcm->scale * rcm->scale;
    }
}

const bxp_modulator_kind bxp_rcm_modulator = {"rcm", answers_to, init, map, expect};
