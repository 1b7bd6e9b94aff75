/* The inside of the MIMO core.
 *
 * Every model is made real and whitened, and then triangularised, so that the cost of a
 * hypothesis x, minus its log-likelihood, is |z - R x|^2 plus a constant. The real unknowns are
 * the *axes*. They are decided in *layers*, from the last to the first: a layer is one axis of a
 * square QAM or of BPSK, or both axes of 8-PSK.
 *
 * Each SIMD lane holds one received vector, and a *block* is as many vectors as there are lanes.
 */
#ifndef BOXPLUS_DETECT_MIMO_CORE_H
#define BOXPLUS_DETECT_MIMO_CORE_H

#include "detect/mimo/mimo.h"

enum {
    BXP_MIMO_MAX_AXES = 2 * BXP_MIMO_MAX_STREAMS,
    BXP_MIMO_MAX_LABELS = 1 << BXP_MAX_AXIS_BITS, /* of a layer */
    BXP_MIMO_MAX_BITS = BXP_MIMO_MAX_STREAMS * BXP_MAX_SYMBOL_BITS,
    BXP_MIMO_MAX_LANES = 16,
    BXP_MIMO_MAX_ENTRIES = BXP_MIMO_MAX_AXES * (BXP_MIMO_MAX_AXES + 3) / 2, /* of R and z */
    BXP_MIMO_NODE_SIZE = 3,  /* 32-bit words of a node of the tree: its cost and its path */
    BXP_MIMO_SORTED_RUN = 8, /* the fewest keys that the K-best search sorts */
    BXP_MIMO_BATCH = 64, /* nodes of a layer that the sphere search gathers before it descends */
};

typedef enum bxp_mimo_method {
    BXP_MIMO_APP,
    BXP_MIMO_MAX_LOG,
    BXP_MIMO_SIC_MMSE,
    BXP_MIMO_ML_LIST, /* this and the rest keep lists */
    BXP_MIMO_MAP_LIST,
    BXP_MIMO_EXTRINSIC_LIST,
    BXP_MIMO_K_BEST,
} bxp_mimo_method;

typedef struct bxp_mimo_kernels {
    void (*load)(bxp_mimo *mimo, const bxp_observation *observation);
    void (*run)(bxp_mimo *mimo, const float *priors, float *extrinsic,
                const bxp_mimo_moments *moments);
} bxp_mimo_kernels;

extern const bxp_mimo_kernels bxp_mimo_portable, bxp_mimo_avx2, bxp_mimo_avx512;

struct bxp_mimo {
    bxp_mimo_model model;
    bxp_mimo_method method;
    bool starts_roughly; /* APP takes the max-log shortcut in a pass without priors */
    const bxp_mimo_kernels *kernels;

    unsigned axes, layers, bits;                          /* of a vector */
    unsigned stream_axes, stream_layers;                  /* of a stream: 1 or 2 */
    unsigned layer_axes, layer_bits, labels;              /* of a layer */
    float amplitudes[2][BXP_MIMO_MAX_LABELS];             /* on each axis of a layer, by label */
    uint8_t places[BXP_MIMO_MAX_AXES][BXP_MAX_AXIS_BITS]; /* of a layer's bits, among the LLRs */

    size_t vectors;
    size_t factor_size; /* SIMD vectors that `factors` holds for each block */
    void *factors;      /* R and z; see factor_kernels.h */
    void *columns;      /* room for one block's matrices */

    size_t list_size, sorted_size; /* the second is the first, rounded up to a power of two */
    float clip;
    int64_t node_limit;       /* of one sphere search */
    void *list, *kept_lists;  /* one block's, and for the ML detector every block's */
    void *selection, *queues; /* room for the K-best search, and for the sphere search */
};

/* Where entry (row, column) of R lies in a block's factor. Column `axes` is z. */
static inline size_t bxp_mimo_entry(size_t row, size_t column)
{
    return column * (column + 1) / 2 + row;
}

/* A layer's queue may go past its batch by one vector's children, and is padded to be read whole.
 */
static inline size_t bxp_mimo_queue_size(const bxp_mimo *mimo, unsigned layer)
{
    return (layer ? BXP_MIMO_BATCH : 2 * mimo->list_size) + (mimo->labels + 1) * BXP_MIMO_MAX_LANES;
}

#endif
