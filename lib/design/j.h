/* The J function near 1, where its own value has no digits left. */
#ifndef BOXPLUS_DESIGN_J_H
#define BOXPLUS_DESIGN_J_H

#include <boxplus/design.h>

#define BXP_MOST_SIGMA 28.0 /* 1 - J is 1e-43 here, and larger deviations count as this */

double bxp_j_loss(double sigma); /* 1 - J */
double bxp_j_loss_inverse(double loss);

#endif
