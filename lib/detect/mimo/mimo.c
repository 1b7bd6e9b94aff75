#include "detect/mimo/mimo.h"

#include <string.h>

#include "core/cpu.h"
#include "detect/detector.h"
#include "detect/mimo/core.h"

enum {
    APP_BITS = 20,        /* the most bits of a vector that APP enumerates */
    CHEAP_APP_BITS = 8,   /* the most for which it is the default, */
    NEEDED_APP_BITS = 12, /* or this, where too few rows leave a linear filter weak */
    UNSEEN_BITS = 20,     /* the most that a sphere search enumerates before it can prune */
    USUAL_LIST = 64,
    LONGEST_LIST = 4096,
    KEPT_ENTRIES = 1 << 25, /* of all the ML lists of a frame: 400 MB */
    USUAL_CLIP = 8,
    USUAL_NODES = 1 << 22,
};

static const char *const names[] = {"app",     "max-log", "sic-mmse", "ml-lsd",
                                    "map-lsd", "ext-lsd", "k-best"};

const char *bxp_mimo_default(const bxp_mimo_model *model)
{
    const unsigned bits = model->streams * model->constellation->bits;
    const unsigned most = model->streams > model->rows ? NEEDED_APP_BITS : CHEAP_APP_BITS;
    return names[bits <= most ? BXP_MIMO_APP : BXP_MIMO_SIC_MMSE];
}

static void init_layers(bxp_mimo *mimo)
{
    const bxp_constellation *constellation = mimo->model.constellation;
    const bool square = constellation->axis_bits != 0;
    mimo->stream_axes = constellation->bits == 1 ? 1 : 2;
    mimo->stream_layers = square ? 2 : 1;
    mimo->axes = mimo->model.streams * mimo->stream_axes;
    mimo->layers = mimo->model.streams * mimo->stream_layers;
    mimo->bits = mimo->model.streams * constellation->bits;
    mimo->layer_axes = mimo->stream_axes / mimo->stream_layers;
    mimo->layer_bits = constellation->bits / mimo->stream_layers;
    mimo->labels = 1U << mimo->layer_bits;
    for (unsigned label = 0; label < mimo->labels; label++) {
        const bxp_cf32 point = constellation->points[label];
        mimo->amplitudes[0][label] = square ? constellation->levels[label] : point.re;
        mimo->amplitudes[1][label] = square ? 0 : point.im;
    }
    const unsigned step = mimo->stream_layers;
    for (unsigned layer = 0; layer < mimo->layers; layer++)
        for (unsigned bit = 0; bit < mimo->layer_bits; bit++)
            mimo->places[layer][bit] =
                (uint8_t)(layer / step * constellation->bits + bit * step + layer % step);
}

static void read_list_keys(bxp_mimo *mimo, bxp_spec *spec)
{
    const size_t asked = (size_t)bxp_spec_integer(spec, BXP_SPEC_BARE, USUAL_LIST, 1, LONGEST_LIST);
    mimo->list_size = BXP_MIN(asked, (size_t)1 << BXP_MIN(mimo->bits, 30));
    mimo->clip = (float)bxp_spec_number(spec, "clip", USUAL_CLIP, 0.1, BXP_LLR_LIMIT);
    mimo->sorted_size = BXP_MIMO_SORTED_RUN;
    while (mimo->sorted_size < mimo->list_size)
        mimo->sorted_size *= 2;
    mimo->factor_size += 2 * mimo->model.streams;
    if (mimo->method == BXP_MIMO_K_BEST)
        return;
    mimo->node_limit = bxp_spec_integer(spec, "nodes", USUAL_NODES, 1, INT64_C(1) << 40);
    if (mimo->method == BXP_MIMO_ML_LIST &&
        mimo->model.max_vectors > KEPT_ENTRIES / mimo->list_size)
        bxp_spec_reject(
            spec,
            "lists of %zu for %zu vectors are more than %d entries to keep; use shorter "
            "frames, or map-lsd:%zu",
            mimo->list_size, mimo->model.max_vectors, KEPT_ENTRIES, asked);
    const unsigned unseen_axes = mimo->axes - BXP_MIN(mimo->axes, 2 * mimo->model.rows);
    const unsigned unseen_bits = unseen_axes / mimo->layer_axes * mimo->layer_bits;
    if (unseen_bits > UNSEEN_BITS)
        bxp_spec_reject(spec,
                        "%u symbols in %u samples leave 2^%u branches that it cannot prune, and "
                        "the limit is 2^%d; use k-best:%zu or sic-mmse",
                        mimo->model.streams, mimo->model.rows, unseen_bits, UNSEEN_BITS, asked);
}

