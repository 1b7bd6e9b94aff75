#include "code/sockets.h"

#include <math.h>

#include "core/error.h"
#include "core/memory.h"

enum {
    DRAWS = 64,              /* of a free socket, before an edge is moved to make room */
    DRAWS_PER_RADIUS = 8,    /* before a variable of degree 2 settles for a shorter cycle */
    MOVES = 20000,           /* tried for one edge, before the graph is a dead end */
    BALL_BUDGET = 1 << 25,   /* checks in a search around each variable of degree 2, summed */
    SPARE_WORK = 1 << 27,    /* neighbours looked at, beyond... */
    WORK_PER_EDGE = 1 << 10, /* ...this many for each edge */
};

#define NOWHERE UINT32_MAX

/* Variables or checks. A node's first `filled` sockets hold its neighbours so far. */
typedef struct side {
    const uint32_t *degree;
    uint32_t *start, *filled, *neighbours;
    uint32_t *mark; /* the last search that reached each node */
} side;

typedef struct joiner {
    const bxp_socket_plan *plan;
    bxp_random *random;
    side variables, checks;
    uint32_t check_count, edges;
    uint32_t girth;                    /* 4, 6 or 8: no new edge may close a shorter cycle */
    uint32_t *free_checks, free_count; /* a check for each of its free sockets */
    uint32_t *queue, *depth, reached, search;
    uint32_t *rivals[2], rival_stamp[2]; /* variables that one variable may not meet again */
    int64_t work;                        /* left to spend */
} joiner;

static uint32_t *neighbours_of(const side *s, uint32_t node)
{
    return s->neighbours + s->start[node];
}

static void attach(side *s, uint32_t node, uint32_t neighbour)
{
    neighbours_of(s, node)[s->filled[node]++] = neighbour;
}

static void detach(side *s, uint32_t node, uint32_t neighbour)
{
    uint32_t *slot = neighbours_of(s, node);
    while (*slot != neighbour)
        slot++;
    *slot = neighbours_of(s, node)[--s->filled[node]];
}

static void join(joiner *j, uint32_t variable, uint32_t check)
{
    attach(&j->variables, variable, check);
    attach(&j->checks, check, variable);
}

static void add_members(joiner *j, int set, uint32_t check)
{
    for (uint32_t i = 0; i < j->checks.filled[check]; i++)
        j->rivals[set][neighbours_of(&j->checks, check)[i]] = j->rival_stamp[set];
    j->work -= j->checks.filled[check];
}

/* The rivals that a variable gains by joining this check. */
static void add_rivals(joiner *j, int set, uint32_t check)
{
    if (j->girth >= 6)
        add_members(j, set, check);
    for (uint32_t i = 0; j->girth >= 8 && i < j->checks.filled[check]; i++) {
        const uint32_t member = neighbours_of(&j->checks, check)[i];
        for (uint32_t edge = 0; edge < j->variables.filled[member]; edge++)
            add_members(j, set, neighbours_of(&j->variables, member)[edge]);
    }
}

static void list_rivals(joiner *j, int set, uint32_t variable)
{
    j->rivals[set][variable] = ++j->rival_stamp[set];
    for (uint32_t i = 0; i < j->variables.filled[variable]; i++)
        add_rivals(j, set, neighbours_of(&j->variables, variable)[i]);
}

static bool has_rival(joiner *j, int set, uint32_t check)
{
    j->work -= j->checks.filled[check];
    for (uint32_t i = 0; i < j->checks.filled[check]; i++)
        if (j->rivals[set][neighbours_of(&j->checks, check)[i]] == j->rival_stamp[set])
            return true;
    return false;
}

/* Queues the checks that the latest search has not reached, or gives false at one of search
 * `avoided`. Which are new cannot be predicted, so it does not branch on that. */
static inline bool reach(joiner *j, const uint32_t *checks, uint32_t count, uint32_t avoided)
{
    uint32_t *marks = j->checks.mark, *queue = j->queue, reached = j->reached;
    const uint32_t search = j->search;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t check = checks[i], mark = marks[check];
        if (mark == avoided)
            return false;
        marks[check] = search;
        queue[reached] = check;
        reached += mark != search;
    }
    j->reached = reached;
    return true;
}

/* Queues the checks that share a variable with this one. */
static bool reach_from(joiner *j, uint32_t check, uint32_t avoided)
{
    side *variables = &j->variables;
    const uint32_t *members = neighbours_of(&j->checks, check), count = j->checks.filled[check];
    for (uint32_t i = 0; i < count; i++)
        __builtin_prefetch(neighbours_of(variables, members[i]));
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t variable = members[i];
        if (variables->mark[variable] == j->search)
            continue;
        variables->mark[variable] = j->search;
        if (!reach(j, neighbours_of(variables, variable), variables->filled[variable], avoided))
            return false;
    }
    return true;
}

