/* Chooses the shifts of a protograph, one circulant at a time, in integer arithmetic.
 *
 * By symmetry it is enough to look at variable 0 of the column in hand. A circulant of shift s
 * joins that variable to check -s of its block row; this file calls -s the circulant's place.
 */
#include <stdlib.h>
#include <string.h>

#include "code/matrix.h"
#include "core/error.h"
#include "core/memory.h"

enum {
    MAX_PATHS = 1 << 30,        /* see count_paths() */
    SIX_CYCLE_BUDGET = 1 << 30, /* additions for the whole matrix */
    CHAIN_BUDGET = 1 << 25,     /* checks visited along columns of degree 2, likewise */
};

typedef struct lifter {
    bxp_entry *entries;
    uint32_t z;
    bxp_graph by_row, by_column; /* whose "variables" are entries */
    bool count_six_cycles;
    bool overfull; /* some block has more than z circulants */
    uint32_t chain_limit;
    uint16_t *near;       /* paths of three edges from the variable to each check */
    uint16_t *six_cycles; /* that each place would close */
    uint32_t *four_cycles;
    uint32_t *distance, *queue; /* of checks, along columns of degree 2; 0 is not reached */
} lifter;

enum { REPEATED_EDGE = 1 << 30 }; /* in 4-cycles: worse than any number of them */

static uint32_t wrap(uint32_t value, uint32_t z)
{
    return value >= z ? value - z : value;
}

static uint32_t place_of(const lifter *l, const bxp_entry *entry)
{
    return wrap(l->z - entry->circulant.shift, l->z);
}

static bool is_placed(const bxp_entry *entry)
{
    return entry->circulant.shift != BXP_ANY_SHIFT;
}

static bxp_entry *member(const lifter *l, const bxp_graph *lists, uint32_t list, uint32_t index)
{
    return l->entries + lists->edge_variable[lists->check_start[list] + index];
}

typedef void visitor(lifter *l, uint32_t row, uint32_t offset);

/* Visits each check that shares a variable of another column with check `place` of from's row. */
static inline void visit_neighbours(lifter *l, const bxp_entry *from, uint32_t place,
                                    visitor *visit)
{
    for (uint32_t i = 0; i < bxp_graph_degree(&l->by_row, from->row); i++) {
        const bxp_entry *out = member(l, &l->by_row, from->row, i);
        const uint32_t column = out->circulant.column;
        if (!is_placed(out) || column == from->circulant.column)
            continue;
        const uint32_t variable = wrap(place + out->circulant.shift, l->z);
        for (uint32_t j = 0; j < bxp_graph_degree(&l->by_column, column); j++) {
            const bxp_entry *back = member(l, &l->by_column, column, j);
            if (back != out && is_placed(back))
                visit(l, back->row, wrap(variable + place_of(l, back), l->z));
        }
    }
}

static void add_path(lifter *l, uint32_t row, uint32_t offset)
{
    l->near[row * l->z + offset]++;
}

static void clear_path(lifter *l, uint32_t row, uint32_t offset)
{
    l->near[row * l->z + offset] = 0;
}

static void add_six_cycles(lifter *l, uint32_t row, uint32_t offset)
{
    const uint16_t *restrict near = l->near + row * l->z;
    uint16_t *restrict cycles = l->six_cycles;
    const size_t split = l->z - offset;
    for (size_t place = 0; place < split; place++)
        cycles[place] += near[offset + place];
    for (size_t place = 0; place < offset; place++)
        cycles[split + place] += near[place];
}

/* The 4-cycles that stay inside one column, which needs two of its circulants in one row. */
static void add_own_cycles(lifter *l, const bxp_entry *entry, const bxp_entry *twin)
{
    const uint32_t z = l->z, column = entry->circulant.column, twin_place = place_of(l, twin);
    l->four_cycles[twin_place] |= REPEATED_EDGE;
    if (z % 2 == 0)
        l->four_cycles[wrap(twin_place + z / 2, z)]++;
    const uint32_t degree = bxp_graph_degree(&l->by_column, column);
    for (uint32_t i = 0; i < degree; i++) {
        const bxp_entry *a = member(l, &l->by_column, column, i);
        if (!is_placed(a))
            continue;
        for (uint32_t j = 0; j < degree; j++) {
            const bxp_entry *b = member(l, &l->by_column, column, j);
            if (b != a && b->row == a->row && is_placed(b))
                l->four_cycles[(twin_place + place_of(l, a) + b->circulant.shift) % z]++;
        }
        if (a == twin || a->row != entry->row)
            continue;
        for (uint32_t twice = (twin_place + place_of(l, a)) % z; twice < 2 * z; twice += z)
            l->four_cycles[twice / 2] += twice % 2 == 0;
    }
}

