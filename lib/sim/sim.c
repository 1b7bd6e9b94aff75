#include <boxplus/sim.h>

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdlib.h>

#include "core/error.h"
#include "core/room.h"
#include "core/sized.h"
#include "link/link.h"
#include "sim/team.h"

enum {
    MAX_THREADS = 1024,
    CHUNK_BITS = 1 << 16, /* coded bits for each turn at the lock, at least */
    CHUNK_FRAMES = 512,   /* or this many frames, if they are tiny */
    CHUNKS_A_THREAD = 16  /* how far the others may run ahead of a slow chunk */
};

struct bxp_sim {
    bxp_sim_settings settings;
    bxp_trial *trials;
    size_t threads;
    bxp_tally tally;
    bxp_pool pool;
};

void bxp_sim_defaults(bxp_sim_settings *settings, size_t size)
{
    const bxp_sim_settings defaults = {.seed = 1, .frames = 10000, .frame_errors = 100};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bxp_status take_settings(bxp_sim_settings *settings, const bxp_sim_settings *given,
                                bxp_error *error)
{
    bxp_sim_defaults(settings, sizeof *settings);
    if (bxp_take_settings(settings, sizeof *settings, given, error) != BXP_OK)
        return BXP_ERROR_INVALID;
    if (settings->threads > MAX_THREADS)
        return bxp_fail(error, BXP_ERROR_LIMIT, "threads must be at most %d, not %u", MAX_THREADS,
                        settings->threads);
    if (!(fabs(settings->snr_mismatch_db) <= 100))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the SNR mismatch must be from -100 to 100 dB, not %g",
                        settings->snr_mismatch_db);
    return BXP_OK;
}

static bxp_link *create_link(const bxp_sim_settings *settings, bxp_error *error)
{
    bxp_link_settings chosen;
    bxp_link_defaults(&chosen, sizeof chosen);
    if (bxp_take_settings(&chosen, sizeof chosen, settings->link, error) != BXP_OK)
        return NULL;
    if (!chosen.channel)
        chosen.channel = settings->channel;
    if (!chosen.batch)
        chosen.batch = (unsigned)BXP_MIN(settings->frames, UINT_MAX);
    bxp_link *link = bxp_link_create(&chosen, error);
    if (!link || !settings->increment || link->modulator->rateless)
        return link;
    bxp_link_destroy(link);
    bxp_fail(error, BXP_ERROR_INVALID,
             "an increment needs a modulation that decodes from part of a frame, which is rcm");
    return NULL;
}

static size_t useful_threads(const bxp_sim_settings *settings, size_t chunk_frames)
{
    cpu_set_t cpus;
    size_t threads = settings->threads;
    if (!threads)
        threads = sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? (size_t)CPU_COUNT(&cpus) : 1;
    if (!settings->frames)
        return threads;
    return (size_t)BXP_MIN(threads, (settings->frames - 1) / chunk_frames + 1);
}

static bool init(bxp_sim *sim, const bxp_sim_settings *given, bxp_error *error)
{
    bxp_sim_settings *settings = &sim->settings;
    const size_t heap_before = bxp_heap_in_use();
    bxp_link *link =
        take_settings(settings, given, error) == BXP_OK ? create_link(settings, error) : NULL;
    if (!link)
        return false;
    const size_t chunk_frames = bxp_round_up(
        BXP_MIN(bxp_divide_up(CHUNK_BITS, link->coded_bits), CHUNK_FRAMES), link->batch);
    bxp_trial first = {0};
    if (!bxp_trial_init(&first, link, settings, error)) {
        bxp_trial_free(&first);
        return false;
    }
    /* Each further thread takes at most what the first did. Fewer give the same counts. */
    const size_t heap = bxp_heap_in_use(), room = bxp_room_for(heap - BXP_MIN(heap, heap_before));
    const size_t threads = BXP_MIN(useful_threads(settings, chunk_frames), room);
    bxp_tally_init(&sim->tally, settings, link->information_bits, chunk_frames,
                   CHUNKS_A_THREAD * threads, &sim->pool);
    sim->trials = bxp_pool_allocate(&sim->pool, threads, sizeof *sim->trials);
    if (sim->pool.failed) {
        bxp_trial_free(&first);
        bxp_fail_memory(error);
        return false;
    }
    for (sim->trials[sim->threads++] = first; sim->threads < threads;) {
        bxp_link *own = bxp_link_clone(link, error);
        if (!own || !bxp_trial_init(&sim->trials[sim->threads++], own, settings, error))
            return false;
    }
    return true;
}

bxp_sim *bxp_sim_create(const bxp_sim_settings *settings, bxp_error *error)
{
    bxp_sim *sim = bxp_allocate(1, sizeof *sim);
    if (!sim) {
        bxp_fail_memory(error);
        return NULL;
    }
    if (init(sim, settings, error))
        return sim;
    bxp_sim_destroy(sim);
    return NULL;
}

void bxp_sim_destroy(bxp_sim *sim)
{
    if (!sim)
        return;
    for (size_t i = 0; i < sim->threads; i++)
        bxp_trial_free(&sim->trials[i]);
    bxp_pool_free(&sim->pool);
    free(sim);
}

const bxp_link *bxp_sim_link(const bxp_sim *sim)
{
    return sim->trials[0].link;
}

static double vector_energy(const bxp_sim *sim)
{
    return bxp_channel_energy(sim->trials[0].channels[0]);
}

static double bit_energy(const bxp_sim *sim)
{
    const bxp_link *link = bxp_sim_link(sim);
    return vector_energy(sim) * (double)link->vectors / (double)link->information_bits;
}

double bxp_sim_esn0_offset_db(const bxp_sim *sim)
{
    return 10 * log10(vector_energy(sim) / bxp_sim_link(sim)->receive_antennas / bit_energy(sim));
}

bxp_status bxp_sim_run(bxp_sim *sim, double ebn0_db, bxp_sim_counts *counts, bxp_error *error)
{
    return bxp_sim_run_until(sim, ebn0_db, UINT64_MAX, counts, error);
}

bxp_status bxp_sim_run_until(bxp_sim *sim, double ebn0_db, uint64_t end, bxp_sim_counts *counts,
                             bxp_error *error)
{
    if (!(ebn0_db >= -100 && ebn0_db <= 200))
        return bxp_fail(error, BXP_ERROR_INVALID, "Eb/N0 must be from -100 to 200 dB, not %g",
                        ebn0_db);
    bxp_sim_counts so_far = {0};
    if (!counts || bxp_take_settings(&so_far, sizeof so_far, counts, NULL) != BXP_OK)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the counts' size must be sizeof (bxp_sim_counts)");
    const uint64_t limit = sim->settings.frames;
    bxp_tally_start(&sim->tally, &so_far, limit ? BXP_MIN(limit, end) : end);
    const double n0 = bit_energy(sim) * pow(10, -ebn0_db / 10);
    const bxp_status status =
        bxp_team_run(&sim->tally, sim->trials, sim->threads, n0, &sim->settings, error);
    bxp_give_defaults(counts, counts->size, &sim->tally.counts, sizeof sim->tally.counts);
    return status;
}
