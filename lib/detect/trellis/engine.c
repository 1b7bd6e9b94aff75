#include "detect/trellis/engine.h"

#include "core/cpu.h"

enum {
    WINDOWS = BXP_ALIGNMENT / sizeof(float), /* the lanes of the widest vector */
    CACHED_VECTORS = 1 << 13,                /* that a window's history should fit in */
    MOST_VECTORS = 1 << 20,                  /* that it may take, to spend less on overlaps */
    USUAL_WINDOW = 256,
};

static bool allocate_lists(bxp_trellis_lists *lists, size_t states, size_t entries, bxp_pool *pool)
{
    lists->starts = bxp_pool_allocate(pool, states + 2, sizeof *lists->starts);
    lists->entries = bxp_pool_allocate(pool, entries, sizeof *lists->entries);
    return !pool->failed;
}

/* A counting sort: state s is counted in starts[s + 2], and then filled through starts[s + 1]. */
static void accumulate(bxp_trellis_lists *lists, size_t states)
{
    lists->each = lists->starts[2];
    for (size_t state = 0; state < states; state++) {
        if (lists->starts[state + 2] != lists->each)
            lists->each = 0;
        lists->starts[state + 2] += lists->starts[state + 1];
    }
}

static struct bxp_trellis_entry *append(bxp_trellis_lists *lists, size_t state)
{
    return &lists->entries[lists->starts[state + 1]++];
}

static void list_arrivals(const bxp_trellis_graph *graph, bxp_trellis_lists *lists, bxp_pool *pool)
{
    const uint32_t branches = bxp_trellis_branches(graph), last = (1U << graph->input_bits) - 1;
    if (!allocate_lists(lists, graph->states, branches, pool))
        return;
    for (uint32_t branch = 0; branch < branches; branch++)
        lists->starts[graph->next_state[branch] + 2]++;
    accumulate(lists, graph->states);
    for (uint32_t branch = 0; branch < branches; branch++)
        *append(lists, graph->next_state[branch]) =
            (struct bxp_trellis_entry){.state = branch >> graph->input_bits,
                                       .input = branch & last,
                                       .output = graph->output_of[branch]};
}

static void list_moves(const bxp_trellis_graph *graph, bool inward, bxp_trellis_lists *lists,
                       bxp_pool *pool)
{
    if (!graph->move_count || !allocate_lists(lists, graph->states, graph->move_count, pool))
        return;
    const bxp_trellis_move *end = graph->moves + graph->move_count;
    for (const bxp_trellis_move *move = graph->moves; move < end; move++)
        lists->starts[(inward ? move->to : move->from) + 2]++;
    accumulate(lists, graph->states);
    for (const bxp_trellis_move *move = graph->moves; move < end; move++)
        *append(lists, inward ? move->to : move->from) = (struct bxp_trellis_entry){
            .state = inward ? move->from : move->to, .weight = move->weight};
}

/* Windows are whole mix intervals, so that all lanes mix at once. */
static size_t whole_intervals(const bxp_trellis_engine *engine, size_t steps)
{
    return bxp_round_up(steps, BXP_MAX(engine->graph.mix_interval, 1));
}

size_t bxp_trellis_window(const bxp_trellis_engine *engine, size_t steps)
{
    const size_t windows = WINDOWS * bxp_divide_up(steps, WINDOWS * engine->longest_window);
    return whole_intervals(engine, bxp_divide_up(steps, windows));
}

static size_t choose_longest_window(const bxp_trellis_engine *engine, size_t max_steps)
{
    const size_t states = engine->graph.states;
    const size_t cached = BXP_MIN(USUAL_WINDOW, CACHED_VECTORS / states);
    const size_t thrifty = BXP_MIN(4 * engine->overlap, MOST_VECTORS / states);
    const size_t needed = bxp_divide_up(max_steps, WINDOWS);
    return whole_intervals(engine, BXP_MIN(BXP_MAX(cached, thrifty), needed));
}

static void allocate_windows(bxp_trellis_engine *engine, const bxp_trellis_options *options,
                             bxp_pool *pool)
{
    const bxp_trellis_graph *graph = &engine->graph;
    const size_t window = engine->longest_window =
        choose_longest_window(engine, options->max_steps);
    const size_t steps = window + 2 * engine->overlap, vector = BXP_ALIGNMENT;
    engine->keeps_likelihoods = window * graph->outputs <= 4 * CACHED_VECTORS;
    engine->samples = bxp_pool_allocate(pool, 3 * (steps * graph->advance + graph->span), vector);
    engine->priors = bxp_pool_allocate(pool, 2 * steps * graph->input_bits, vector);
    engine->likelihoods = bxp_pool_allocate(
        pool, (1 + (engine->keeps_likelihoods ? window : 0)) * graph->outputs, vector);
    engine->forward = bxp_pool_allocate(pool, (window + 1) * graph->states, vector);
    engine->rows = bxp_pool_allocate(pool, 3 * graph->states, vector);
    engine->extrinsic = bxp_pool_allocate(pool, window * graph->input_bits, vector);
    if (options->viterbi)
        engine->survivors = bxp_pool_allocate(pool, (window + engine->overlap) * graph->states,
                                              WINDOWS * sizeof(uint16_t));
}

static void allocate_whole(bxp_trellis_engine *engine, const bxp_trellis_options *options,
                           bxp_pool *pool)
{
    const bxp_trellis_graph *graph = &engine->graph;
    const size_t steps = options->max_steps;
    engine->keeps_likelihoods = graph->outputs <= graph->states;
    engine->samples = bxp_pool_allocate(pool, 3 * graph->span, sizeof(float));
    engine->likelihoods = bxp_pool_allocate(
        pool, (engine->keeps_likelihoods ? steps : 1) * graph->outputs, sizeof(float));
    engine->priors = bxp_pool_allocate(pool, 2 * steps * graph->input_bits, sizeof(float));
    engine->forward = bxp_pool_allocate(pool, (steps + 1) * graph->states, sizeof(float));
    engine->rows = bxp_pool_allocate(pool, 3 * graph->states, sizeof(float));
    if (options->viterbi)
        engine->survivors = bxp_pool_allocate(pool, steps * graph->states, sizeof(uint16_t));
}

void bxp_trellis_engine_init(bxp_trellis_engine *engine, const bxp_trellis_graph *graph,
                             const bxp_trellis_options *options, bxp_pool *pool)
{
    *engine = (bxp_trellis_engine){.graph = *graph,
                                   .overlap = BXP_MAX(options->overlap, graph->mix_interval)};
    list_arrivals(graph, &engine->arrivals, pool);
    list_moves(graph, true, &engine->moves_in, pool);
    list_moves(graph, false, &engine->moves_out, pool);
    if (options->reference) {
        engine->kernels = &bxp_trellis_reference;
        allocate_whole(engine, options, pool);
    } else {
        engine->kernels = BXP_SIMD_PICK(bxp_simd_best(), &bxp_trellis_portable, &bxp_trellis_avx2,
                                        &bxp_trellis_avx512);
        allocate_windows(engine, options, pool);
    }
}