static void choose_method(bxp_mimo *mimo, bxp_spec *spec)
{
    const char *name = *spec->name ? spec->name : bxp_mimo_default(&mimo->model);
    size_t method = 0;
    while (method < BXP_COUNT_OF(names) && strcmp(names[method], name) != 0)
        method++;
    mimo->method = (bxp_mimo_method)method;
    if (method == BXP_MIMO_APP)
        mimo->starts_roughly =
            bxp_spec_choice(spec, "first", 0, (const char *const[]){"app", "max-log", NULL});
    if (method == BXP_COUNT_OF(names))
        bxp_spec_reject(spec, "it must be app, max-log, sic-mmse, ml-lsd, map-lsd, ext-lsd or "
                              "k-best");
    else if (method >= BXP_MIMO_ML_LIST)
        read_list_keys(mimo, spec);
    else if (method <= BXP_MIMO_MAX_LOG && mimo->bits > APP_BITS)
        bxp_spec_reject(spec,
                        "%u symbols of %u bits are 2^%u hypotheses a vector, and the limit is "
                        "2^%d; use k-best:64 or sic-mmse",
                        mimo->model.streams, mimo->model.constellation->bits, mimo->bits, APP_BITS);
}

static void *allocate_vectors(bxp_pool *pool, size_t count)
{
    return bxp_pool_allocate(pool, count, BXP_MIMO_MAX_LANES * sizeof(float));
}

static void allocate_lists(bxp_mimo *mimo, size_t blocks, bxp_pool *pool)
{
    const size_t list = BXP_MIMO_NODE_SIZE * mimo->list_size;
    mimo->list = allocate_vectors(pool, list);
    /* The children's costs, two sets of keys, and the parents' two words of path. */
    mimo->selection = allocate_vectors(pool, mimo->sorted_size * (mimo->labels + 4));
    if (mimo->method == BXP_MIMO_ML_LIST)
        mimo->kept_lists = allocate_vectors(pool, blocks * list);
    const size_t queued =
        bxp_mimo_queue_size(mimo, 0) + mimo->layers * bxp_mimo_queue_size(mimo, 1);
    mimo->queues = bxp_pool_allocate(pool, queued, BXP_MIMO_NODE_SIZE * sizeof(uint32_t));
}

bxp_mimo *bxp_mimo_create(const bxp_mimo_model *model, bxp_spec *spec, bxp_pool *pool)
{
    if (model->streams > BXP_MIMO_MAX_STREAMS || model->rows > BXP_MIMO_MAX_ROWS) {
        bxp_spec_reject(spec, "it takes up to %d symbols and %d samples at once, not %u and %u",
                        BXP_MIMO_MAX_STREAMS, BXP_MIMO_MAX_ROWS, model->streams, model->rows);
        return NULL;
    }
    bxp_mimo *mimo = bxp_pool_allocate(pool, 1, sizeof *mimo);
    if (!mimo)
        return NULL;
    mimo->model = *model;
    mimo->kernels =
        BXP_SIMD_PICK(bxp_simd_best(), &bxp_mimo_portable, &bxp_mimo_avx2, &bxp_mimo_avx512);
    init_layers(mimo);
    mimo->factor_size = bxp_mimo_entry(mimo->axes, mimo->axes);
    choose_method(mimo, spec);
    if (spec->fault.status != BXP_OK)
        return NULL;
    const size_t blocks = bxp_divide_up(model->max_vectors, BXP_MIMO_MAX_LANES);
    const size_t height = 2 * model->rows + bxp_round_up(mimo->axes, 2);
    mimo->factors = allocate_vectors(pool, blocks * mimo->factor_size);
    mimo->columns = allocate_vectors(pool, height * (mimo->axes + 1 + 2 * model->streams));
    if (mimo->list_size)
        allocate_lists(mimo, blocks, pool);
    return pool->failed ? NULL : mimo;
}

void bxp_mimo_load(bxp_mimo *mimo, const bxp_observation *observation)
{
    mimo->vectors = observation->vectors;
    mimo->kernels->load(mimo, observation);
}

void bxp_mimo_run(bxp_mimo *mimo, const float *priors, float *extrinsic,
                  const bxp_mimo_moments *moments)
{
    mimo->kernels->run(mimo, priors, extrinsic, moments);
}
