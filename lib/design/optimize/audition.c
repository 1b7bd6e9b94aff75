/* A quasi-cyclic graph repeats a small base graph, whose luck is worth up to 0.1 dB and does not
 * average out. So several are drawn, and each is simulated on the link with the same noise. */
#include <math.h>

#include <boxplus/sim.h>

#include "design/optimize/search.h"
#include "design/solve.h"
#include "link/link.h"

enum { GRAPHS = 6, MOST_COLUMNS = 1024, LEAST_FRAMES = 4 };

/* Near the foot of the waterfall, where a graph's speed and its error floor both show. */
static double audition_db(const bxp_code_search *search)
{
    return search->best_db - bxp_to_db(search->best.rate) + 0.1 +
           40 / sqrt((double)search->settings.n);
}

static bool simulation_goes_on(void *search, const bxp_sim_counts *counts)
{
    (void)counts;
    return bxp_code_search_goes_on(search, 1);
}

/* Iterations, with a lost frame counted twice. INFINITY if the graph cannot be built. */
static double effort_of(bxp_code_search *search, const char *code)
{
    const bxp_surface *surface = &search->analysis->surface;
    bxp_link_settings link = surface->probe.link->settings;
    link.code = code;
    link.iterations = search->settings.iterations;
    link.batch = 0;
    bxp_sim_settings settings;
    bxp_sim_defaults(&settings, sizeof settings);
    settings.link = &link;
    settings.channel = link.channel;
    settings.frames =
        BXP_MAX(surface->frames * surface->probe.link->places / search->settings.n, LEAST_FRAMES);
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
    return (double)(counts.iterations + counts.frame_errors * link.iterations);
}

void bxp_code_search_audition(bxp_code_search *search)
{
    if (search->settings.n / search->settings.z > MOST_COLUMNS || search->settings.z == 1)
        return;
    int best_seed = 0;
    double least_effort = INFINITY;
    for (int seed = 0; seed < GRAPHS && bxp_code_search_goes_on(search, 1); seed++) {
        bxp_design candidate = search->best;
        bxp_code_search_print(candidate.code, ",seed=%d", seed);
        const double effort = effort_of(search, candidate.code);
        if (effort < least_effort)
            best_seed = seed, least_effort = effort;
    }
    if (best_seed)
        bxp_code_search_print(search->best.code, ",seed=%d", best_seed);
}
