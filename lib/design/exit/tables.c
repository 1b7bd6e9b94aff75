#include "design/exit/tables.h"

#include <math.h>

#include <boxplus/exit.h>

#include "design/j.h"

static double gaussian_ber(double sigma)
{
    return erfc(sigma / sqrt(8)) / 2;
}

double bxp_table_argument(size_t entry)
{
    const uint64_t bits = ((uint64_t)entry + BXP_TABLE_FIRST) << BXP_TABLE_SHIFT;
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

void bxp_j_tables_init(bxp_j_tables *tables)
{
    for (size_t i = 0; i < BXP_TABLE_ENTRIES; i++) {
        const double x = bxp_table_argument(i);
        tables->information[i] = bxp_j(sqrt(x));
        tables->loss[i] = bxp_j_loss(sqrt(x));
        tables->ber[i] = gaussian_ber(sqrt(x));
        tables->of_information[i] = pow(bxp_j_inverse(x), 2);
        tables->of_loss[i] = pow(bxp_j_loss_inverse(x), 2);
    }
}

/* A binary symmetric channel has the fewest errors for its information, and erasures the most. */
bxp_ber_range bxp_ber_of_information(double information)
{
    if (isnan(information))
        return (bxp_ber_range){NAN, NAN, NAN};
    const double loss = fmin(fmax(1 - information, 0), 1);
    if (loss == 0)
        return (bxp_ber_range){0};
    double low = 0, high = loss / 2;
    for (int halving = 0; halving < 60; halving++) {
        const double p = (low + high) / 2;
        *(-p * log2(p) - (1 - p) * log1p(-p) / log(2) > loss ? &high : &low) = p;
    }
    return (bxp_ber_range){gaussian_ber(bxp_j_loss_inverse(loss)), low, loss / 2};
}
