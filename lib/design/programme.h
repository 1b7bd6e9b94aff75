/* Small dense linear programmes, through GLPK. */
#ifndef BOXPLUS_DESIGN_PROGRAMME_H
#define BOXPLUS_DESIGN_PROGRAMME_H

#include <stdbool.h>
#include <stddef.h>

enum { BXP_PROGRAMME_MAX_COLUMNS = 256 };

typedef struct bxp_programme {
    struct glp_prob *problem;
    int columns;
    bool finite; /* every coefficient so far; GLPK must not see any other */
} bxp_programme;

/* The variables start from 0 up, at no cost. Any bound below may be infinite. */
void bxp_programme_start(bxp_programme *programme, size_t columns);
void bxp_programme_set_column(bxp_programme *programme, size_t column, double least, double most,
                              double cost);
void bxp_programme_add_row(bxp_programme *programme, const double *coefficients, double least,
                           double most);

/* Minimises the cost and frees the programme. False if there is no optimum. */
bool bxp_programme_solve(bxp_programme *programme, double *solution);

#endif
