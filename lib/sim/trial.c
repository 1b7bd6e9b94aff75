#include "sim/trial.h"

#include <math.h>

#include "core/error.h"
#include "core/random.h"
#include "link/link.h"

bool bxp_trial_init(bxp_trial *trial, bxp_link *link, const bxp_sim_settings *settings,
                    bxp_error *error)
{
    trial->link = link;
    trial->seed = settings->seed;
    trial->increment =
        settings->increment ? BXP_MIN(settings->increment, link->vectors) : link->vectors;
    trial->assumed_noise = pow(10, -settings->snr_mismatch_db / 10);

    bxp_pool *pool = &trial->pool;
    const size_t batch = bxp_link_batch(link), k = bxp_link_information_bits(link);
    trial->channels = bxp_pool_allocate(pool, batch, sizeof(bxp_channel *));
    trial->sent = bxp_pool_allocate(pool, batch, k);
    trial->received = bxp_pool_allocate(pool, batch, k);
    trial->symbols =
        bxp_pool_allocate(pool, link->vectors * link->modulator->antennas, sizeof(bxp_cf32));
    trial->observations = bxp_pool_allocate(pool, batch, sizeof *trial->observations);
    trial->results = bxp_pool_allocate(pool, batch, sizeof *trial->results);
    if (pool->failed) {
        bxp_fail_memory(error);
        return false;
    }
    for (size_t i = 0; i < batch; i++) {
        trial->channels[i] =
            bxp_link_create_channel(link, settings->channel, settings->seed, error);
        if (!trial->channels[i])
            return false;
    }
    return true;
}

void bxp_trial_free(bxp_trial *trial)
{
    for (size_t i = 0; trial->channels && i < bxp_link_batch(trial->link); i++)
        bxp_channel_destroy(trial->channels[i]);
    bxp_link_destroy(trial->link);
    bxp_pool_free(&trial->pool);
}

static void draw_source(bxp_random *random, double p0, uint8_t *bits, size_t count)
{
    if (p0 == 0.5)
        bxp_random_bits(random, bits, count);
    else
        for (size_t i = 0; i < count; i++)
            bits[i] = bxp_random_uniform(random) >= p0;
}

static void send_frame(bxp_trial *trial, double n0, uint64_t frame, size_t slot)
{
    const size_t k = bxp_link_information_bits(trial->link);
    bxp_random random = bxp_random_seeded(trial->seed, ~frame); /* the channel takes `frame` */
    draw_source(&random, trial->link->modulator->p0, trial->sent + slot * k, k);
    bxp_link_transmit(trial->link, trial->sent + slot * k, trial->symbols);
    bxp_channel_seek(trial->channels[slot], frame);
    bxp_observation *observation = &trial->observations[slot];
    *observation = *bxp_channel_pass(trial->channels[slot], trial->symbols, n0);
    observation->n0 = (float)(observation->n0 * trial->assumed_noise);
    observation->vectors = trial->increment;
}

/* A link that takes part of a frame has a batch of one. */
static bxp_status receive(bxp_trial *trial, size_t frames, bxp_error *error)
{
    bxp_link *link = trial->link;
    bxp_observation *seen = trial->observations;
    bxp_status status =
        bxp_link_receive(link, seen, frames, trial->received, trial->results, error);
    while (status == BXP_OK && !trial->results->converged && seen->vectors < link->vectors) {
        seen->vectors = BXP_MIN(seen->vectors + trial->increment, link->vectors);
        status = bxp_link_resume(link, seen, trial->received, trial->results, error);
    }
    return status;
}

static uint32_t count_differences(const uint8_t *a, const uint8_t *b, size_t count)
{
    uint32_t differences = 0;
    for (size_t i = 0; i < count; i++)
        differences += a[i] ^ b[i];
    return differences;
}

bxp_status bxp_trial_run(bxp_trial *trial, double n0, uint64_t first_frame, size_t frames,
                         bxp_outcome *outcomes, bxp_error *error)
{
    const size_t batch = bxp_link_batch(trial->link), k = bxp_link_information_bits(trial->link);
    for (size_t done = 0; done < frames; done += batch) {
        const size_t count = BXP_MIN(frames - done, batch);
        for (size_t i = 0; i < count; i++)
            send_frame(trial, n0, first_frame + done + i, i);
        const bxp_status status = receive(trial, count, error);
        if (status != BXP_OK)
            return status;
        for (size_t i = 0; i < count; i++)
            outcomes[done + i] =
                (bxp_outcome){count_differences(trial->sent + i * k, trial->received + i * k, k),
                              (uint32_t)trial->observations[i].vectors, trial->results[i]};
    }
    return BXP_OK;
}
