#include "decode/plan_parts.h"

#define NO_SLOT UINT32_MAX

/* A column's posteriors at some moment: slot[i] = column[i + rotation]. */
typedef struct place {
    uint32_t slot, rotation;
} place;

typedef struct column_state {
    place now;
    uint32_t writes_left; /* by direct edges, in this iteration */
    uint32_t seen_in_row; /* 1 + the last block row with a direct edge here */
    bool has_next;        /* flooding: its slot for the next iteration has been started */
} column_state;

typedef struct edge_state {
    place from, to;
    bool direct; /* it writes the column itself, and needs no merge */
} edge_state;

typedef struct planner {
    bxp_plan *plan;
    bool flooding;
    size_t chunks; /* vectors in a column */
    column_state *columns;
    edge_state *edges;
    uint32_t *free_slots; /* a stack, so that a write lands in memory that was just read */
    size_t free_count;
    bxp_step_kind last_kind;
} planner;

static uint32_t take_slot(planner *p)
{
    return p->free_count ? p->free_slots[--p->free_count] : (uint32_t)p->plan->slots++;
}

static void release_slot(planner *p, uint32_t slot)
{
    if (slot >= p->plan->columns)
        p->free_slots[p->free_count++] = slot;
}

/* The offset in `source` of the vector that lines up with a chunk of a slot at `rotation`. */
static uint32_t offset_of(const planner *p, place source, size_t chunk, uint32_t rotation)
{
    const bxp_plan *plan = p->plan;
    return (uint32_t)(source.slot * plan->slot_bytes) +
           bxp_plan_position(plan, chunk * plan->vector_bytes + rotation, source.rotation);
}

/* Chunks run last to first, so that the first one's mirror covers the last one's spare lanes. */
static uint32_t mirror_of(const planner *p, size_t chunk)
{
    const bxp_plan *plan = p->plan;
    return chunk == 0 && plan->slot_bytes > plan->vector_bytes ? (uint32_t)plan->column_bytes : 0;
}

static void add_step(planner *p, bxp_step_kind kind, size_t first)
{
    bxp_plan *plan = p->plan;
    if (plan->step_count == 0 || kind != p->last_kind || kind == BXP_STEP_PIN) {
        if (plan->steps)
            plan->steps[plan->step_count] =
                (bxp_plan_step){kind, (uint32_t)first, 0, (uint32_t)plan->edge_count};
        plan->step_count++;
        p->last_kind = kind;
    }
    if (plan->steps)
        plan->steps[plan->step_count - 1].count++;
}

static void add_merge(planner *p, place target, place base, place plus, place minus)
{
    bxp_plan *plan = p->plan;
    const uint32_t rotation = target.rotation;
    for (size_t chunk = p->chunks; chunk-- > 0; plan->merge_count++) {
        add_step(p, BXP_STEP_MERGE, plan->merge_count);
        if (plan->merges)
            plan->merges[plan->merge_count] = (bxp_plan_merge){
                offset_of(p, target, chunk, rotation), offset_of(p, base, chunk, rotation),
                offset_of(p, plus, chunk, rotation), offset_of(p, minus, chunk, rotation),
                mirror_of(p, chunk)};
    }
}

static void add_copy(planner *p, place target, place source)
{
    add_merge(p, target, source, source, source);
}

static void add_pin(planner *p, uint32_t slot, uint32_t gap)
{
    const bxp_plan *plan = p->plan;
    if (gap == BXP_NO_GAP)
        return;
    add_step(p, BXP_STEP_PIN, slot * plan->slot_bytes + gap);
    if (gap < plan->vector_bytes)
        add_step(p, BXP_STEP_PIN, slot * plan->slot_bytes + plan->column_bytes + gap);
}

/* Tells whether the edge is the one of its block row that writes the column. */
static bool claim_column(planner *p, const bxp_circulant *circulant, uint32_t row)
{
    column_state *column = &p->columns[circulant->column];
    if (p->flooding || circulant->gap != BXP_NO_GAP || column->seen_in_row == row + 1)
        return false;
    column->seen_in_row = row + 1;
    return true;
}

static edge_state route_edge(planner *p, const bxp_circulant *circulant, uint32_t row)
{
    column_state *column = &p->columns[circulant->column];
    edge_state edge = {column->now, {NO_SLOT, circulant->shift}, claim_column(p, circulant, row)};
    if (edge.direct) {
        const bool in_place = p->chunks == 1 || circulant->shift == column->now.rotation;
        const bool last = --column->writes_left == 0;
        edge.to.slot = last ? circulant->column : in_place ? column->now.slot : take_slot(p);
        return edge;
    }
    /* The merge needs the value that the edge read, which a direct edge may overwrite. */
    if (!p->flooding || circulant->gap != BXP_NO_GAP) {
        edge.from = (place){take_slot(p), circulant->shift};
        add_copy(p, edge.from, column->now);
        add_pin(p, edge.from.slot, circulant->gap);
    }
    edge.to.slot = take_slot(p);
    return edge;
}

