/* Symbol-level channel models, y = H s + n, as the simulator uses them. docs/simulation.md lists
 * the specs. For impairments of sampled waveforms see impairments.h. */
#ifndef BOXPLUS_CHANNEL_H
#define BOXPLUS_CHANNEL_H

#include <boxplus/detector.h>

BXP_BEGIN_DECLARATIONS

typedef struct bxp_channel bxp_channel;

typedef struct bxp_channel_settings {
    size_t size;
    const char *channel; /* "awgn" (also for NULL), "rayleigh", "block:100", "quasi-static" */
    unsigned transmit_antennas; /* default 1 */
    unsigned receive_antennas;  /* default 1 */
    size_t vectors;             /* in a frame; default 4096 */
    uint64_t seed;              /* default 1 */
} bxp_channel_settings;

BXP_API void bxp_channel_defaults(bxp_channel_settings *settings, size_t size);
BXP_API bxp_channel *bxp_channel_create(const bxp_channel_settings *settings, bxp_error *error);
BXP_API void bxp_channel_destroy(bxp_channel *channel);

/* The mean energy of a vector on all receive antennas together, for symbols of unit energy. */
BXP_API double bxp_channel_energy(const bxp_channel *channel);

/* Whether it is one of "bsc:P", "bec:P", "bac:P,t=T" and "z:P", which take no notice of `n0`. If so
 * it gives P, and the information in an output for equally likely inputs. Either may be NULL. */
BXP_API bool bxp_channel_is_binary(const bxp_channel *channel, double *probability,
                                   double *information);

/* Frames are numbered from 0, and a frame's fading and noise depend only on the seed and on its
 * number. This sets the number of the next one. */
BXP_API void bxp_channel_seek(bxp_channel *channel, uint64_t frame);

/* Passes one frame of symbols, with noise of variance `n0` at each antenna. Gives what a receiver
 * that knows the channel sees, which stays valid until the next call. */
BXP_API const bxp_observation *bxp_channel_pass(bxp_channel *channel, const bxp_cf32 *symbols,
                                                double n0);

BXP_END_DECLARATIONS

#endif
