#include "radio/ofdm/equaliser.h"

/* Each row is that of H^H H + I, and then that of H^H. */
typedef double complex equations[BXP_MAX_ANTENNAS][2 * BXP_MAX_ANTENNAS];

/* C's own product is slower, because it looks after infinities. */
static double complex times(double complex a, double complex b)
{
    return CMPLX(creal(a) * creal(b) - cimag(a) * cimag(b),
                 creal(a) * cimag(b) + cimag(a) * creal(b));
}

/* Gauss-Jordan. The matrix is positive definite, so its pivots are real and need no search. */
static void eliminate(equations rows, unsigned count, unsigned width)
{
    for (unsigned pivot = 0; pivot < count; pivot++) {
        const double inverse = 1 / BXP_MAX(creal(rows[pivot][pivot]), 0.5);
        for (unsigned column = pivot + 1; column < width; column++) {
            rows[pivot][column] *= inverse;
            for (unsigned row = 0; row < count; row++)
                if (row != pivot)
                    rows[row][column] -= times(rows[row][pivot], rows[pivot][column]);
        }
    }
}

void bxp_ofdm_design_filter(const float complex *matrix, unsigned receivers, unsigned senders,
                            float complex *filter)
{
    equations rows;
    for (unsigned i = 0; i < senders; i++) {
        for (unsigned r = 0; r < receivers; r++)
            rows[i][senders + r] = conjf(matrix[r * senders + i]);
        for (unsigned j = 0; j < senders; j++) {
            double complex sum = i == j;
            for (unsigned r = 0; r < receivers; r++)
                sum += times(rows[i][senders + r], matrix[r * senders + j]);
            rows[i][j] = sum;
        }
    }
    eliminate(rows, senders, senders + receivers);
    for (unsigned i = 0; i < senders; i++) {
        double gain = 1e-3; /* keeps a faded subcarrier within sight */
        for (unsigned r = 0; r < receivers; r++)
            gain += creal(times(rows[i][senders + r], matrix[r * senders + i]));
        for (unsigned r = 0; r < receivers; r++)
            filter[i * receivers + r] = (float complex)(rows[i][senders + r] * (1 / gain));
    }
}