static void count_cycles(lifter *l, const bxp_entry *entry)
{
    for (uint32_t place = 0; place < l->z; place++)
        l->four_cycles[place] = l->near[entry->row * l->z + place];
    const uint32_t column = entry->circulant.column;
    for (uint32_t i = 0; i < bxp_graph_degree(&l->by_column, column); i++) {
        const bxp_entry *twin = member(l, &l->by_column, column, i);
        if (twin->row == entry->row && is_placed(twin))
            add_own_cycles(l, entry, twin);
    }
    memset(l->six_cycles, 0, l->z * sizeof *l->six_cycles);
    if (l->count_six_cycles)
        visit_neighbours(l, entry, 0, add_six_cycles);
}

/* The other circulant of a column of degree 2, if it is placed. */
static const bxp_entry *chain_partner(const lifter *l, const bxp_entry *entry)
{
    const uint32_t column = entry->circulant.column;
    if (bxp_graph_degree(&l->by_column, column) != 2)
        return NULL;
    const bxp_entry *partner = member(l, &l->by_column, column, 0);
    if (partner == entry)
        partner = member(l, &l->by_column, column, 1);
    return is_placed(partner) ? partner : NULL;
}

/* A cycle through variables of degree 2 alone is a codeword. Gives how many checks it queued. */
static uint32_t measure_chains(lifter *l, const bxp_entry *from)
{
    const uint32_t z = l->z;
    uint32_t count = 1;
    l->queue[0] = from->row * z + place_of(l, from);
    l->distance[l->queue[0]] = 1;
    for (uint32_t next = 0; next < count && count < l->chain_limit; next++) {
        const uint32_t check = l->queue[next], row = check / z;
        for (uint32_t i = 0; i < bxp_graph_degree(&l->by_row, row); i++) {
            const bxp_entry *out = member(l, &l->by_row, row, i);
            const bxp_entry *back = is_placed(out) ? chain_partner(l, out) : NULL;
            if (!back)
                continue;
            const uint32_t reached =
                back->row * z + (check + out->circulant.shift + place_of(l, back)) % z;
            if (!l->distance[reached]) {
                l->distance[reached] = l->distance[check] + 1;
                l->queue[count++] = reached;
            }
        }
    }
    return count;
}

/* Gives whether the choice closed a 4-cycle. */
static bool place_entry(lifter *l, bxp_entry *entry, bxp_random *random)
{
    count_cycles(l, entry);
    const bxp_entry *partner = chain_partner(l, entry);
    const uint32_t reached = partner ? measure_chains(l, partner) : 0;
    uint64_t least = UINT64_MAX;
    uint32_t best = 0, ties = 0;
    for (uint32_t place = 0; place < l->z; place++) {
        const uint32_t distance = BXP_MIN(l->distance[entry->row * l->z + place], UINT16_MAX);
        const uint64_t cost = (uint64_t)l->four_cycles[place] << 32 |
                              (uint32_t)(uint16_t)-distance << 16 | l->six_cycles[place];
        if (cost < least)
            ties = 0;
        if (cost <= least && bxp_random_below(random, ++ties) == 0) {
            least = cost;
            best = place;
        }
    }
    for (uint32_t i = 0; i < reached; i++)
        l->distance[l->queue[i]] = 0;
    entry->circulant.shift = wrap(l->z - best, l->z);
    l->overfull |= l->four_cycles[best] >= REPEATED_EDGE;
    return l->four_cycles[best] > 0;
}

