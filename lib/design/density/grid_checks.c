/* The grid's checks. Min-sum multiplies tail sums. Box-plus lowers the smaller magnitude by at most
 * ln 2, so for each one the larger magnitudes fall into a few runs with the same result, and tail
 * sums take a run at a time. That is the usual table of all pairs, at a fraction of the cost. */
#include <math.h>
#include <string.h>

#include "core/error.h"
#include "decode/rule.h"
#include "design/density/grid.h"

bxp_status bxp_check_rule_read(bxp_check_rule *rule, const char *decoder, bxp_error *error)
{
    static const bxp_code any_code;
    bxp_rule parsed = {.kind = BXP_RULE_SUM_PRODUCT};
    if (decoder && bxp_rule_parse(&parsed, decoder, &any_code, error))
        return BXP_ERROR_INVALID;
    if (parsed.kind == BXP_RULE_AMIN)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "density evolution takes the decoders fast, exact and min-sum, not amin");
    *rule = (bxp_check_rule){parsed.kind == BXP_RULE_MIN_SUM, parsed.scale, parsed.offset};
    return BXP_OK;
}

/* `tails` has one more entry, which stays 0. */
static void sum_tails(const bxp_signs *masses, int levels, bxp_signs *tails)
{
    bxp_signs sum = tails[levels] = (bxp_signs){0, 0};
    for (int level = levels - 1; level >= 0; level--)
        tails[level] = sum += masses[level];
}

void bxp_grid_to_checks(const bxp_grid *grid, double *message)
{
    bxp_signs *masses = (bxp_signs *)message;
    const double *pmf = grid->pmf;
    masses[0] = (bxp_signs){pmf[0], 0};
    for (int level = 1; level < grid->levels; level++)
        masses[level] = (bxp_signs){pmf[level] + pmf[-level], pmf[level] - pmf[-level]};
    if (grid->rule.min_sum)
        sum_tails(masses, grid->levels, masses);
}

static void multiply_tails(void *state, const double *restrict a, const double *restrict b,
                           double *restrict product)
{
    const int count = 2 * (((const bxp_grid *)state)->levels + 1);
    for (int i = 0; i < count; i++)
        product[i] = a[i] * b[i];
}

static void box_plus(void *state, const double *first, const double *second, double *product)
{
    const bxp_grid *grid = state;
    const bxp_signs *a = (const bxp_signs *)first, *b = (const bxp_signs *)second;
    bxp_signs *restrict result = (bxp_signs *)product;
    bxp_signs *a_tails = grid->tails[0], *b_tails = grid->tails[1];
    const int levels = grid->levels, drops = grid->drops;
    sum_tails(a, levels, a_tails);
    sum_tails(b, levels, b_tails);
    for (int level = 0; level < levels; level++) {
        /* Pairs whose smaller magnitude is this one, and whose larger is from `reach` up. */
        const uint16_t *reach = grid->reach + level * drops;
        const bxp_signs a_here = a[level], b_here = b[level];
        bxp_signs placed = result[level] = (bxp_signs){0, 0};
        int drop = 0;
        for (; reach[drop] > level; drop++) {
            const bxp_signs pairs = a_here * b_tails[reach[drop]] + b_here * a_tails[reach[drop]];
            result[level - drop] += pairs - placed;
            placed = pairs;
        }
        result[level - drop] += a_here * b_tails[level] + b_here * a_tails[level + 1] - placed;
    }
}

static void add_mass(bxp_grid *grid, int level, bxp_signs mass)
{
    grid->pmf[level] += BXP_MAX(mass[0] + mass[1], 0) / 2;
    grid->pmf[-level] += BXP_MAX(mass[0] - mass[1], 0) / 2;
}

/* A scaled magnitude is shared between the levels on either side, which keeps its mean. */
static void add_min_sum_masses(bxp_grid *grid, const bxp_signs *tails)
{
    for (int level = 0; level < grid->levels; level++) {
        const bxp_signs mass = tails[level] - tails[level + 1];
        const double place = BXP_MAX(grid->rule.scale * level - grid->rule.offset / grid->step, 0);
        const double above = place - (int)place;
        add_mass(grid, (int)place, mass * (1 - above));
        if (above > 0)
            add_mass(grid, (int)place + 1, mass * above);
    }
}

static void send_to_variables(void *state, const double *mixture, double *message)
{
    bxp_grid *grid = state;
    const bxp_signs *masses = (const bxp_signs *)mixture;
    memset(grid->pmf - grid->levels, 0, 2 * grid->levels * sizeof(double));
    if (grid->rule.min_sum)
        add_min_sum_masses(grid, masses);
    for (int level = 0; !grid->rule.min_sum && level < grid->levels; level++)
        add_mass(grid, level, masses[level]);
    bxp_grid_to_variables(grid, message);
}

/* a box-plus b is below c where tanh(b/2) is below tanh(c/2) / tanh(a/2). Written with e^-x, that
 * keeps its digits for large magnitudes. */
static int least_partner(const bxp_grid *grid, int level, int drop)
{
    if (drop >= level)
        return level;
    const double a = level * grid->step, c = (level - drop - 0.5) * grid->step;
    const double partner = ceil((c - log1p(-exp(c - a)) + log1p(-exp(-a - c))) / grid->step);
    return partner > level ? (int)fmin(partner, grid->levels) : level;
}

void bxp_grid_tabulate_checks(bxp_grid *grid)
{
    for (int level = 0; !grid->rule.min_sum && level < grid->levels; level++) {
        uint16_t *reach = grid->reach + level * grid->drops;
        for (int drop = 0; drop < grid->drops; drop++)
            reach[drop] = drop + 1 < grid->drops ? least_partner(grid, level, drop) : level;
    }
}

void bxp_grid_init_checks(bxp_grid *grid, bxp_pool *pool)
{
    const int levels = grid->levels;
    grid->drops = levels / 32 + 2; /* the grid spans over 32 ln 2 nats */
    grid->reach = bxp_pool_allocate(pool, levels * grid->drops, sizeof *grid->reach);
    grid->tails[0] = bxp_pool_allocate(pool, levels + 1, sizeof(bxp_signs));
    grid->tails[1] = bxp_pool_allocate(pool, levels + 1, sizeof(bxp_signs));
    grid->certainty = bxp_pool_allocate(pool, grid->model.size, sizeof(double));
    grid->model.check =
        (bxp_node_rule){(const double *)grid->certainty,
                        grid->rule.min_sum ? multiply_tails : box_plus, NULL, send_to_variables};
    if (pool->failed)
        return;
    grid->pmf[levels - 1] = 1;
    bxp_grid_to_checks(grid, (double *)grid->certainty);
}
