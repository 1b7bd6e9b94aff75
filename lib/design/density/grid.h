/* Messages as densities on a grid of LLRs, given that 0 was sent. This is exactly the analysis of
 * a decoder that rounds and saturates to the grid, and it assumes no symmetry. */
#ifndef BOXPLUS_DESIGN_DENSITY_GRID_H
#define BOXPLUS_DESIGN_DENSITY_GRID_H

#include "design/density/evolution.h"

typedef struct bxp_check_rule {
    bool min_sum;
    double scale, offset; /* of min-sum's output */
} bxp_check_rule;

/* Reads a decoder spec, which may be NULL. */
bxp_status bxp_check_rule_read(bxp_check_rule *rule, const char *decoder, bxp_error *error);

/* Of one magnitude: the probability of + and of -, added and subtracted. A check multiplies each.
 */
typedef double bxp_signs __attribute__((vector_size(16), may_alias));

typedef struct bxp_grid {
    bxp_message_model model;
    bxp_check_rule rule;
    int levels;  /* magnitudes run from 0 to levels - 1 */
    double step; /* in nats */
    double *pmf; /* of the message last sent, indexed by signed level */

    double *tilt, *untilt; /* by signed level */
    double *signal, *spectrum, *channel, *no_news;
    struct fftw_plan_s *forward, *backward;

    bxp_signs *certainty, *tails[2];
    int drops;       /* box-plus lowers a magnitude by fewer levels than this */
    uint16_t *reach; /* [level][drop]: the least other magnitude that lowers it by at most that */
} bxp_grid;

/* It must not move afterwards. A failure is left in the pool; release it either way. */
void bxp_grid_init(bxp_grid *grid, unsigned levels, const bxp_check_rule *rule, bxp_pool *pool);
void bxp_grid_release(bxp_grid *grid);

/* Widens the grid for LLRs that are too large by this factor. */
void bxp_grid_set_scale(bxp_grid *grid, double scale);

/* Makes the channel's message from `pmf`, or from a Gaussian. */
void bxp_grid_take_channel(bxp_grid *grid);
void bxp_grid_set_gaussian(bxp_grid *grid, double mean, double variance);

/* Leaves a mixture of variables in `pmf`. */
void bxp_grid_unpack(bxp_grid *grid, const double *mixture);

/* Between grid.c and grid_checks.c: each side's messages from `pmf`, and the checks' rule. */
void bxp_grid_to_variables(bxp_grid *grid, double *message);
void bxp_grid_to_checks(const bxp_grid *grid, double *message);
void bxp_grid_init_checks(bxp_grid *grid, bxp_pool *pool);
void bxp_grid_tabulate_checks(bxp_grid *grid);

#endif
