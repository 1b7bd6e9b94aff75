/* The ranks work in rounds. Each runs a share of the next frames, sized by its own pace, and then
 * all add up the shares in frame order. */
#include "sim_ranks.h"

#include <math.h>

#include "cli.h"
#include "clock.h"
#include "ranks.h"

#define ROUND_SECONDS 1.0
#define FASTEST_GROWTH 4.0 /* of a share, from round to round */

typedef struct report {
    bxp_sim_counts counts; /* `frames` is where its share ended */
    uint64_t next_share;
    bool stops;
} report;

typedef struct plan {
    uint64_t identity, frames, frame_errors;
    double ebn0_db;
    bxp_sim_counts start;
} plan;

_Static_assert(sizeof(report) <= RANKS_LARGEST_RECORD && sizeof(plan) <= RANKS_LARGEST_RECORD,
               "the records must fit");

static bool reaches(uint64_t count, uint64_t limit)
{
    return limit && count >= limit;
}

static bool is_complete(const bxp_sim_settings *settings, const bxp_sim_counts *counts)
{
    return reaches(counts->frames, settings->frames) ||
           reaches(counts->frame_errors, settings->frame_errors);
}

static int agree_on_plan(const sim_job *job, bxp_sim_counts *counts)
{
    const plan own = {job->identity, job->settings->frames, job->settings->frame_errors,
                      job->ebn0_db, *counts};
    const plan *all = ranks_gather(&own, sizeof own);
    for (size_t rank = 1; rank < ranks_count(); rank++)
        if (all[rank].identity != all->identity || all[rank].frames != all->frames ||
            all[rank].frame_errors != all->frame_errors ||
            fabs(all[rank].ebn0_db - all->ebn0_db) > 1e-9)
            return cli_fail(CLI_BAD_USAGE,
                            "ranks 0 and %zu differ in their options, matrix files or version",
                            rank);
    *counts = all->start;
    return CLI_OK;
}

static void add(bxp_sim_counts *total, const bxp_sim_counts *share)
{
    total->frames = share->frames;
    total->frame_errors += share->frame_errors;
    total->undetected_errors += share->undetected_errors;
    total->bits += share->bits;
    total->bit_errors += share->bit_errors;
    total->iterations += share->iterations;
    total->squared_bit_errors += share->squared_bit_errors;
    total->vectors += share->vectors;
}

static int run_until(const sim_job *job, uint64_t end, bxp_sim_counts *counts)
{
    bxp_error error;
    return bxp_sim_run_until(job->sim, job->ebn0_db, end, counts, &error) == BXP_OK
               ? CLI_OK
               : cli_fail_with(&error);
}

/* A share is a whole number of these, so that no thread or SIMD lane is idle. */
static uint64_t share_unit(const sim_job *job)
{
    return bxp_link_batch(bxp_sim_link(job->sim)) * job->settings->threads;
}

static int run_share(const sim_job *job, uint64_t first, report *own)
{
    const uint64_t unit = share_unit(job), end = first + own->next_share;
    const double started = clock_seconds();
    own->counts = (bxp_sim_counts){.size = sizeof own->counts, .frames = first};
    const int status = run_until(job, end, &own->counts);
    own->stops |=
        status != CLI_OK || (own->counts.frames < end && !is_complete(job->settings, &own->counts));
    const double growth = fmin(ROUND_SECONDS / (clock_seconds() - started), FASTEST_GROWTH);
    own->next_share = unit * (uint64_t)ceil(growth * (double)own->next_share / (double)unit);
    return status;
}

/* Adds shares up to the first that was cut short. Gives false at the one that holds the point's
 * last error: it may have run past it, and is left out. */
static bool add_shares(const sim_job *job, const report *all, bxp_sim_counts *total)
{
    for (size_t rank = 0; rank < ranks_count() && !is_complete(job->settings, total); rank++) {
        const bxp_sim_counts *share = &all[rank].counts;
        if (reaches(total->frame_errors + share->frame_errors, job->settings->frame_errors))
            return false;
        add(total, share);
        if (all[rank].stops)
            break;
    }
    return true;
}

int sim_ranks_run(const sim_job *job, bxp_sim_counts *counts, bool *stopped)
{
    int status = agree_on_plan(job, counts);
    if (status != CLI_OK)
        return status;
    report own = {.next_share = share_unit(job)};
    const report *all = ranks_gather(&own, sizeof own);
    bool short_of_end = true;
    while (short_of_end && !*stopped && !is_complete(job->settings, counts)) {
        uint64_t first = counts->frames;
        for (size_t rank = 0; rank < ranks_own(); rank++)
            first += all[rank].next_share;
        own.stops = !job->progress(job->context, counts);
        status = run_share(job, first, &own);
        all = ranks_gather(&own, sizeof own);
        short_of_end = add_shares(job, all, counts);
        for (size_t rank = 0; rank < ranks_count(); rank++)
            *stopped |= all[rank].stops;
    }
    /* Rank 0 runs the share that was left out again, to find the frame of the last error. */
    if (!*stopped && ranks_own() == 0)
        status = run_until(job, UINT64_MAX, counts);
    *stopped |= ranks_own() == 0 && !is_complete(job->settings, counts);
    return status;
}
