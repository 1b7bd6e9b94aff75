/* The MIMO detectors as the textbooks give them: one vector at a time, in double precision. */
#ifndef BOXPLUS_TESTS_REFERENCE_MIMO_H
#define BOXPLUS_TESTS_REFERENCE_MIMO_H

#include <complex.h>

#include "detect/mimo/mimo.h"

typedef struct reference_vector {
    const bxp_mimo_model *model;
    const bxp_cf32 *samples, *matrix;
    double n0;
    const float *priors; /* may be NULL */
} reference_vector;

typedef struct reference_result {
    double llrs[BXP_MIMO_MAX_STREAMS * BXP_MAX_SYMBOL_BITS];
    double means[2 * BXP_MIMO_MAX_STREAMS];
    double products[4 * BXP_MIMO_MAX_STREAMS * BXP_MIMO_MAX_STREAMS];
    double margin; /* the least cost between a list's last entry and the first one left out */
} reference_result;

/* What the model's matrix makes of `symbols` in one row. */
double complex reference_response(const bxp_mimo_model *model, const bxp_cf32 *matrix, size_t row,
                                  const double complex *symbols);

/* By enumeration and sorting: `name` is app, max-log, ml-lsd, map-lsd or ext-lsd. */
reference_result reference_enumerate(const reference_vector *vector, const char *name,
                                     size_t list_size, double clip);

/* The K-best search, breadth first, in the order of a sorted QR decomposition of [H; I]. The model
 * is one of square QAM, with at most 32 bits. */
reference_result reference_k_best(const reference_vector *vector, size_t list_size, double clip);

/* One filter for each stream, by Gaussian elimination. It gives LLRs and means only. */
reference_result reference_sic_mmse(const reference_vector *vector);

#endif
