/* A quasi-cyclic graph repeats a small base graph, whose luck is worth up to 0.1 dB and does not
 * average out. So several are drawn, and each is simulated on the link with the same noise.
 * Any other graph is simulated once, to show whether it works as the analysis says. */
#include <math.h>

#include <boxplus/sim.h>

#include "design/optimize/search.h"
#include "link/link.h"

enum { GRAPHS = 6, MOST_COLUMNS = 1024, LEAST_FRAMES = 4, MOST_LENGTH = 1 << 17 };

/* Near the foot of the waterfall, where a graph's speed and its error floor both show. */
static double audition_db(const bxp_code_search *search)
{
    return search->best.working_db + 0.1 + 40 / sqrt((double)search->settings.n);
}

static bool simulation_goes_on(void *search, const bxp_sim_counts *counts)
{
    (void)counts;
    return bxp_code_search_goes_on(search, 1);
}

/* Fills in the candidate's trial, and gives its iterations, with a lost frame counted twice.
 * INFINITY if the graph cannot be built. */
static double try_out(bxp_code_search *search, bxp_design *candidate)
{
    const bxp_surface *surface = &search->analysis->surface;
    bxp_link_settings link = surface->probe.link->settings;
    link.code = candidate->code;
    link.iterations = search->settings.iterations;
    bxp_sim_settings settings;
    bxp_sim_defaults(&settings, sizeof settings);
    settings.link = &link;
    settings.channel = link.channel;
    settings.frames =
        BXP_MAX(surface->frames * surface->probe.link->places / search->settings.n, LEAST_FRAMES);
    link.batch = (unsigned)settings.frames;
    settings.frame_errors = 0;
    settings.threads = 1;
    settings.progress = simulation_goes_on;
    settings.context = search;
    bxp_sim *sim = bxp_sim_create(&settings, NULL);
    bxp_sim_counts counts = {.size = sizeof counts};
    const bool ran = sim && bxp_sim_run(sim, audition_db(search), &counts, NULL) == BXP_OK;
    bxp_sim_destroy(sim);
    if (!ran || counts.frames < settings.frames)
        return INFINITY;
    candidate->trial_db = audition_db(search);
    candidate->trial_frames = counts.frames;
    candidate->trial_errors = counts.frame_errors;
    return (double)(counts.iterations + counts.frame_errors * link.iterations);
}

void bxp_code_search_audition(bxp_code_search *search)
{
    const size_t n = search->settings.n, z = search->settings.z;
    const int graphs = z > 1 && n / z <= MOST_COLUMNS ? GRAPHS : n <= MOST_LENGTH;
    bxp_design winner = search->best;
    double least_effort = INFINITY;
    for (int seed = 0; seed < graphs && bxp_code_search_goes_on(search, 1); seed++) {
        bxp_design candidate = search->best;
        if (seed > 0)
            bxp_code_search_print(candidate.code, ",seed=%d", seed);
        const double effort = try_out(search, &candidate);
        if (effort < least_effort)
            winner = candidate, least_effort = effort;
    }
    winner.interrupted = search->best.interrupted;
    search->best = winner;
}
