#include "code/layered.h"

#include "code/matrix.h"
#include "code/rate_matching.h"
#include "core/error.h"
#include "core/memory.h"

/* Rows are dealt like cards, so that their loads differ by at most one. */
typedef struct deck {
    uint32_t *rows;
    uint32_t size, next;
    uint32_t *holder; /* for each row, the last hand that took it */
    uint32_t hand, hand_size;
} deck;

static void start_hand(deck *d)
{
    d->hand++;
    d->hand_size = 0;
}

/* A row that the hand lacks; once it has them all, it starts again. */
static uint32_t draw_row(deck *d, bxp_random *random)
{
    if (d->hand_size == d->size)
        start_hand(d);
    if (d->next == d->size)
        d->next = 0;
    uint32_t pick;
    do
        pick = d->next + bxp_random_below(random, d->size - d->next);
    while (d->holder[d->rows[pick]] == d->hand);
    const uint32_t row = d->rows[pick];
    d->rows[pick] = d->rows[d->next];
    d->rows[d->next++] = row;
    d->holder[row] = d->hand;
    d->hand_size++;
    return row;
}

/* `starts` holds the first column of each group, then the number of columns. */
static void add_layer(bxp_matrix *matrix, const bxp_layered_design *design, uint32_t index,
                      const uint32_t *starts, bxp_random *random)
{
    const bxp_layer *layer = &design->layers[index];
    const uint32_t inputs = starts[index + 1], rows = starts[index + 2] - inputs;
    const uint32_t first_row = inputs - starts[1];
    bxp_pool pool = {0};
    uint32_t *degrees = bxp_pool_allocate(&pool, inputs, sizeof *degrees);
    uint32_t *order = bxp_pool_allocate(&pool, inputs, sizeof *order);
    deck d = {.size = rows};
    d.rows = bxp_pool_allocate(&pool, rows, sizeof *d.rows);
    d.holder = bxp_pool_allocate(&pool, rows, sizeof *d.holder);
    if (pool.failed) {
        bxp_fail_memory(&matrix->fault);
        bxp_pool_free(&pool);
        return;
    }
    for (uint32_t row = 0; row < rows; row++)
        d.rows[row] = row;
    for (uint32_t column = 0; column < inputs; column++)
        order[column] = column;
    for (uint32_t group = 0; group <= index; group++) {
        const uint32_t size = starts[group + 1] - starts[group];
        bxp_profile_assign(&layer->degrees[group], degrees + starts[group], size);
        bxp_random_shuffle(random, degrees + starts[group], size);
        bxp_random_shuffle(random, order + starts[group], size);
    }
    if (!design->even_groups)
        bxp_random_shuffle(random, order, inputs);

    for (uint32_t i = inputs; i-- > 0;) {
        start_hand(&d);
        for (uint32_t edge = 0; edge < degrees[order[i]]; edge++)
            bxp_matrix_add(matrix, first_row + draw_row(&d, random), order[i], BXP_ANY_SHIFT);
    }
    if (layer->accumulated)
        bxp_matrix_add_accumulator(matrix, first_row, inputs, rows);
    for (uint32_t row = 0; !layer->accumulated && row < rows; row++)
        bxp_matrix_add(matrix, first_row + row, inputs + row, 0);
    bxp_pool_free(&pool);
}

static bxp_status lay_out_groups(const bxp_layered_design *design, uint32_t *starts,
                                 bxp_error *error)
{
    const uint32_t z = design->z, last = design->layer_count - 1;
    uint64_t sent = design->k;
    starts[0] = 0;
    starts[1] = bxp_divide_up(design->k, z);
    for (uint32_t i = 0; i < last; i++) {
        starts[i + 2] = starts[i + 1] + design->layers[i].rows;
        sent += design->layers[i].punctured ? 0 : (uint64_t)design->layers[i].rows * z;
    }
    if (sent >= design->n)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "n = %u leaves no parity bits for the last layer, after %llu other bits",
                        design->n, (unsigned long long)sent);
    starts[last + 2] = starts[last + 1] + bxp_divide_up(design->n - sent, z);
    return BXP_OK;
}

static bxp_status check_degrees(const bxp_layered_design *design, const uint32_t *starts,
                                bxp_error *error)
{
    const uint64_t z = design->z;
    double edges = 0;
    for (uint32_t i = 0; i < design->layer_count; i++) {
        const bxp_layer *layer = &design->layers[i];
        const uint64_t checks = (starts[i + 2] - starts[i + 1]) * z;
        edges += (double)checks * (layer->accumulated ? 2 : 1);
        for (uint32_t group = 0; group <= i; group++) {
            const bxp_profile *profile = &layer->degrees[group];
            const uint32_t most = profile->degree[profile->count - 1];
            if (checks < BXP_MAX(most, 1))
                return bxp_fail(error, BXP_ERROR_INVALID,
                                "layer %u has %llu checks, too few for a degree of %u: lengthen "
                                "the code or give that layer more parity",
                                i + 1, (unsigned long long)checks, most);
            edges += bxp_profile_mean(profile) * (double)((starts[group + 1] - starts[group]) * z);
        }
    }
    return bxp_check_code_size(starts[design->layer_count + 1] * z, 0, (uint64_t)edges, error);
}

bxp_code *bxp_layered_code(const bxp_layered_design *design, bxp_error *error)
{
    uint32_t starts[BXP_MAX_LAYERS + 2] = {0};
    if (lay_out_groups(design, starts, error) || check_degrees(design, starts, error))
        return NULL;
    const uint32_t z = design->z, columns = starts[design->layer_count + 1];
    bxp_random random = bxp_random_seeded(design->seed, 0);
    bxp_matrix matrix;
    bxp_matrix_start(&matrix, z, columns - starts[1], columns);
    for (uint32_t i = 0; i < design->layer_count; i++)
        add_layer(&matrix, design, i, starts, &random);
    bxp_lift(&matrix, &random);
    bxp_code *code = bxp_code_assemble(&matrix, error);
    if (!code)
        return NULL;

    for (uint32_t i = 0; i < design->layer_count; i++) {
        const uint32_t rows = starts[i + 2] - starts[i + 1];
        if (design->layers[i].accumulated)
            bxp_send_accumulator_in_order(code, starts[i + 1], rows);
    }
    for (uint32_t i = 0; i < design->layer_count; i++)
        if (design->layers[i].punctured)
            bxp_withhold(code, starts[i + 1] * z, starts[i + 2] * z);
    bxp_shorten(code, design->k, code->k - design->k);
    code->n = design->n;
    return code;
}
