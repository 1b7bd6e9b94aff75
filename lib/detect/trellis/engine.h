/* Forward-backward and Viterbi over any trellis.
 *
 * The vector kernels cut a frame into windows, one in each lane, and run all of them through the
 * same branches, so that two states fill the lanes as well as thousands do. Each window first runs
 * over `overlap` steps of its neighbours, to learn its boundary metrics. The windows do not depend
 * on the SIMD level, and nor do the LLRs. The reference runs through the whole frame in scalars.
 *
 * Forward-backward works on probabilities, scaled at each step to sum to BXP_TRELLIS_SCALE. Every
 * sum starts at BXP_TRELLIS_FLOOR, so that evidence which contradicts itself only restarts it.
 */
#ifndef BOXPLUS_DETECT_TRELLIS_ENGINE_H
#define BOXPLUS_DETECT_TRELLIS_ENGINE_H

#include "detect/trellis/graph.h"

#define BXP_TRELLIS_SCALE 1e9F
#define BXP_TRELLIS_FLOOR 1e-28F
#define BXP_TRELLIS_SAMPLE_LIMIT 1e4F /* keeps every metric finite at an SNR of 120 dB */
#define BXP_TRELLIS_BARRED (-1e35F)   /* Viterbi's metric for a state that cannot be */

typedef struct bxp_trellis_frame {
    size_t steps;            /* the lead steps included */
    const bxp_cf32 *samples; /* z is each of these times `turn` */
    bxp_cf32 turn;
    const float *precisions; /* w for each sample, or NULL if it is `precision` throughout */
    float precision;
    const float *priors; /* may be NULL */
} bxp_trellis_frame;

typedef struct bxp_trellis_engine bxp_trellis_engine;

typedef struct bxp_trellis_kernels {
    void (*detect)(bxp_trellis_engine *engine, const bxp_trellis_frame *frame, float *extrinsic);
    /* The next two are for graphs that do not mix. ln p(samples), up to a term in the priors: */
    double (*evidence)(bxp_trellis_engine *engine, const bxp_trellis_frame *frame);
    void (*viterbi)(bxp_trellis_engine *engine, const bxp_trellis_frame *frame, uint8_t *bits);
} bxp_trellis_kernels;

extern const bxp_trellis_kernels bxp_trellis_reference, bxp_trellis_portable, bxp_trellis_avx2,
    bxp_trellis_avx512;

/* Entries grouped by state: those of state s are from starts[s] to starts[s + 1]. */
typedef struct bxp_trellis_lists {
    uint32_t *starts;
    uint32_t each; /* the entries of a state, if all have as many; otherwise 0 */
    struct bxp_trellis_entry {
        uint32_t state; /* at the other end */
        union {
            struct {
                uint16_t input, output; /* of a branch */
            };
            float weight; /* of a move */
        };
    } * entries;
} bxp_trellis_lists;

typedef struct bxp_trellis_options {
    size_t max_steps;
    uint32_t overlap;
    bool reference;
    bool viterbi; /* keep room for its survivors */
} bxp_trellis_options;

struct bxp_trellis_engine {
    const bxp_trellis_kernels *kernels;
    bxp_trellis_graph graph;
    bxp_trellis_lists arrivals, moves_in, moves_out;
    size_t overlap, longest_window; /* in steps */
    bool keeps_likelihoods;         /* from the forward sweep for the backward one */

    /* Scratch, which holds nothing between calls. The kernels give its elements their width. */
    void *samples;     /* re, im and w */
    void *priors;      /* two for each bit */
    void *likelihoods; /* of the outputs: one row, then one for each step if they are kept */
    void *forward;     /* of the states, for each step */
    void *rows;        /* three of the states */
    void *extrinsic;
    void *survivors; /* for each step and state, a uint16_t index of `arrivals` in every lane */
};

/* The engine keeps the graph's arrays, and allocates from `pool`, which the caller checks. */
void bxp_trellis_engine_init(bxp_trellis_engine *engine, const bxp_trellis_graph *graph,
                             const bxp_trellis_options *options, bxp_pool *pool);

/* The length of the windows for a frame of `steps` steps. */
size_t bxp_trellis_window(const bxp_trellis_engine *engine, size_t steps);

#endif
