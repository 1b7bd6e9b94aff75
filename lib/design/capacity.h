/* The inside of a capacity. A block of channel uses is the real system y = a G x + n, where x and
 * n have unit variance, G has a mean square of 1 in each row, and a^2 is Es/N0. */
#ifndef BOXPLUS_DESIGN_CAPACITY_H
#define BOXPLUS_DESIGN_CAPACITY_H

#include <boxplus/capacity.h>

#include "channel/traits.h"
#include "core/memory.h"
#include "core/random.h"

typedef enum bxp_fading { BXP_FIXED, BXP_ERGODIC, BXP_QUASI_STATIC } bxp_fading;

typedef struct bxp_linear_model {
    size_t rows, columns;
    double *matrix;     /* G, column by column */
    size_t axes;        /* columns of a symbol: 1 for BPSK, else 2 */
    size_t symbol_bits; /* the labels of a block's symbols run first to last */
    size_t levels;      /* label bits in a block */
    double points[256][2];
    bool bicm;
    double *gram, *noise, *received, *projection; /* scratch */
    float *heads, *tails, *weights;
} bxp_linear_model;

/* Allocates for the sizes that are set; only for Gaussian symbols if `gaussian` is set. */
void bxp_linear_model_allocate(bxp_linear_model *model, bool gaussian, bxp_pool *pool);

/* Bits in a block at an Es/N0, as a ratio, for Gaussian symbols. */
double bxp_gaussian_information(bxp_linear_model *model, double snr);

/* Sums over draws of the symbols and the noise. The control has a mean of 0 and follows the
 * information's own scatter, so that taking it away leaves a better estimate. */
typedef struct bxp_information_sums {
    double weight, levels[BXP_CAPACITY_MAX_LEVELS];
    double control, control_squared, levels_by_control[BXP_CAPACITY_MAX_LEVELS];
} bxp_information_sums;

void bxp_information_sample(bxp_linear_model *model, double snr, size_t draws, bxp_random *random,
                            bxp_information_sums *sums);

/* The same by quadrature, for two rows. */
void bxp_information_integrate(bxp_linear_model *model, double snr, bxp_information_sums *sums);

/* Gives the bits in a block, and those of each level. */
double bxp_information_mean(const bxp_linear_model *model, const bxp_information_sums *sums,
                            double *levels);

struct bxp_capacity {
    bxp_linear_model model;
    bxp_fading fading;
    bool gaussian;
    size_t transmit, receive;
    size_t uses, symbols; /* of a block */
    /* What each real coordinate of a block sends: [column][use][antenna], with a mean energy of 1
     * in a channel use. */
    double _Complex *dispersion;
    double _Complex *channel;           /* receive x transmit, with a mean square of 1 */
    double _Complex taps[BXP_MAX_TAPS]; /* of unit energy, in place of the matrix */
    size_t tap_count;                   /* 0 without intersymbol interference */
    float *trellis;
    double outage, entropy;
    size_t draws;       /* of the fading, or of the noise where there is none */
    double *of_draw;    /* ergodic: the power gain; quasi-static: the Es/N0 that it needs */
    double outage_bits; /* what those needs are for */
    bxp_pool pool;
};

/* Bits a symbol through the taps. A constellation needs the trellis allocated. */
void bxp_isi_allocate(bxp_capacity *capacity);
double bxp_isi_information(const bxp_capacity *capacity, double snr);

#endif
