/* The capacity of a link's channel and modulation, with the channel known at the receiver.
 * As in the simulator, Es is the energy of a channel use at one receive antenna, and Eb is the
 * energy on all of them for each source bit. */
#ifndef BOXPLUS_CAPACITY_H
#define BOXPLUS_CAPACITY_H

#include <boxplus/link.h>

BXP_BEGIN_DECLARATIONS

#define BXP_CAPACITY_MAX_LEVELS 16 /* the most label bits that are detected together */

typedef struct bxp_capacity bxp_capacity;

/* The strings are those of a link and of its channel; NULL means the default. */
typedef struct bxp_capacity_settings {
    size_t size;
    const char *modulation; /* "qpsk" */
    const char *antennas;   /* "1x1" */
    const char *channel;    /* "awgn" */
    const char *stbc;       /* none */
    unsigned users;         /* of equal power and rate, on one antenna each; default 1 */
    /* Gaussian symbols in place of the constellation; real ones for BPSK without fading. */
    bool gaussian;
    bool bicm;           /* each label bit is detected alone, without feedback */
    bool natural_labels; /* set partitioning, weakest bit first, in place of Gray labels */
    double outage;       /* the share of quasi-static frames that may be lost; default 1e-3 */
    double p0;           /* the probability that a source bit is 0; default 0.5 */
} bxp_capacity_settings;

typedef struct bxp_capacity_point {
    double esn0_db, ebn0_db;
    double bits; /* source bits in a channel use, from all users */
    /* The information in each label bit, given those before it unless `bicm` is set. There are
     * none for Gaussian symbols, intersymbol interference or an outage limit. */
    size_t level_count;
    double levels[BXP_CAPACITY_MAX_LEVELS];
} bxp_capacity_point;

BXP_API void bxp_capacity_defaults(bxp_capacity_settings *settings, size_t size);

/* Fails with BXP_ERROR_LIMIT if a constellation gives too many levels; `gaussian` has no limit. */
BXP_API bxp_capacity *bxp_capacity_create(const bxp_capacity_settings *settings, bxp_error *error);
BXP_API void bxp_capacity_destroy(bxp_capacity *capacity);

/* The bits that the modulation sends in a channel use: multiply by a code rate for `bits`. */
BXP_API double bxp_capacity_coded_bits(const bxp_capacity *capacity);

/* The capacity at an Es/N0 from -50 to 150 dB, averaged over any fading. */
BXP_API bxp_status bxp_capacity_at(bxp_capacity *capacity, double esn0_db,
                                   bxp_capacity_point *point, size_t size, bxp_error *error);

/* The least SNR that carries `bits`; on a quasi-static channel, with the outage of the settings. */
BXP_API bxp_status bxp_capacity_limit(bxp_capacity *capacity, double bits,
                                      bxp_capacity_point *point, size_t size, bxp_error *error);

/* The share of frames on a quasi-static channel that cannot carry `bits`: a bound on the FER. */
BXP_API bxp_status bxp_capacity_outage(bxp_capacity *capacity, double bits, double esn0_db,
                                       double *probability, bxp_error *error);

/* The limit for a link on a channel, with codes of this mean rate in place of its own. It is for
 * Gaussian symbols where the constellation gives too many levels. Eb counts any pilots, in a
 * frame as long as the link's own code. */
BXP_API bxp_status bxp_link_limit(const bxp_link_settings *link, const char *channel, double rate,
                                  double *ebn0_db, bxp_error *error);

BXP_END_DECLARATIONS

#endif
