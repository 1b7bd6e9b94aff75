/* Trajectories and EXIT charts from density evolution. */
#include "core/error.h"
#include "core/sized.h"
#include "design/density/density.h"

static bxp_status check(bxp_density *density, double ebn0_db, double mismatch_db, bxp_error *error)
{
    if (!density->grid.levels)
        return bxp_fail(error, BXP_ERROR_INVALID, "trajectories and charts need the method de");
    return bxp_density_check(density, ebn0_db, mismatch_db, error);
}

static bxp_density_step iterate(bxp_density *density)
{
    bxp_evolution *evolution = &density->evolution;
    bxp_density_step step;
    evolution->measures = true;
    bxp_evolution_variables(evolution, density->ensemble);
    step.to_checks = evolution->information;
    bxp_evolution_checks(evolution, density->ensemble);
    step.to_variables = evolution->information;
    evolution->measures = false;
    step.ber = bxp_evolution_ber(evolution, density->ensemble);
    return step;
}

bxp_status bxp_density_trace(bxp_density *density, double ebn0_db, double mismatch_db,
                             bxp_density_step *steps, size_t size, size_t *count, bxp_error *error)
{
    if (check(density, ebn0_db, mismatch_db, error))
        return BXP_ERROR_INVALID;
    bxp_density_set_channel(density, ebn0_db, mismatch_db);
    bxp_evolution_start(&density->evolution, density->ensemble);
    const size_t room = BXP_MIN(*count, density->evolution.iterations);
    double before = 1;
    *count = 0;
    for (int flat = 0; *count < room && flat < 4 && before > density->evolution.ber;) {
        const bxp_density_step step = iterate(density);
        bxp_give_results((char *)steps + (*count)++ * size, size, &step, sizeof step);
        flat = bxp_evolution_stalls(before, step.ber, 1) ? flat + 1 : 0;
        before = step.ber;
    }
    return bxp_density_check(density, 0, 0, error);
}

/* Joins points of rising input by straight lines, and keeps the values at even steps. */
typedef struct curve {
    double *values;
    size_t count, filled;
    double input, output;
} curve;

static void extend(curve *c, double input, double output)
{
    if (input <= c->input && c->filled)
        return;
    for (; c->filled < c->count; c->filled++) {
        const double at = (double)c->filled / (double)(c->count - 1);
        if (at > input)
            break;
        const double way = input > c->input ? (at - c->input) / (input - c->input) : 1;
        c->values[c->filled] = c->output + way * (output - c->output);
    }
    c->input = input;
    c->output = output;
}

/* What the variables would send now on another channel. */
static double respond(bxp_density *density, const double *channel)
{
    density->grid.model.channel = channel;
    density->evolution.measures = true;
    bxp_evolution_variables(&density->evolution, density->ensemble);
    density->evolution.measures = false;
    density->grid.model.channel = density->grid.channel;
    return density->evolution.information;
}

/* Follows decoding on the channel that is set, and charts the variables on `channel`. */
static void follow(bxp_density *density, const double *channel, curve *variables, curve *checks)
{
    bxp_evolution_start(&density->evolution, density->ensemble);
    extend(checks, 0, 0);
    bxp_density_step step = {.ber = 1};
    for (unsigned i = 0; i < density->evolution.iterations && step.ber > density->evolution.ber;
         i++) {
        extend(variables, step.to_variables, respond(density, channel));
        step = iterate(density);
        extend(checks, step.to_checks, step.to_variables);
    }
    extend(variables, 1, 1);
    extend(checks, 1, 1);
}

bxp_status bxp_density_chart(bxp_density *density, double ebn0_db, double mismatch_db, size_t count,
                             double *variables, double *checks, bxp_error *error)
{
    bxp_degrees degrees;
    if (check(density, ebn0_db, mismatch_db, error))
        return BXP_ERROR_INVALID;
    if (count < 2)
        return bxp_fail(error, BXP_ERROR_INVALID, "a chart needs 2 points or more, not %zu", count);
    if (!bxp_ensemble_degrees(density->ensemble, &degrees))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "two curves describe only an LDPC code without layers or puncturing; "
                        "this code has a trajectory, but no such chart");
    double threshold_db;
    if (bxp_density_threshold(density, mismatch_db, &threshold_db, error))
        return BXP_ERROR_INVALID;
    bxp_pool pool = {0};
    double *channel = bxp_pool_allocate(&pool, density->grid.model.size, sizeof *channel);
    if (!channel)
        return bxp_fail_memory(error);
    bxp_density_set_channel(density, ebn0_db, mismatch_db);
    bxp_grid_to_variables(&density->grid, channel);
    bxp_density_set_channel(density, fmax(ebn0_db, threshold_db), mismatch_db);
    follow(density, channel, &(curve){variables, .count = count}, &(curve){checks, .count = count});
    bxp_pool_free(&pool);
    return bxp_density_check(density, 0, 0, error);
}
