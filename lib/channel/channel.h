/* The inside of a channel model. To add one, define a bxp_channel_kind in a new file and list it
 * in channel.c. */
#ifndef BOXPLUS_CHANNEL_CHANNEL_H
#define BOXPLUS_CHANNEL_CHANNEL_H

#include <boxplus/channel.h>

#include "channel/noise.h"
#include "core/memory.h"
#include "core/spec.h"

typedef struct bxp_channel_kind {
    const char *name;
    /* Reads its keys, and sets `energy` and what never changes in `observation`. It reports faults
     * through the spec and allocates from the pool, and the caller checks both. */
    void (*init)(bxp_channel *channel, bxp_spec *spec);
    /* Fills `samples`. It draws only from `random` and `noise`, and keeps nothing from one frame
     * to the next, so that any thread may run any frame. */
    void (*pass)(bxp_channel *channel, const bxp_cf32 *symbols, double n0);
} bxp_channel_kind;

struct bxp_channel {
    const bxp_channel_kind *kind;
    size_t transmit_antennas, receive_antennas, vectors;
    double energy;
    uint64_t seed, frame;
    bxp_random random; /* both are seeded afresh for each frame */
    bxp_noise noise;
    bxp_cf32 *samples;
    bxp_observation observation;
    void *state; /* the kind's own */
    bxp_pool pool;
};

extern const bxp_channel_kind bxp_awgn_channel, bxp_rayleigh_channel, bxp_block_channel,
    bxp_quasi_static_channel;
extern const bxp_channel_kind bxp_unknown_phase_channel, bxp_phase_noise_channel,
    bxp_clarke_channel, bxp_isi_channel;
extern const bxp_channel_kind bxp_symmetric_channel, bxp_erasure_channel, bxp_asymmetric_channel,
    bxp_z_channel;

/* For the `init` of a kind that has one antenna on each side. */
void bxp_channel_require_single_antennas(const bxp_channel *channel, bxp_spec *spec);

#endif