static void add_rows(planner *p, size_t degree, bool pairs_with_next)
{
    bxp_plan *plan = p->plan;
    for (size_t chunk = p->chunks; chunk-- > 0; plan->row_count++) {
        add_step(p, BXP_STEP_CHECKS, plan->row_count);
        if (plan->rows)
            plan->rows[plan->row_count] =
                (bxp_plan_row){(uint32_t)degree, mirror_of(p, chunk), chunk > 0 || pairs_with_next};
        for (size_t i = 0; i < degree; i++, plan->edge_count++) {
            const edge_state *edge = &p->edges[i];
            if (plan->edges)
                plan->edges[plan->edge_count] =
                    (bxp_plan_edge){offset_of(p, edge->from, chunk, edge->to.rotation),
                                    offset_of(p, edge->to, chunk, edge->to.rotation)};
        }
    }
}

static place next_place(const planner *p, uint32_t column)
{
    return (place){(uint32_t)p->plan->columns + column, 0};
}

static void merge_edge(planner *p, const bxp_circulant *circulant, const edge_state *edge)
{
    column_state *column = &p->columns[circulant->column];
    const place target = p->flooding ? next_place(p, circulant->column) : column->now;
    add_pin(p, edge->to.slot, circulant->gap);
    add_merge(p, target, column->has_next ? target : column->now, edge->to, edge->from);
    column->has_next = p->flooding;
    release_slot(p, edge->to.slot);
}

/* Call it once the row's columns have been claimed. */
static bool is_independent_of_next(const planner *p, const bxp_blocks *layers, uint32_t row)
{
    const uint32_t *start = layers->row_start + row;
    if (row + 1 == layers->rows || start[2] - start[1] != start[1] - start[0])
        return false;
    for (uint32_t i = start[1]; i < start[2]; i++)
        if (p->columns[layers->circulants[i].column].seen_in_row == row + 1)
            return false;
    return true;
}

static void add_block_row(planner *p, const bxp_blocks *layers, uint32_t row)
{
    const bxp_circulant *circulants = layers->circulants + layers->row_start[row];
    const size_t degree = layers->row_start[row + 1] - layers->row_start[row];
    for (size_t i = 0; i < degree; i++)
        p->edges[i] = route_edge(p, &circulants[i], row);
    add_rows(p, degree, is_independent_of_next(p, layers, row));
    for (size_t i = 0; i < degree; i++)
        if (p->edges[i].direct)
            p->columns[circulants[i].column].now = p->edges[i].to;
    for (size_t i = 0; i < degree; i++) {
        const edge_state *edge = &p->edges[i];
        if (!edge->direct)
            merge_edge(p, &circulants[i], edge);
        if (edge->from.slot != edge->to.slot)
            release_slot(p, edge->from.slot);
    }
}

/* An iteration must leave each column as it found it: in the rotation of its last write. */
static void find_rest_places(planner *p, const bxp_blocks *layers)
{
    for (uint32_t row = 0; row < layers->rows; row++) {
        for (uint32_t i = layers->row_start[row]; i < layers->row_start[row + 1]; i++) {
            const bxp_circulant *circulant = &layers->circulants[i];
            if (claim_column(p, circulant, row)) {
                p->columns[circulant->column].writes_left++;
                p->plan->rest_rotation[circulant->column] = circulant->shift;
            }
        }
    }
    for (uint32_t column = 0; column < layers->columns; column++) {
        p->columns[column].now = (place){column, p->plan->rest_rotation[column]};
        p->columns[column].seen_in_row = 0;
    }
}

static void add_iteration(planner *p, const bxp_blocks *layers)
{
    find_rest_places(p, layers);
    for (uint32_t row = 0; row < layers->rows; row++)
        add_block_row(p, layers, row);
    for (uint32_t column = 0; column < layers->columns; column++)
        if (p->columns[column].has_next)
            add_copy(p, p->columns[column].now, next_place(p, column));
}

bool bxp_plan_add_steps(bxp_plan *plan, const bxp_blocks *layers, bool flooding)
{
    for (uint32_t row = 0; row < layers->rows; row++)
        plan->max_degree =
            BXP_MAX(plan->max_degree, layers->row_start[row + 1] - layers->row_start[row]);
    plan->slots = (flooding ? 2 : 1) * plan->columns;

    bxp_pool pool = {0};
    planner p = {
        .plan = plan,
        .flooding = flooding,
        .chunks = bxp_divide_up(plan->column_bytes, plan->vector_bytes),
        .columns = bxp_pool_allocate(&pool, plan->columns, sizeof *p.columns),
        .edges = bxp_pool_allocate(&pool, plan->max_degree, sizeof *p.edges),
        .free_slots =
            bxp_pool_allocate(&pool, plan->columns + 2 * plan->max_degree, sizeof *p.free_slots),
    };
    const bool allocated = !pool.failed;
    if (allocated)
        add_iteration(&p, layers);
    bxp_pool_free(&pool);
    return allocated;
}