/* Marks up to about `limit` checks, nearest first, with a new search number. Gives false as soon
 * as it meets a check of search `avoided`. Only progressive growth needs their depths. */
static bool search_around(joiner *j, const uint32_t *sources, uint32_t count, uint32_t limit,
                          uint32_t avoided)
{
    j->search++;
    j->reached = 0;
    if (!reach(j, sources, count, avoided))
        return false;
    for (uint32_t i = 0; i < j->reached; i++)
        j->depth[j->queue[i]] = 0;
    for (uint32_t next = 0; next < j->reached && j->reached < limit; next++) {
        const uint32_t check = j->queue[next], first_new = j->reached;
        if (!reach_from(j, check, avoided))
            return false;
        for (uint32_t i = first_new; j->plan->progressive && i < j->reached; i++)
            j->depth[j->queue[i]] = j->depth[check] + 1;
    }
    return true;
}

/* These three give an index into `free_checks`, or NOWHERE. */
static uint32_t draw_socket(joiner *j)
{
    for (int draw = 0; draw < DRAWS; draw++) {
        const uint32_t socket = bxp_random_below(j->random, j->free_count);
        if (!has_rival(j, 0, j->free_checks[socket]))
            return socket;
    }
    return NOWHERE;
}

/* A cycle of variables of degree 2 is a codeword. Two balls that do not meet show, at little
 * cost, that the cycle which an edge closes is longer than their radii together. */
static uint32_t draw_distant_socket(joiner *j, uint32_t variable, uint32_t ball)
{
    for (; ball > 2; ball /= 2) {
        search_around(j, neighbours_of(&j->variables, variable), 1, ball, NOWHERE);
        const uint32_t own_ball = j->search;
        for (int draw = 0; draw < DRAWS_PER_RADIUS; draw++) {
            const uint32_t socket = bxp_random_below(j->random, j->free_count);
            if (!has_rival(j, 0, j->free_checks[socket]) &&
                search_around(j, &j->free_checks[socket], 1, ball, own_ball))
                return socket;
        }
    }
    return draw_socket(j);
}

/* Progressive edge growth (Hu, Eleftheriou and Arnold, 2005). Ties go to the emptiest check. */
static uint32_t find_farthest_socket(joiner *j, uint32_t variable)
{
    search_around(j, neighbours_of(&j->variables, variable), j->variables.filled[variable],
                  j->check_count, NOWHERE);
    uint64_t best_merit = 0;
    uint32_t best = 0, socket = bxp_random_below(j->random, j->free_count);
    for (uint32_t i = 0; i < j->free_count; i++) {
        socket = socket + 1 == j->free_count ? 0 : socket + 1;
        const uint32_t check = j->free_checks[socket];
        const uint64_t depth = j->checks.mark[check] == j->search ? j->depth[check] : NOWHERE;
        const uint64_t merit = depth << 32 | (j->checks.degree[check] - j->checks.filled[check]);
        if (merit > best_merit) {
            best_merit = merit;
            best = socket;
        }
    }
    return has_rival(j, 0, j->free_checks[best]) ? NOWHERE : best;
}

/* Moves another variable's edge to a free socket, so that it frees one that will do. */
static uint32_t make_room(joiner *j, uint32_t variable)
{
    const uint32_t moves = BXP_MIN(j->girth == 8 ? MOVES / 16 : MOVES, 16 * j->edges);
    for (uint32_t move = 0; move < moves && j->work > 0; move++) {
        const uint32_t check = bxp_random_below(j->random, j->check_count);
        if (j->checks.filled[check] == 0 || has_rival(j, 0, check))
            continue;
        const uint32_t other =
            neighbours_of(&j->checks, check)[bxp_random_below(j->random, j->checks.filled[check])];
        if (j->variables.degree[other] == 2 && move < moves / 2)
            continue; /* their places were chosen with care */
        detach(&j->variables, other, check);
        detach(&j->checks, check, other);
        list_rivals(j, 1, other);
        const uint32_t socket = bxp_random_below(j->random, j->free_count);
        if (has_rival(j, 1, j->free_checks[socket])) {
            join(j, other, check);
            continue;
        }
        join(j, other, j->free_checks[socket]);
        j->free_checks[socket] = check;
        list_rivals(j, 0, variable);
        if (!has_rival(j, 0, check))
            return socket;
    }
    return NOWHERE;
}

