#include "radio/carrier/echoes.h"

#include <math.h>

enum { TAPS = BXP_ECHO_TAPS, TARGET = TAPS };

static const double least_gain = 5;       /* of a new tap, in noise variances */
static const double least_novelty = 1e-3; /* of its energy that the admitted taps cannot mimic */
static const double least_noise = 1e-5;   /* of the received power; sums are no more exact */

/* The normal equations, with their right-hand side in the column TARGET. */
typedef struct equations {
    double re[TAPS][TAPS + 1], im[TAPS][TAPS + 1];
} equations;

static void put(equations *system, int row, int column, float complex value)
{
    system->re[row][column] = crealf(value);
    system->im[row][column] = cimagf(value);
}

static void form_equations(const bxp_dsp *dsp, bxp_planar received, bxp_planar sent, size_t count,
                           equations *system)
{
    const bxp_planar earliest = bxp_planar_from(sent, BXP_ECHO_REACH);
    float complex fits[TAPS + 1], overlaps[TAPS + 1];
    dsp->dots(earliest, -1, TAPS + 1, received, count, fits);
    dsp->dots(earliest, -1, TAPS + 1, earliest, count, overlaps);
    for (int gap = 0; gap < TAPS; gap++) {
        const bxp_planar delayed = bxp_planar_from(earliest, -gap);
        put(system, gap, TARGET, conjf(fits[gap]));
        /* Along a diagonal, each sum gains one product and loses one. */
        float complex sum = overlaps[gap];
        for (int row = 0; row + gap < TAPS; row++) {
            const ptrdiff_t last = (ptrdiff_t)count - row;
            if (row > 0)
                sum += bxp_planar_get(delayed, -row) * conjf(bxp_planar_get(earliest, -row)) -
                       bxp_planar_get(delayed, last) * conjf(bxp_planar_get(earliest, last));
            put(system, row + gap, row, conjf(sum));
            put(system, row, row + gap, sum);
        }
    }
}

/* One step of Gauss-Jordan elimination. */
static void admit(equations *system, int tap)
{
    double pivot_re[TAPS + 1], pivot_im[TAPS + 1];
    const double scale = 1 / system->re[tap][tap];
    for (int column = 0; column <= TAPS; column++) {
        pivot_re[column] = system->re[tap][column] *= scale;
        pivot_im[column] = system->im[tap][column] *= scale;
    }
    for (int row = 0; row < TAPS; row++) {
        const double re = system->re[row][tap], im = system->im[row][tap];
        if (row == tap)
            continue;
        for (int column = 0; column <= TAPS; column++) {
            system->re[row][column] -= re * pivot_re[column] - im * pivot_im[column];
            system->im[row][column] -= re * pivot_im[column] + im * pivot_re[column];
        }
    }
}

/* The tap that would remove the most energy from the residual, or -1. */
static int best_tap(const equations *system, const bool *admitted, double least_energy,
                    double *gain)
{
    int best = -1;
    *gain = 0;
    for (int tap = 0; tap < TAPS; tap++) {
        const double re = system->re[tap][TARGET], im = system->im[tap][TARGET];
        const double energy = system->re[tap][tap];
        if (!admitted[tap] && energy > least_energy && re * re + im * im > *gain * energy)
            *gain = (re * re + im * im) / energy, best = tap;
    }
    return best;
}

void bxp_echoes_fit(const bxp_dsp *dsp, bxp_planar received, bxp_planar sent, size_t count,
                    bxp_echoes *echoes)
{
    equations system;
    form_equations(dsp, received, sent, count, &system);
    const double least_energy = least_novelty * system.re[0][0];
    const double total = crealf(dsp->dot(received, received, count));
    double residual = total;
    bool admitted[TAPS] = {false};
    for (;;) {
        double gain;
        const int tap = best_tap(&system, admitted, least_energy, &gain);
        if (tap < 0 || gain < least_gain * residual / (double)count)
            break;
        admit(&system, tap);
        admitted[tap] = true;
        residual = fmax(residual - gain, least_noise * total);
    }
    for (int tap = 0; tap < TAPS; tap++)
        echoes->taps[tap] =
            admitted[tap] ? bxp_complex(system.re[tap][TARGET], system.im[tap][TARGET]) : 0;
    echoes->noise = (float)(residual / (double)count);
}
