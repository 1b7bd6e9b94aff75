/* What a receiver knows of a channel's memory before any frame arrives: its kind and statistics,
 * read from the same spec as the channel itself. */
#ifndef BOXPLUS_CHANNEL_TRAITS_H
#define BOXPLUS_CHANNEL_TRAITS_H

#include "core/spec.h"

enum { BXP_MAX_TAPS = 32 };

#define BXP_MAX_PHASE_NOISE 90 /* degrees */
#define BXP_MAX_DOPPLER 0.5

typedef enum bxp_channel_memory {
    BXP_MEMORY_NONE, /* the observation tells all */
    BXP_MEMORY_PHASE,
    BXP_MEMORY_FADING,
    BXP_MEMORY_ISI,
} bxp_channel_memory;

typedef struct bxp_channel_traits {
    bxp_channel_memory memory;
    double phase_noise; /* the deviation of a step, in degrees */
    double frequency;   /* an offset that the receiver is not told, in cycles a symbol */
    double doppler;     /* fD T */
    size_t tap_count;
    bxp_cf32 taps[BXP_MAX_TAPS];
    bool binary;     /* it carries bits, with these probabilities */
    double flips[2]; /* of a 0 and of a 1 */
    double erasures;
} bxp_channel_traits;

/* `channel` is a spec string, or NULL for a channel without memory. */
bxp_status bxp_channel_traits_parse(const char *channel, bxp_channel_traits *traits,
                                    bxp_error *error);

/* Each reads the keys of its own channels, and gives false for any other's name. */
bool bxp_read_drifting_traits(bxp_spec *spec, bxp_channel_traits *traits);
bool bxp_read_binary_traits(bxp_spec *spec, bxp_channel_traits *traits);
bool bxp_read_isi_traits(bxp_spec *spec, bxp_channel_traits *traits);

#endif
