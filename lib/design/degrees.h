/* The degree distributions of an LDPC ensemble, and their code spec. */
#ifndef BOXPLUS_DESIGN_DEGREES_H
#define BOXPLUS_DESIGN_DEGREES_H

#include "code/profile.h"

/* Unlike a code's own profiles, these hold fractions of the edges. */
typedef struct bxp_degrees {
    bxp_profile lambda, rho;
} bxp_degrees;

/* Degrees come in rising order. A repeated one adds up, and a fraction of 0 or less is left out. */
void bxp_profile_append(bxp_profile *profile, uint32_t degree, double fraction);

/* Of fractions of the edges: the sum of fraction / degree, which is 1 over the mean degree. */
double bxp_nodes_per_edge(const bxp_profile *edges);

/* Fractions of the edges for the two adjacent degrees that have this mean. */
bxp_profile bxp_concentrated_degrees(double mean);

double bxp_degrees_rate(const bxp_degrees *degrees);

/* Writes "2:0.4+3:0.6", or "3" for one degree. Gives the length, which is below `size`. */
size_t bxp_profile_print(const bxp_profile *profile, char *text, size_t size);

/* Writes "ldpc:n=...,rate=...,lambda=...,rho=...". */
void bxp_degrees_print(const bxp_degrees *degrees, size_t n, char *text, size_t size);

/* The same, and it makes sure that the graph can be built, with 4-cycles if it must have them. */
bxp_status bxp_degrees_publish(const bxp_degrees *degrees, size_t n, char *text, size_t size,
                               bxp_error *error);

#endif
