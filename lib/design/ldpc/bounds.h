/* The bounds on the fractions of edges of degrees 2 and 3, on AWGN. */
#ifndef BOXPLUS_DESIGN_LDPC_BOUNDS_H
#define BOXPLUS_DESIGN_LDPC_BOUNDS_H

#include "design/ldpc/search.h"

enum { BXP_BOUND_DEGREE = 30 }; /* it takes the other edges while the bound on degree 3 is found */
enum { BXP_BOUND_TABLE_SIZE = 256 };

/* The ratio of the two changes slowly, so it is found at a few points, as they are needed. */
typedef struct bxp_bound_table {
    bxp_ldpc_search *search;
    struct {
        double column, row, ratio;
    } points[BXP_BOUND_TABLE_SIZE];
    size_t count;
} bxp_bound_table;

/* The stability bound. */
double bxp_lambda2_bound(double snr_db, double check_degree);

/* The bound on lambda_3 over that on lambda_2, interpolated. */
double bxp_bound_ratio(bxp_bound_table *table, double snr_db, double check_degree);

#endif
