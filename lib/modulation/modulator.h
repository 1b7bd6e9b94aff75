/* Modulators turn a frame's coded bits into vectors of symbols, one symbol a transmit antenna.
 * To add one, define a bxp_modulator_kind in a new file and list it in modulator.c. */
#ifndef BOXPLUS_MODULATION_MODULATOR_H
#define BOXPLUS_MODULATION_MODULATOR_H

#include "core/antennas.h"
#include "core/memory.h"
#include "core/spec.h"
#include "modulation/constellation.h"

enum { BXP_MAX_USERS = 64 };

typedef struct bxp_modulator bxp_modulator;

typedef struct bxp_modulator_kind {
    const char *names; /* those that it answers to, for messages */
    bool (*answers_to)(const char *name);
    /* Reads its keys and fills in the modulator, whose antennas are set. It reports faults through
     * the spec and allocates from the pool, and the caller checks both. */
    void (*init)(bxp_modulator *modulator, bxp_spec *spec);
    /* Each writes the lead vectors and then `blocks` blocks, at unit mean energy an antenna. */
    void (*map)(const bxp_modulator *modulator, const uint8_t *bits, size_t blocks,
                bxp_cf32 *symbols);
    void (*expect)(const bxp_modulator *modulator, const float *llrs, size_t blocks,
                   bxp_cf32 *means, float *variances);
} bxp_modulator_kind;

struct bxp_modulator {
    const bxp_modulator_kind *kind;
    unsigned antennas;
    bxp_constellation constellation;
    /* A frame is `lead_vectors` that carry no bits, such as pilots, and then whole blocks. */
    size_t lead_vectors, block_bits, block_vectors;
    size_t lead_period; /* vectors after which the lead comes again; 0 if it never does */
    /* A frame has a codeword for each level or user, and each has an equal run of every block.
     * Levels are decoded in turn, and users together. At least one of the two counts is 1. */
    unsigned levels, users;
    bool rateless;        /* a frame is one block, and any first part of it may be received */
    size_t source_bits;   /* if so, the information bits with which the block starts */
    double p0;            /* the probability that an information bit is 0 */
    bool bits_alike;      /* every bit meets the same channel, apart from the others */
    uint64_t fingerprint; /* of all that the two ends must agree on */
    void *state;          /* the kind's own */
    bxp_pool pool;
};

/* One constellation point on each antenna in each channel use. */
extern const bxp_modulator_kind bxp_memoryless_modulator;
extern const bxp_modulator_kind bxp_differential_modulator; /* see differential.h */
extern const bxp_modulator_kind bxp_multilevel_modulator, bxp_idma_modulator;
extern const bxp_modulator_kind bxp_rcm_modulator; /* see rcm.h */

/* `modulation` is a spec string, or NULL for QPSK. */
bxp_modulator *bxp_modulator_create(const char *modulation, unsigned antennas, bxp_error *error);
void bxp_modulator_destroy(bxp_modulator *modulator);

/* The bits that the whole blocks within `vectors` vectors carry. */
size_t bxp_modulator_bits(const bxp_modulator *modulator, size_t vectors);

/* The fewest vectors that carry `bits` bits. */
size_t bxp_modulator_vectors(const bxp_modulator *modulator, size_t bits);

/* The blocks that follow each lead, in a frame of `blocks`. */
static inline size_t bxp_modulator_run(const bxp_modulator *modulator, size_t blocks)
{
    const size_t period = modulator->lead_period;
    return period ? (period - modulator->lead_vectors) / modulator->block_vectors : blocks;
}

/* The vector at which a block starts. */
static inline size_t bxp_modulator_block_start(const bxp_modulator *modulator, size_t block)
{
    const size_t leads = modulator->lead_period ? block / bxp_modulator_run(modulator, 0) + 1 : 1;
    return leads * modulator->lead_vectors + block * modulator->block_vectors;
}

#endif