static uint32_t find_socket(joiner *j, uint32_t variable, uint32_t ball)
{
    const uint32_t filled = j->variables.filled[variable];
    const bool closes_pair = j->variables.degree[variable] == 2 && filled == 1;
    const uint32_t socket = j->plan->progressive ? find_farthest_socket(j, variable)
                            : closes_pair        ? draw_distant_socket(j, variable, ball)
                                                 : draw_socket(j);
    return socket == NOWHERE && filled < j->check_count ? make_room(j, variable) : socket;
}

static bool join_variable(joiner *j, uint32_t variable, uint32_t ball, bool may_repeat)
{
    const uint32_t degree = j->variables.degree[variable];
    list_rivals(j, 0, variable);
    for (uint32_t edge = 0; edge < degree; edge++) {
        uint32_t socket = find_socket(j, variable, ball);
        if (socket == NOWHERE && j->girth == 8) {
            j->girth = 6;
            list_rivals(j, 0, variable);
            socket = find_socket(j, variable, ball);
        }
        if (socket == NOWHERE && may_repeat)
            socket = bxp_random_below(j->random, j->free_count);
        if (socket == NOWHERE || j->work < 0)
            return false;
        const uint32_t check = j->free_checks[socket];
        j->free_checks[socket] = j->free_checks[--j->free_count];
        add_rivals(j, 0, check);
        join(j, variable, check);
    }
    return true;
}

static bool join_all(joiner *j, bxp_matrix *matrix)
{
    for (uint32_t check = 0; check < matrix->rows; check++)
        for (uint32_t i = 0; i < j->checks.degree[check]; i++)
            j->free_checks[j->free_count++] = check;
    bxp_random_shuffle(j->random, j->free_checks, j->free_count);
    /* Two balls of this size miss each other about half the time. */
    const uint32_t ball = BXP_MIN((uint32_t)sqrt(matrix->rows), BALL_BUDGET / matrix->columns);
    for (uint32_t i = 0; i < matrix->columns; i++)
        if (!join_variable(j, j->plan->order[i], ball, matrix->z > 1))
            return false;
    for (uint32_t column = 0; column < matrix->columns; column++)
        for (uint32_t i = 0; i < j->variables.degree[column]; i++)
            bxp_matrix_add(matrix, neighbours_of(&j->variables, column)[i], column, BXP_ANY_SHIFT);
    return true;
}

static side create_side(const uint32_t *degrees, uint32_t count, uint32_t edges, bxp_pool *pool)
{
    side s = {.degree = degrees};
    s.start = bxp_pool_allocate(pool, count, sizeof *s.start);
    s.filled = bxp_pool_allocate(pool, count, sizeof *s.filled);
    s.mark = bxp_pool_allocate(pool, count, sizeof *s.mark);
    s.neighbours = bxp_pool_allocate(pool, edges, sizeof *s.neighbours);
    for (uint32_t node = 1; s.start && node < count; node++)
        s.start[node] = s.start[node - 1] + degrees[node - 1];
    return s;
}

bool bxp_join_sockets(bxp_matrix *matrix, const bxp_socket_plan *plan, bxp_random *random)
{
    joiner j = {.plan = plan, .random = random, .check_count = matrix->rows};
    for (uint32_t row = 0; row < matrix->rows; row++)
        j.edges += plan->row_degrees[row];
    /* The last edges of progressive growth have few sockets left, so it aims higher while it can.
     */
    j.girth = !plan->no_four_cycles ? 4 : plan->progressive ? 8 : 6;
    j.work = SPARE_WORK + (int64_t)WORK_PER_EDGE * j.edges;
    bxp_pool pool = {0};
    j.variables = create_side(plan->column_degrees, matrix->columns, j.edges, &pool);
    j.checks = create_side(plan->row_degrees, matrix->rows, j.edges, &pool);
    j.free_checks = bxp_pool_allocate(&pool, j.edges, sizeof *j.free_checks);
    j.queue = bxp_pool_allocate(&pool, matrix->rows + 1, sizeof *j.queue);
    j.depth = bxp_pool_allocate(&pool, matrix->rows, sizeof *j.depth);
    for (int set = 0; set < 2; set++)
        j.rivals[set] = bxp_pool_allocate(&pool, matrix->columns, sizeof(uint32_t));
    if (pool.failed)
        bxp_fail_memory(&matrix->fault);
    const bool joined = !pool.failed && join_all(&j, matrix);
    bxp_pool_free(&pool);
    return joined;
}