static uint32_t place_column(lifter *l, uint32_t column, bxp_random *random)
{
    const uint32_t degree = bxp_graph_degree(&l->by_column, column);
    uint32_t closed = 0;
    for (uint32_t i = 0; i < degree; i++) {
        const bxp_entry *entry = member(l, &l->by_column, column, i);
        if (is_placed(entry))
            visit_neighbours(l, entry, place_of(l, entry), add_path);
    }
    for (uint32_t i = 0; i < degree; i++) {
        bxp_entry *entry = member(l, &l->by_column, column, i);
        if (!is_placed(entry)) {
            closed += place_entry(l, entry, random);
            visit_neighbours(l, entry, place_of(l, entry), add_path);
        }
    }
    for (uint32_t i = 0; i < degree; i++) {
        const bxp_entry *entry = member(l, &l->by_column, column, i);
        visit_neighbours(l, entry, place_of(l, entry), clear_path);
    }
    return closed;
}

/* Degree 2 goes first, for long chains; then the highest degrees, which are hardest to fit. */
static uint32_t place_columns(lifter *l, bxp_random *random)
{
    uint32_t closed = 0, degree = 2, ceiling = UINT32_MAX;
    while (degree > 0) {
        uint32_t next = 0;
        for (uint32_t column = 0; column < l->by_column.checks; column++) {
            const uint32_t size = bxp_graph_degree(&l->by_column, column);
            if (size == degree)
                closed += place_column(l, column, random);
            else if (size < ceiling && size != 2)
                next = BXP_MAX(next, size);
        }
        degree = ceiling = next;
    }
    return closed;
}

static bool list_entries(const bxp_matrix *matrix, lifter *l)
{
    const uint32_t count = matrix->count;
    bxp_graph owners = {matrix->rows, count, bxp_allocate(count + 1, sizeof(uint32_t)),
                        bxp_allocate(count, sizeof(uint32_t))};
    bool done = owners.check_start && owners.edge_variable;
    for (uint32_t i = 0; done && i < count; i++) {
        owners.check_start[i + 1] = i + 1;
        owners.edge_variable[i] = matrix->entries[i].row;
    }
    done = done && bxp_graph_transpose(&owners, &l->by_row);
    owners.variables = matrix->columns;
    for (uint32_t i = 0; done && i < count; i++)
        owners.edge_variable[i] = matrix->entries[i].circulant.column;
    done = done && bxp_graph_transpose(&owners, &l->by_column);
    bxp_graph_free(&owners);
    return done;
}

/* The cost of lifting: each circulant's neighbours two edges on, and its add_own_cycles(). */
static uint64_t count_paths(const lifter *l, size_t entries)
{
    uint64_t paths = 0;
    for (const bxp_entry *entry = l->entries; entry < l->entries + entries; entry++) {
        const uint64_t degree = bxp_graph_degree(&l->by_column, entry->circulant.column);
        const uint64_t twins = degree / l->by_row.checks;
        paths += degree * (bxp_graph_degree(&l->by_row, entry->row) + twins * degree);
    }
    return paths;
}

uint32_t bxp_lift(bxp_matrix *matrix, bxp_random *random)
{
    if (matrix->z == 1 || matrix->fault.status)
        return 0;
    const size_t checks = matrix->rows * matrix->z;
    bxp_pool pool = {0};
    lifter l = {.entries = matrix->entries, .z = matrix->z};
    l.near = bxp_pool_allocate(&pool, checks, sizeof *l.near);
    l.six_cycles = bxp_pool_allocate(&pool, l.z, sizeof *l.six_cycles);
    l.four_cycles = bxp_pool_allocate(&pool, l.z, sizeof *l.four_cycles);
    l.distance = bxp_pool_allocate(&pool, checks, sizeof *l.distance);
    l.queue = bxp_pool_allocate(&pool, checks, sizeof *l.queue);
    uint32_t closed = 0;
    if (pool.failed || !list_entries(matrix, &l)) {
        bxp_fail_memory(&matrix->fault);
    } else {
        const uint64_t paths = count_paths(&l, matrix->count);
        l.count_six_cycles = paths <= SIX_CYCLE_BUDGET / BXP_MAX(l.z, 32);
        l.chain_limit = CHAIN_BUDGET / matrix->columns;
        if (paths <= MAX_PATHS)
            closed = place_columns(&l, random);
        if (paths > MAX_PATHS || l.overfull)
            bxp_fail(&matrix->fault, BXP_ERROR_LIMIT,
                     "the protograph is too dense to lift: lower its degrees or raise z");
    }
    bxp_graph_free(&l.by_row);
    bxp_graph_free(&l.by_column);
    bxp_pool_free(&pool);
    return closed;
}
