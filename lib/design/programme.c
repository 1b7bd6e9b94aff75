#include "design/programme.h"

#include <math.h>

#include <glpk.h>

static const double NEGLIGIBLE = 1e-12; /* smaller coefficients only upset the pivoting */

static int kind_of_bounds(double least, double most)
{
    if (isinf(least))
        return isinf(most) ? GLP_FR : GLP_UP;
    return isinf(most) ? GLP_LO : least < most ? GLP_DB : GLP_FX;
}

void bxp_programme_start(bxp_programme *programme, size_t columns)
{
    *programme = (bxp_programme){glp_create_prob(), (int)columns, true};
    glp_add_cols(programme->problem, programme->columns);
    for (size_t column = 0; column < columns; column++)
        bxp_programme_set_column(programme, column, 0, INFINITY, 0);
}

void bxp_programme_set_column(bxp_programme *programme, size_t column, double least, double most,
                              double cost)
{
    glp_set_col_bnds(programme->problem, (int)column + 1, kind_of_bounds(least, most), least, most);
    glp_set_obj_coef(programme->problem, (int)column + 1, cost);
}

void bxp_programme_add_row(bxp_programme *programme, const double *coefficients, double least,
                           double most)
{
    int indices[BXP_PROGRAMME_MAX_COLUMNS + 1], count = 0; /* GLPK counts from 1 */
    double values[BXP_PROGRAMME_MAX_COLUMNS + 1];
    for (int column = 0; column < programme->columns; column++) {
        programme->finite &= isfinite(coefficients[column]) != 0;
        if (fabs(coefficients[column]) > NEGLIGIBLE) {
            indices[++count] = column + 1;
            values[count] = coefficients[column];
        }
    }
    programme->finite &= !isnan(least) && !isnan(most);
    if (!programme->finite)
        return;
    const int row = glp_add_rows(programme->problem, 1);
    glp_set_mat_row(programme->problem, row, count, indices, values);
    glp_set_row_bnds(programme->problem, row, kind_of_bounds(least, most), least, most);
}

bool bxp_programme_solve(bxp_programme *programme, double *solution)
{
    glp_smcp options;
    glp_init_smcp(&options);
    options.msg_lev = GLP_MSG_OFF;
    options.meth = GLP_DUALP;
    options.it_lim = 100000;
    const bool solved = programme->finite && glp_simplex(programme->problem, &options) == 0 &&
                        glp_get_status(programme->problem) == GLP_OPT;
    for (int column = 0; solved && column < programme->columns; column++)
        solution[column] = glp_get_col_prim(programme->problem, column + 1);
    glp_delete_prob(programme->problem);
    return solved;
}
